#include "study/consistency.h"

#include "base/memory.h"
#include "config/json.h"
#include "plan/operation.h"

/// With room for the rounding of doubles, and of the weighted sums' last place.
static bool within(double value, double least, double most) {
    return least <= value * (1 + 1e-12) + 1e-90 && value <= most * (1 + 1e-12) + 1e-90;
}

/// Each failed frame has x wrong bits, with 1 <= x <= k. So (x - 1) (k - x) >= 0, which bounds the
/// sum of squares from above; Cauchy's inequality bounds it from below; and x^2 is odd if x is.
static const char *check_errors(const RlTally *tally, double k) {
    const double errors = (double)tally->frame_errors;
    const double bits = (double)tally->bit_errors;
    if (tally->undetected > tally->frame_errors)
        return "undetected does not fit frame_errors";
    if (!within(bits, errors, errors * k))
        return "bit_errors does not fit frame_errors";
    if (!within((double)tally->bit_errors_squared, bits * bits / RL_MAX(errors, 1),
                bits + k * (bits - errors)) ||
        (tally->bit_errors_squared ^ tally->bit_errors) & 1)
        return "bit_errors_squared does not fit bit_errors";
    return NULL;
}

/// `decoder.iterations` does not limit peeling, windows, several flows, an operation that describes
/// the word, or a user's decoder. Only the size of a frame's counter does.
static double most_iterations(const RlPlan *plan, bool has_user_functions) {
    const uint32_t destination = plan->flows->to;
    const RlDecoderSettings *decoder = &plan->network.nodes[destination].decoder;
    bool peels = true;
    bool is_unlimited = has_user_functions || decoder->window.columns > 0 || plan->flow_count > 1;
    double tries = 1;
    RL_FOR_PLAN (transmission, plan) {
        const RlLinkSettings *link = rl_link_to(plan, transmission, destination);
        peels &= !link || !rl_model_is_noisy(link->model);
        is_unlimited |= transmission->operation->restore || transmission->has_own_decoder;
        tries += transmission->sender == destination;
    }
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        tries += rl_set_has(plan->slots[slot].unless_decoded, destination);
    return peels || is_unlimited ? UINT32_MAX : tries * decoder->iterations;
}

/// What a frame can cost.
typedef struct {
    double fewest_symbols, most_symbols, most_relay_bits;
} Costs;

static void add_slot(const RlPlan *plan, uint32_t slot, Costs *costs) {
    double fewest = plan->slots[slot].unless_decoded ? 0 : INFINITY;
    double most = 0;
    double relay_bits = 0;
    RL_FOR_SLOT (transmission, plan, slot) {
        const double symbols = rl_air_symbols(transmission, transmission->capacity);
        fewest = fmin(fewest, transmission->operation->varying_length ? 0 : symbols);
        most = fmax(most, symbols);
        relay_bits = fmax(relay_bits, transmission->is_relayed ? transmission->capacity : 0);
    }
    costs->fewest_symbols += fewest;
    costs->most_symbols += most;
    costs->most_relay_bits += plan->slots[slot].choice_count * relay_bits;
}

static const char *check_work(const RlPlan *plan, const RlTally *tally, const json_t *document) {
    Costs costs = {0};
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        add_slot(plan, slot, &costs);
    const double frames = (double)tally->frames;
    if (!within((double)tally->symbols, frames * costs.fewest_symbols, frames * costs.most_symbols))
        return "symbols does not fit frames";
    if (!within((double)tally->relay_bits, 0, frames * costs.most_relay_bits))
        return "relay_bits does not fit frames";
    const bool has_user_functions = json_object_get(document, "user_functions") != NULL;
    if (!within((double)tally->iterations, 0, frames * most_iterations(plan, has_user_functions)))
        return "iterations does not fit frames";
    RL_FOR_EACH (relay, plan->relaying)
        if (RL_MAX(tally->relay_decoded[relay], tally->relay_wrong[relay]) > tally->frames)
            return "relay_decoded or relay_wrong does not fit frames";
    for (uint32_t i = 0; i < plan->transmission_count; i++)
        if (tally->transmissions[i] > tally->frames)
            return "transmissions does not fit frames";
    return NULL;
}

static const char *check_flows(const RlPlan *plan, const RlTally *tally) {
    double frame_errors = 0;
    uint64_t bit_errors = 0;
    bool fit = true;
    for (const RlFlowTally *flow = tally->flows; flow < tally->flows + plan->flow_count; flow++) {
        const double own = (double)flow->frame_errors;
        fit &= flow->frame_errors <= tally->frame_errors &&
               within((double)flow->bit_errors, own, own * plan->code->k);
        frame_errors += own;
        bit_errors += flow->bit_errors;
    }
    return fit && bit_errors == tally->bit_errors && frame_errors >= (double)tally->frame_errors
               ? NULL
               : "the flows' errors do not fit the point's";
}

static const char *check_frames(const RlTally *tally, const json_t *document) {
    const RlShard shard = rl_shard_from_json(document);
    const json_t *stop = json_object_get(json_object_get(document, "topology"), "stop");
    if (shard.count == 0)
        return "shard is not valid";
    if ((double)tally->frames > ceil(rl_number_in(stop, "frames") / shard.count))
        return "frames does not fit stop.frames";
    for (size_t i = 0; i < RL_MIN(tally->frame_errors, RL_FAILED_FRAMES_LISTED); i++) {
        const uint64_t frame = tally->failed_frames[i];
        if (frame % shard.count != shard.index - 1 || frame / shard.count >= tally->frames ||
            (i > 0 && frame <= tally->failed_frames[i - 1]))
            return "failed_frames has a frame that did not run, or is out of order";
    }
    return NULL;
}

static const char *check_weights(const RlTally *tally, double k) {
    double sums[RL_WEIGHTED_SUMS];
    for (RlWeightedSum sum = 0; sum < RL_WEIGHTED_SUMS; sum++)
        sums[sum] = rl_wide_value(&tally->weighted_sums[sum]);
    const double most = RL_LARGEST_WEIGHT;
    const double count = (double)tally->frame_errors;
    const double errors = sums[RL_WEIGHTED_FRAME_ERRORS];
    const double bits = sums[RL_WEIGHTED_BIT_ERRORS];
    const bool fit = within(sums[RL_WEIGHTED_FRAMES], errors,
                            errors + most * (double)(tally->frames - tally->frame_errors)) &&
                     within(errors, 0, most * count) &&
                     within(bits, errors, RL_MIN(k * errors, most * (double)tally->bit_errors)) &&
                     within(sums[RL_WEIGHTED_FRAME_ERRORS_SQUARED],
                            errors * errors / RL_MAX(count, 1), errors * RL_MIN(errors, most)) &&
                     within(sums[RL_WEIGHTED_BIT_ERRORS_SQUARED], bits * bits / RL_MAX(count, 1),
                            bits * RL_MIN(bits, most * k)) &&
                     within(sums[RL_WEIGHTED_ITERATIONS], 0, most * (double)tally->iterations) &&
                     within(sums[RL_WEIGHTED_SYMBOLS], sums[RL_WEIGHTED_FRAMES],
                            most * (double)tally->symbols) &&
                     within(sums[RL_WEIGHTED_RELAY_BITS], 0, most * (double)tally->relay_bits);
    return fit ? NULL : "the weighted sums do not fit the counts";
}

const char *rl_stored_tally(const RlExperiment *experiment, const json_t *document, size_t index,
                            RlTally *tally) {
    const json_t *point = json_array_get(json_object_get(document, "points"), index);
    if (!rl_tally_from_json(experiment, point, tally))
        return "one is missing, or out of its range";
    const char *damage = check_frames(tally, document);
    damage = damage ? damage : check_errors(tally, rl_plan_message_bits(&experiment->plan));
    damage = damage ? damage : check_flows(&experiment->plan, tally);
    damage = damage ? damage : check_work(&experiment->plan, tally, document);
    return damage || !tally->weighted
               ? damage
               : check_weights(tally, rl_plan_message_bits(&experiment->plan));
}
