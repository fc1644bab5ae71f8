#include "study/target.h"

#include "base/exact_math.h"
#include "base/memory.h"

/// A point is far from the target if its rate is above target * NEAR_FACTOR or below target /
/// NEAR_FACTOR, with a Poisson deviance of at least LEAST_DEVIANCE. Being above also takes a few
/// errors, since all points share their first frames' fades.
static const double NEAR_FACTOR = 2, LEAST_DEVIANCE = 8;
enum { FEWEST_ERRORS_ABOVE = 8 };

/// Until there are errors to go by: the share of a failed frame's bits that are wrong.
static const double LIKELY_BURST = 0.125;

static RlRate rate_of(const RlExperiment *experiment, const RlTally *tally) {
    return experiment->study.axis.target.is_ber
               ? rl_tally_ber(tally, rl_plan_message_bits(&experiment->plan))
               : rl_tally_fer(tally);
}

/// How much one error adds to the rate, as if errors were of one size and Poisson.
static double error_size(const RlExperiment *experiment, const RlTally *tally) {
    const bool is_ber = experiment->study.axis.target.is_ber;
    const RlMoments sums = is_ber ? rl_tally_bit_moments(tally) : rl_tally_frame_moments(tally);
    const double seen = sums.sum > 0 ? sums.squares / sums.sum /
                                           (is_ber ? rl_plan_message_bits(&experiment->plan) : 1)
                                     : 0;
    const double assumed = (is_ber ? LIKELY_BURST : 1) / (double)(tally->frame_errors + 1);
    return (tally->weighted ? seen : RL_MAX(seen, assumed)) / (double)tally->frames;
}

static double deviance(double count, double mean) {
    return 2 * ((count > 0 ? count * rl_ln(count / mean) : 0) - count + mean);
}

bool rl_target_is_far(const RlExperiment *experiment, const RlTally *tally) {
    const double target = experiment->study.axis.target.rate;
    if (target == 0 || tally->frames == 0 ||
        (tally->weighted && tally->frame_errors < RL_FEWEST_WEIGHTED_ERRORS))
        return false;
    const double rate = rate_of(experiment, tally).value;
    const double size = error_size(experiment, tally);
    if (rate > target * NEAR_FACTOR)
        return tally->frame_errors >= FEWEST_ERRORS_ABOVE &&
               deviance(rate / size, target * NEAR_FACTOR / size) >= LEAST_DEVIANCE;
    return rate < target / NEAR_FACTOR &&
           (size == 0 || deviance(rate / size, target / NEAR_FACTOR / size) >= LEAST_DEVIANCE);
}

/// The two points that the answer lies between. An end that is off the axis is -1 or its count.
typedef struct {
    int left, right;
    int next; ///< a point that is not done, or the count
} Bracket;

/// The user's own values come first, and then ever finer ones between them.
static int middle(Bracket bracket, const RlAxis *axis) {
    const int stride = (int)axis->stride;
    const int first = (bracket.left + stride) / stride;
    const int last = (bracket.right + stride - 1) / stride - 1;
    return first <= last ? (first + last) / 2 * stride : (bracket.left + bracket.right) / 2;
}

/// Whether a straight line between two points' logarithms will do. If their rates differ by a
/// factor of e^d, it misses a Gaussian tail by about d^2 / 60, which should be a third of a
/// standard error.
static bool is_narrow(const RlExperiment *experiment, const RlTally *left, const RlTally *right) {
    const RlRate a = rate_of(experiment, left);
    const RlRate b = rate_of(experiment, right);
    if (a.value == 0 || b.value == 0 || !rl_tally_is_complete(left, &experiment->study.stop) ||
        !rl_tally_is_complete(right, &experiment->study.stop))
        return false;
    const double d = rl_ln(a.value / b.value);
    const double standard_error = rl_ln(a.high / a.value * b.high / b.value) / 4;
    return d * d <= 20 * standard_error;
}

static Bracket search(const RlExperiment *experiment, const RlTally *tallies) {
    const RlAxis *axis = &experiment->study.axis;
    const int count = (int)axis->count;
    Bracket bracket = {-1, count, count};
    while (bracket.right - bracket.left > 1 &&
           (bracket.left < 0 || bracket.right == count ||
            !is_narrow(experiment, &tallies[bracket.left], &tallies[bracket.right]))) {
        const int point = middle(bracket, axis);
        const RlTally *tally = &tallies[point];
        if (!rl_tally_is_complete(tally, &experiment->study.stop) &&
            !rl_target_is_far(experiment, tally)) {
            bracket.next = point;
            break;
        }
        const bool above = rate_of(experiment, tally).value > axis->target.rate;
        *(above == rl_axis_is_probability(axis) ? &bracket.right : &bracket.left) = point;
    }
    return bracket;
}

uint32_t rl_target_next(const RlExperiment *experiment, const RlTally *tallies) {
    return (uint32_t)search(experiment, tallies).next;
}

/// From `point` outwards, the first value whose interval leaves the target out, or the axis's end.
static double first_sure_value(const RlExperiment *experiment, const RlTally *tallies, int point,
                               int step) {
    const RlAxis *axis = &experiment->study.axis;
    for (; point + step >= 0 && point + step < (int)axis->count; point += step) {
        const RlRate rate = rate_of(experiment, &tallies[point]);
        if (rate.low > axis->target.rate || rate.high < axis->target.rate)
            break;
    }
    return axis->values[point];
}

/// A point without errors is below the target only if the target would have shown in it.
static bool is_too_short(const RlExperiment *experiment, const RlTally *tally) {
    const RlAxis *axis = &experiment->study.axis;
    const double trials =
        (double)tally->frames * (axis->target.is_ber ? rl_plan_message_bits(&experiment->plan) : 1);
    return tally->frame_errors == 0 && !tally->weighted && trials * axis->target.rate < 3;
}

bool rl_target_required(const RlExperiment *experiment, const RlTally *tallies, RlRate *required) {
    const RlAxis *axis = &experiment->study.axis;
    const Bracket bracket = search(experiment, tallies);
    if (bracket.next < (int)axis->count || bracket.left < 0 || bracket.right == (int)axis->count)
        return false;
    if (is_too_short(experiment, &tallies[bracket.left]) ||
        is_too_short(experiment, &tallies[bracket.right]))
        return false;
    const double from = axis->values[bracket.left];
    const double width = axis->values[bracket.right] - from;
    const RlRate a = rate_of(experiment, &tallies[bracket.left]);
    const RlRate b = rate_of(experiment, &tallies[bracket.right]);
    *required = (RlRate){from + width / 2, first_sure_value(experiment, tallies, bracket.left, -1),
                         first_sure_value(experiment, tallies, bracket.right, 1)};
    if (a.value == 0 || b.value == 0)
        return true;
    const double fall = rl_ln(a.value / b.value);
    const double share = rl_ln(a.value / axis->target.rate) / fall;
    required->value = from + share * width;
    if (a.low == 0 || b.low == 0)
        return true;
    // The points share their random draws, so their errors do not average out.
    const double spread = (1 - share) * rl_ln(a.high / a.low) + share * rl_ln(b.high / b.low);
    const double reach = spread / 2 * width / fabs(fall);
    required->low = RL_MAX(required->low, required->value - reach);
    required->high = RL_MIN(required->high, required->value + reach);
    return true;
}
