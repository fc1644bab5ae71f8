#include "phy/forwarding.h"

#include "base/exact_math.h"
#include "base/float_math.h"

/// The reliabilities within which single precision serves.
static const float FAINTEST = 1e-12F, STRONGEST = 1e10F;

static float bounded(double reliability) {
    return (float)RL_MAX(FAINTEST, RL_MIN(reliability, STRONGEST));
}

/// tanh(llr / 2), the mean of the BPSK symbol.
RL_KERNEL_PART float soft_symbol(float llr) {
    const float size = RL_MIN(fabsf(llr), 40.0F);
    const float odds = rl_expf(-size);
    const float small = size * (0.5F - size * size * (1.0F / 24));
    return copysignf(size < 0.125F ? small : (1 - odds) / (1 + odds), llr);
}

/// The mean of the soft symbol's square, which is also its correlation with the BPSK symbol.
static float soft_power(float reliability) {
    enum { NODES = 48 };
    const double step = 1.0 / 4;
    const double deviation = sqrt(2.0 * reliability);
    float sum = 0;
    float total = 0;
    for (int node = -NODES / 2; node <= NODES / 2; node++) {
        const float weight = rl_expf((float)(-node * node * step * step / 2));
        const float symbol = soft_symbol((float)(reliability + deviation * node * step));
        sum += weight * symbol * symbol;
        total += weight;
    }
    return sum / total;
}

/// The LLR of the sign of a Gaussian LLR.
static inline float decision_llr(float reliability) {
    const float z = sqrtf(reliability / 2);
    const float faint = z * (float)(2 * M_2_SQRTPI * M_SQRT1_2);
    return z < 0.02F ? faint : rl_ln_gaussian_tail(-z) - rl_ln_gaussian_tail(z);
}

/// The reliability at which a growing function of it reaches `target`, by bisection.
static float reliability_for(float (*function)(float), float target) {
    float low = FAINTEST;
    float high = STRONGEST;
    for (int round = 0; round < 24; round++) {
        const float middle = sqrtf(low * high);
        *(function(middle) < target ? &low : &high) = middle;
    }
    return high;
}

/// LLRs from a binary link are not Gaussian. They stand for the Gaussian ones that give decisions
/// with as many errors, or soft symbols with as much power.
static float input_reliability(RlDecisions decisions, const float *llr, uint32_t length,
                               double reliability) {
    if (reliability < STRONGEST)
        return bounded(reliability);
    double size = 0;
    double power = 0;
    for (size_t i = 0; i < length; i++) {
        const double symbol = fabsf(soft_symbol(llr[i]));
        size += symbol;
        power += symbol * symbol;
    }
    if (size == length)
        return STRONGEST;
    return decisions == RL_SOFT_DECISIONS
               ? reliability_for(soft_power, (float)(power / length))
               : reliability_for(decision_llr, (float)rl_ln((length + size) / (length - size)));
}

RL_VECTORISED void rl_forward_hard(const float *llr, uint32_t length, double reliability,
                                   RlSignal *signal) {
    RlBit *restrict bits = signal->bits;
    signal->format = rl_format_of_bits(length);
    signal->format.decisions = RL_HARD_DECISIONS;
    signal->format.reliability = input_reliability(RL_HARD_DECISIONS, llr, length, reliability);
    for (size_t i = 0; i < length; i++)
        bits[i] = llr[i] < 0;
}

RL_VECTORISED void rl_forward_soft(const float *llr, uint32_t length, double reliability,
                                   RlSignal *signal) {
    float *restrict samples = signal->samples;
    const float mu = input_reliability(RL_SOFT_DECISIONS, llr, length, reliability);
    const float gain = 1 / sqrtf(soft_power(mu));
    signal->format = (RlSignalFormat){
        .length = length, .gain = gain, .decisions = RL_SOFT_DECISIONS, .reliability = mu};
    for (size_t i = 0; i < length; i++)
        samples[i] = gain * soft_symbol(llr[i]);
}

/// The receiver has y = tanh(L / 2) plus noise of variance 2 / nu, where the relay's LLR L has the
/// mean mu or -mu. Each likelihood is an integral over L. The midpoint rule covers the L whose
/// symbols are near y, and beyond `edge` the symbol is as good as constant.
RL_KERNEL_PART float soft_llr(float y, float mu, float nu) {
    enum { NODES = 48 };
    const float spread = sqrtf(2 * mu);
    const float edge = RL_MIN(mu + 8 * spread, 8 + rl_lnf(1 + nu) / 2);
    const float top = soft_symbol(edge);
    const float nearest = RL_MIN(fabsf(y), top);
    const float excess = fabsf(y) - nearest;
    const float reach = 7 * sqrtf(2 / nu);
    const float low = nearest - reach;
    const float high = nearest + reach;
    const float first = low > -top ? rl_ln_ratiof(1 + low, 1 - low) : -edge;
    const float last = high < top ? rl_ln_ratiof(1 + high, 1 - high) : edge;
    const float step = (last - first) / NODES;

    // Both sums lack the factor e^(-mu / 4) step / sqrt(4 pi mu).
    float sums[2] = {0x1p-60F, 0x1p-60F};
#pragma GCC unroll 48
    for (int node = 0; node < NODES; node++) {
        const float llr = first + ((float)node + 0.5F) * step;
        const float root = rl_expf(llr / 2);
        const float miss = nearest - (root * root - 1) / (root * root + 1);
        const float exponent = llr * llr * (0.25F / mu) + nu / 4 * miss * (miss + 2 * excess);
        const float weight = rl_expf(-RL_MIN(exponent, 60.0F));
        sums[0] += weight * root;
        sums[1] += weight / root;
    }
    const float lacking = rl_ln_ratiof(step, spread * 2.50662827F) - mu / 4;
    const float right = rl_ln_gaussian_tail((edge - mu) / spread);
    const float wrong = rl_ln_gaussian_tail((edge + mu) / spread);
    const float near = -nu / 4 * (nearest - top) * (nearest - top + 2 * excess);
    const float far = -nu / 4 * (nearest + top) * (nearest + top + 2 * excess);
    const float size =
        rl_max_star(rl_lnf(sums[0]) + lacking, rl_max_star(right + near, wrong + far)) -
        rl_max_star(rl_lnf(sums[1]) + lacking, rl_max_star(wrong + near, right + far));
    return y == 0 ? 0 : copysignf(RL_MAX(size, FAINTEST), y);
}

RL_VECTORISED void rl_forwarded_llrs(RlSignalFormat format, double link_reliability, size_t count,
                                     float *llr) {
    const float mu = bounded(format.reliability);
    if (format.decisions == RL_HARD_DECISIONS) {
        const float decision = decision_llr(mu);
        for (size_t i = 0; i < count; i++)
            llr[i] = rl_box_plus(llr[i], decision);
        return;
    }
    const float scale = (float)(1 / RL_MAX(link_reliability, FAINTEST));
    const float nu = bounded(link_reliability);
    for (size_t i = 0; i < count; i++)
        llr[i] = soft_llr(llr[i] * scale, mu, nu);
}

RL_VECTORISED void rl_forwarded_llrs_each(RlSignalFormat format, const float *link_reliability,
                                          size_t count, float *llr) {
    if (format.decisions == RL_HARD_DECISIONS) {
        rl_forwarded_llrs(format, 0, count, llr);
        return;
    }
    const float mu = bounded(format.reliability);
    for (size_t i = 0; i < count; i++) {
        const float nu = RL_MAX(link_reliability[i], FAINTEST);
        llr[i] = soft_llr(llr[i] / nu, mu, RL_MIN(nu, STRONGEST));
    }
}

double rl_forwarded_reliability(RlSignalFormat format, double link_reliability) {
    const float mu = bounded(format.reliability);
    const float nu = bounded(link_reliability);
    if (format.decisions == RL_SOFT_DECISIONS) {
        const double power = soft_power(mu);
        return RL_MIN(mu, 2 * power * power / (power * (1 - power) + 2 / nu));
    }
    return reliability_for(decision_llr, rl_box_plus(decision_llr(mu), decision_llr(nu)));
}

RlSignalFormat rl_format_as_amplified(RlSignalFormat format) {
    if (format.decisions != RL_SOFT_DECISIONS)
        return format;
    const float power = soft_power(bounded(format.reliability));
    format.noise_variance += format.gain * format.gain * power * (1 - power);
    format.gain *= power;
    format.decisions = RL_NO_DECISIONS;
    return format;
}
