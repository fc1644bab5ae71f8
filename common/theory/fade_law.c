#include "theory/fade_law.h"

#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_gamma.h>
#include <math.h>

double rl_fade_steadiness(RlFadeLaw law) {
    const double mean = law.shape + law.direct;
    return mean * mean / (law.shape + 2 * law.direct);
}

double rl_fade_highest(RlFadeLaw law) {
    const double steadiness = rl_fade_steadiness(law);
    return 1 + 8 / sqrt(steadiness) + 30 / steadiness;
}

/// A direct path adds a Poisson number to the shape. This is the term for one such number.
static double poisson_term(RlFadeLaw law, double x, double added) {
    return exp(added * log(law.direct) - law.direct - gsl_sf_lngamma(added + 1)) *
           gsl_sf_gamma_inc_P(law.shape + added, x);
}

double rl_fade_below(RlFadeLaw law, double gain) {
    const double x = gain * (law.shape + law.direct);
    if (law.direct == 0)
        return gsl_sf_gamma_inc_P(law.shape, x);
    // The terms have one peak. Where that is wide, some of them stand for their neighbours.
    const double peak = floor(fmin(law.direct, sqrt(law.direct * x)));
    const double stride = fmax(1, floor(sqrt(peak) / 3));
    double sum = poisson_term(law, x, peak);
    for (int direction = -1; direction <= 1; direction += 2) {
        double term = sum;
        for (int i = direction; peak + i * stride >= 0 && term > 1e-12 * sum; i += direction)
            sum += term = poisson_term(law, x, peak + i * stride);
    }
    return fmin(sum * stride, 1);
}

double rl_fade_density_of_log(RlFadeLaw law, double gain) {
    const double x = gain * (law.shape + law.direct);
    if (law.direct == 0)
        return exp(law.shape * log(x) - x - gsl_sf_lngamma(law.shape));
    const double gap = sqrt(x) - sqrt(law.direct);
    return x * exp((law.shape - 1) / 2 * log(x / law.direct) - gap * gap) *
           gsl_sf_bessel_In_scaled((int)law.shape - 1, 2 * sqrt(x * law.direct));
}
