#include "plan/operations/compress/levels.h"

#include "analysis/information.h"
#include "analysis/quantiser.h"
#include "base/exact_math.h"
#include "base/float_math.h"
#include "base/simd.h"
#include "plan/operations/compress/ensembles.h"

/// Shares are added up as whole numbers, whose sum is the same in any order.
static const float UNIT = 0x1p30F;

/// A larger LLR is as good as certain.
static const float CERTAIN = 30;

struct RlLevelQuantiser {
    unsigned levels;
    RlQuantisedWord word;
    RlQuantiserTable table;
};

RlLevelQuantiser *rl_level_quantiser_create(unsigned levels, uint32_t count) {
    RlLevelQuantiser *quantiser = RL_NEW(RlLevelQuantiser, 1);
    quantiser->levels = levels;
    quantiser->word =
        (RlQuantisedWord){count, .signs = RL_NEW(RlBit, count), .weak = RL_NEW(RlBit, count)};
    return quantiser;
}

void rl_level_quantiser_destroy(RlLevelQuantiser *quantiser) {
    if (!quantiser)
        return;
    free(quantiser->word.signs);
    free(quantiser->word.weak);
    free(quantiser);
}

double rl_worth_equivocation(uint32_t worth) {
    return rl_binary_entropy(1 / (1 + rl_exp(rl_worth_llr(worth))));
}

/// That the sign of an LLR of this size is wrong.
RL_KERNEL_PART float error_probability(float size) {
    return 1 / (1 + rl_expf(size));
}

/// The SNR of the Gaussian link that carries as much information as these LLRs.
RL_VECTORISED static double equivalent_snr(const float *llr, size_t count) {
    int64_t nats = 0;
    for (size_t i = 0; i < count; i++) {
        const float size = RL_MIN(fabsf(llr[i]), CERTAIN);
        nats += (int32_t)(UNIT * (rl_jacobian_correction(size) + size * error_probability(size)));
    }
    return rl_bpsk_snr_for(1 - (double)nats / (M_LN2 * UNIT * (double)count));
}

/// The wrong signs to expect, in units of 1 / UNIT.
typedef struct {
    int64_t all, weak;
    uint32_t weak_count;
} Errors;

RL_VECTORISED static Errors grade(const float *restrict llr, size_t count, float threshold,
                                  RlBit *restrict signs, RlBit *restrict weak) {
    Errors errors = {0};
    for (size_t i = 0; i < count; i++) {
        const float size = fabsf(llr[i]);
        const int32_t error = (int32_t)(UNIT * error_probability(RL_MIN(size, CERTAIN)));
        const int32_t is_weak = size <= threshold;
        signs[i] = llr[i] < 0;
        weak[i] = (RlBit)is_weak;
        errors.all += error;
        errors.weak += error & -is_weak;
        errors.weak_count += (uint32_t)is_weak;
    }
    return errors;
}

static uint32_t worth_of(int64_t errors, uint32_t count) {
    const double wrong = RL_MAX((double)errors / UNIT / RL_MAX(count, 1), 1e-12);
    const double steps = rl_ln((1 - wrong) / wrong) / rl_worth_llr(1) + 0.5;
    return (uint32_t)RL_MAX(0, RL_MIN(steps, (1 << RL_WORTH_BITS) - 1));
}

const RlQuantisedWord *rl_quantise_word(RlLevelQuantiser *quantiser, const float *llr,
                                        double reliability, double side_information) {
    RlQuantisedWord *word = &quantiser->word;
    float threshold = -1;
    if (quantiser->levels > 2) {
        const double snr = isinf(reliability) ? equivalent_snr(llr, word->count) : reliability / 4;
        threshold =
            (float)rl_quantiser_look_up(&quantiser->table, quantiser->levels, snr, side_information)
                .threshold;
    }
    const Errors errors = grade(llr, word->count, threshold, word->signs, word->weak);
    word->weak_count = errors.weak_count;
    word->worth[RL_STRONG] = worth_of(errors.all - errors.weak, word->count - errors.weak_count);
    word->worth[RL_WEAK] = worth_of(errors.weak, errors.weak_count);
    word->worth[RL_UNGRADED] = worth_of(errors.all, word->count);
    return word;
}
