/// The distribution of a fade of mean power 1: Nakagami's or Rice's.
///
/// Importance sampling lowers the mean power by tilting: it multiplies the density by e^(-t g),
/// where g is the fade's power. That only scales a Nakagami fade. A Rician one also loses its
/// direct path faster than its scattered part, as it does in a true deep fade.
#pragma once

#include "base/random.h"
#include "config/section.h"

typedef struct {
    double m;      ///< 1 for Rayleigh and Rician fading
    double rice_k; ///< the direct path's power over the scattered power; 0 without one
    /// With block fading, the symbols that share a fade, or UINT32_MAX for a slot's. Otherwise 0.
    uint32_t block_symbols;
} RlFading;

/// `m` and `rice_k_db`; and the second alone.
extern const RlKeySpec rl_fading_keys[], rl_rice_keys[];
RlFading rl_fading_read(const RlSection *section);
RlFading rl_rice_read(const RlSection *section);

/// A Rician fade is `direct` plus `deviation` times a standard normal value in each dimension.
typedef struct {
    double direct, deviation;
} RlRice;

/// These three are for the fade that is tilted to a `mean` power of at most 1.
RlRice rl_fading_rice(RlFading fading, double mean);
double rl_fading_draw_power(RlFading fading, double mean, RlDraws *draws);

/// How likely `count` fades whose powers add up to `power` are when tilted, over how likely they
/// truly are.
double rl_fading_likelihood_ratio(RlFading fading, double mean, uint32_t count, double power);

/// The m of the Nakagami fade whose power has the same variance.
double rl_fading_shape(RlFading fading);

/// The independent fades that a slot of so many data symbols meets, with block fading.
static inline uint32_t rl_fading_blocks(RlFading fading, uint32_t symbols) {
    return symbols == 0 || fading.block_symbols == 0 ? 0 : (symbols - 1) / fading.block_symbols + 1;
}
