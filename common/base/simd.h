/// Which vector kernels may run. Every level gives the same bits.
#pragma once

#include "base/error.h"

/// The levels of this architecture, from the narrowest to the widest.
///
/// A family of kernels is a struct of functions. Its plain C version, `name_plain`, is the
/// specification. A file in a vector/ folder defines RL_FOR_LEVEL(name) with base/vector.h, and is
/// compiled once for each other level. RL_DECLARE_KERNELS() declares all versions, and
/// RL_KERNELS_AT() gives the address of one.
#if defined(RL_X86_KERNELS)
typedef enum { RL_SIMD_SCALAR, RL_SIMD_AVX2, RL_SIMD_AVX512 } RlSimd;
#define RL_DECLARE_KERNELS(Type, name) extern const Type name##_plain, name##_avx2, name##_avx512
#define RL_KERNELS_AT(level, name)                                                                 \
    ((level) == RL_SIMD_AVX512 ? &name##_avx512                                                    \
     : (level) == RL_SIMD_AVX2 ? &name##_avx2                                                      \
                               : &name##_plain)
#elif defined(RL_NEON_KERNELS)
typedef enum { RL_SIMD_SCALAR, RL_SIMD_NEON } RlSimd;
#define RL_DECLARE_KERNELS(Type, name) extern const Type name##_plain, name##_neon
#define RL_KERNELS_AT(level, name) ((level) == RL_SIMD_NEON ? &name##_neon : &name##_plain)
#else
typedef enum { RL_SIMD_SCALAR } RlSimd;
#define RL_DECLARE_KERNELS(Type, name) extern const Type name##_plain
#define RL_KERNELS_AT(level, name) ((void)(level), &name##_plain)
#endif

/// The best level that the CPU has and RELAYLAB_SIMD allows. The first call decides it.
RlSimd rl_simd_level(void);

const char *rl_simd_name(RlSimd level);

/// Refuses a RELAYLAB_SIMD that names no level.
bool rl_simd_check_environment(RlError *error);

/// For a kernel's parts, which are written once and compiled into each level's file.
#define RL_KERNEL_PART static inline __attribute__((always_inline))

/// Marks a function of plain loops, which is compiled a second time for AVX2. The loader chooses,
/// too early for ThreadSanitizer.
#if defined(RL_X86_KERNELS) && defined(__GLIBC__) && !defined(__clang__) &&                        \
    !defined(__SANITIZE_THREAD__)
#define RL_VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define RL_VECTORISED
#endif
