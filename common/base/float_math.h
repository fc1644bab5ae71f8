/// Elementary functions in single precision, for loops that are to be vectorised. They have no
/// branches and call no library, so they give the same bits on every machine.
#pragma once

#include <math.h>

#include "base/float_bits.h"
#include "base/memory.h"

/// 2^x for x up to 127, with a relative error of 3e-7. Below -126 it stays at 2^-126.
RL_KERNEL_PART float rl_exp2f(float x) {
    // Adding this rounds to a whole number, and leaves that plus 127 in the lowest bits.
    const float rounder = 0x1.8p23F + 127;
    x = RL_MAX(x, -126.0F);
    const float rounded = x + rounder;
    const float r = x - (rounded - rounder);
    const float series =
        0.693147188F +
        r * (0.240223489F + r * (0.055503571F + r * (0.00966637369F + r * 0.00133908674F)));
    return (1 + r * series) * rl_float_from_bits(rl_float_bits(rounded) << 23);
}

RL_KERNEL_PART float rl_expf(float x) {
    return rl_exp2f(x * (float)M_LOG2E);
}

/// 2 atanh s, which is ln((1 + s) / (1 - s)), for s within 0.18 of 0.
RL_KERNEL_PART float rl_twice_atanhf(float s) {
    const float t = s * s;
    return s * (2 + t * (2.0F / 3 + t * (2.0F / 5 + t * (2.0F / 7))));
}

/// ln(a / b), for positive normal numbers whose ratio is one too. It divides once.
RL_KERNEL_PART float rl_ln_ratiof(float a, float b) {
    // The difference of the bits is close to the binary logarithm of the ratio.
    const uint32_t twos = (rl_float_bits(a) - rl_float_bits(b) + (1U << 22)) & 0xff800000;
    const float near_a = rl_float_from_bits(rl_float_bits(b) + twos);
    return (float)(int32_t)twos * (float)(M_LN2 * 0x1p-23) +
           rl_twice_atanhf((a - near_a) / (a + near_a));
}

RL_KERNEL_PART float rl_lnf(float x) {
    return rl_ln_ratiof(x, 1);
}

/// cos(2 pi turns), to within 3e-7, for fewer than 2^22 turns.
RL_KERNEL_PART float rl_cos_turnsf(float turns) {
    const float whole = turns + 0x1.8p23F - 0x1.8p23F;
    const float x = (0.25F - fabsf(turns - whole)) * (float)(2 * M_PI);
    const float t = x * x;
    const float tail = 1.0F / 5040 - t * (1.0F / 362880 - t * (1.0F / 39916800));
    return x * (1 - t * (1.0F / 6 - t * (1.0F / 120 - t * tail)));
}

RL_KERNEL_PART float rl_sin_turnsf(float turns) {
    return rl_cos_turnsf(turns - 0.25F);
}

/// ln(1 + e^-x) for x of 0 or more.
RL_KERNEL_PART float rl_jacobian_correction(float x) {
    return rl_lnf(1 + rl_expf(-RL_MIN(x, 20.0F)));
}

/// The Jacobian logarithm, ln(e^a + e^b).
RL_KERNEL_PART float rl_max_star(float a, float b) {
    return RL_MAX(a, b) + rl_jacobian_correction(fabsf(a - b));
}

/// The LLR of the XOR of two independent bits.
RL_KERNEL_PART float rl_box_plus(float a, float b) {
    const float x = fabsf(a);
    const float y = fabsf(b);
    const float least = RL_MIN(x, y);
    const float size =
        least + (rl_jacobian_correction(x + y) - rl_jacobian_correction(fabsf(x - y)));
    // Rounding must not take the sign away from a faint LLR.
    const float kept = RL_MAX(size, least * 0x1p-24F);
    return (a < 0) != (b < 0) ? -kept : kept;
}

/// The logarithm of the chance that a standard normal value is above z, to within 1e-5 + 1e-7 z^2.
RL_KERNEL_PART float rl_ln_gaussian_tail(float z) {
    // A least-squares fit to ln(Q(z) / t) + z^2 / 2.
    const float t = 1 / (1 + 0.35F * fabsf(z));
    const float high = 0.268610203F + t * (-0.882637012F + t * (0.659585371F - t * 0.160662405F));
    const float fit =
        -1.96875712F + t * (0.999552604F + t * (0.387442124F + t * (0.00371979777F + t * high)));
    const float tail = rl_lnf(t) + fit - z * z / 2;
    const float rest = rl_lnf(1 - rl_expf(RL_MAX(tail, -20.0F)));
    return z < 0 ? rest : tail;
}
