#include "base/simd.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <strings.h>

#include "base/memory.h"

/// The instruction sets of every architecture, by width. RELAYLAB_SIMD may name any of them, as the
/// widest that is allowed, so one setting serves hosts of different kinds.
typedef enum { SCALAR, NEON, AVX2, AVX512, UNKNOWN } InstructionSet;
static const char *const NAMES[] = {"scalar", "neon", "avx2", "avx512"};

static const InstructionSet SET_OF_LEVEL[] = {
    [RL_SIMD_SCALAR] = SCALAR,
#if defined(RL_X86_KERNELS)
    [RL_SIMD_AVX2] = AVX2,
    [RL_SIMD_AVX512] = AVX512,
#elif defined(RL_NEON_KERNELS)
    [RL_SIMD_NEON] = NEON,
#endif
};

static RlSimd cpu_level(void) {
#if defined(RL_X86_KERNELS)
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq"))
        return RL_SIMD_AVX512;
    return __builtin_cpu_supports("avx2") ? RL_SIMD_AVX2 : RL_SIMD_SCALAR;
#elif defined(RL_NEON_KERNELS)
    return RL_SIMD_NEON;
#else
    return RL_SIMD_SCALAR;
#endif
}

static InstructionSet widest_allowed(void) {
    const char *name = getenv("RELAYLAB_SIMD");
    if (!name || !name[0])
        return AVX512;
    for (size_t set = 0; set < RL_COUNT(NAMES); set++)
        if (strcasecmp(name, NAMES[set]) == 0)
            return (InstructionSet)set;
    return UNKNOWN;
}

static RlSimd best_allowed(void) {
    const InstructionSet allowed = widest_allowed();
    RlSimd level = cpu_level();
    while (level > RL_SIMD_SCALAR && SET_OF_LEVEL[level] > allowed)
        level--;
    return level;
}

RlSimd rl_simd_level(void) {
    static atomic_int known = -1;
    if (known < 0)
        known = (int)best_allowed();
    return (RlSimd)known;
}

const char *rl_simd_name(RlSimd level) {
    return NAMES[SET_OF_LEVEL[level]];
}

bool rl_simd_check_environment(RlError *error) {
    if (widest_allowed() == UNKNOWN)
        return RL_FAIL(error, RL_BAD_INPUT,
                       "RELAYLAB_SIMD is '%s': use scalar, neon, avx2 or avx512",
                       getenv("RELAYLAB_SIMD"));
    return true;
}
