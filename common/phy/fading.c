#include "phy/fading.h"

#include "base/exact_math.h"

const RlKeySpec rl_rice_keys[] = {
    {"rice_k_db",
     "Makes the fading Rician, at a mean power of 1: the direct path's power over the scattered "
     "power.",
     RL_NUMBER(-100, 100)},
    {0},
};

const RlKeySpec rl_fading_keys[] = {
    {"m", "The Nakagami parameter; 1 is Rayleigh fading.", RL_NUMBER(0.5, 1e9), .by_default = "1"},
    {RL_INCLUDE(rl_rice_keys)},
    {0},
};

RlFading rl_rice_read(const RlSection *section) {
    const bool rician = rl_section_has(section, "rice_k_db");
    return (RlFading){.m = 1,
                      .rice_k = rician ? rl_from_db(rl_get_number(section, "rice_k_db")) : 0};
}

RlFading rl_fading_read(const RlSection *section) {
    if (!rl_section_has(section, "rice_k_db"))
        return (RlFading){.m = rl_get_number(section, "m")};
    rl_section_refuse(section, "m", "'rice_k_db' makes the fading Rician; leave one of them out");
    return rl_rice_read(section);
}

/// Tilting multiplies a Rician fade's scattered power by this c, and its direct path's by c^2.
static double shrinkage(double k, double mean) {
    return 2 * mean * (k + 1) / (1 + sqrt(1 + 4 * k * (k + 1) * mean));
}

RlRice rl_fading_rice(RlFading fading, double mean) {
    const double k = fading.rice_k;
    const double c = shrinkage(k, mean);
    return (RlRice){c * sqrt(k / (k + 1)), sqrt(c / (2 * (k + 1)))};
}

double rl_fading_draw_power(RlFading fading, double mean, RlDraws *draws) {
    if (fading.rice_k == 0)
        return rl_draw_gamma(draws, fading.m) / fading.m * mean;
    const RlRice rice = rl_fading_rice(fading, mean);
    const double re = rice.direct + rice.deviation * rl_draw_gaussian(draws);
    const double im = rice.deviation * rl_draw_gaussian(draws);
    return re * re + im * im;
}

double rl_fading_likelihood_ratio(RlFading fading, double mean, uint32_t count, double power) {
    const double k = fading.rice_k;
    if (k == 0)
        return rl_exp(-fading.m * (count * rl_ln(mean) + power * (1 / mean - 1)));
    const double c = shrinkage(k, mean);
    return rl_exp(count * (k * (1 - c) - rl_ln(c)) - power * (k + 1) * (1 / c - 1));
}

double rl_fading_shape(RlFading fading) {
    const double k = fading.rice_k;
    return fading.m * (k + 1) * (k + 1) / (2 * k + 1);
}
