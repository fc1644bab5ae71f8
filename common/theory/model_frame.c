#include "theory/model_frame.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "theory/forwarding.h"
#include "theory/superposed.h"

bool rl_chooses_by_strength(const RlPlan *plan) {
    for (uint32_t i = 0; i < plan->alternative_count; i++)
        if (plan->alternatives[i].condition.link || plan->alternatives[i].count > 1)
            return true;
    return false;
}

static double strength(void *context, const RlLinkSettings *link, uint32_t slot, uint32_t start) {
    (void)start;
    const RlFrameSetting *setting = context;
    const RlLinkMoment moment = {link, slot, 0};
    uint32_t fades[2];
    const uint32_t count = rl_budget_list_fades(setting->budget, moment, fades);
    for (uint32_t i = 0; i < count && setting->prepare_fade; i++)
        setting->prepare_fade(setting->context, fades[i]);
    return rl_budget_receive(setting->budget, moment).snr *
           rl_waveform_dimensions(&setting->budget->plan->waveform);
}

void rl_model_frame_start(RlModelFrame *frame, RlFrameSetting *setting) {
    const RlPlan *plan = setting->layout->plan;
    frame->setting = setting;
    frame->lost = 0;
    memset(frame->known, 0, plan->network.node_count * sizeof(RlSpan));
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        rl_span_add(&frame->known[plan->flows[flow].from], 1U << flow);
    rl_walk_start(&frame->walk, plan, strength, setting);
}

static RlFlowSet unknown_part(const RlModelFrame *frame, RlFlowSet sum) {
    return rl_span_reduce(&frame->known[frame->walk.step.node], sum);
}

static bool forwards_unread(const RlWalk *walk) {
    return walk->step.kind == RL_STEP_SEND &&
           walk->plan->transmissions[walk->step.transmission].heard;
}

RlFlowSet rl_model_frame_goal(const RlModelFrame *frame) {
    const RlStep *step = &frame->walk.step;
    if (forwards_unread(&frame->walk))
        return 0;
    if (step->as_sum)
        return unknown_part(frame, step->flows);
    RL_FOR_EACH (flow, step->flows)
        if (unknown_part(frame, 1U << flow))
            return unknown_part(frame, 1U << flow);
    return 0;
}

/// The one or two signals that a node heard in a slot.
typedef struct {
    const RlTransmission *of[2];
    uint32_t count;
} Signals;

static Signals signals_at(const RlModelFrame *frame, uint32_t node, uint32_t slot) {
    Signals signals;
    signals.count =
        rl_slot_heard(frame->walk.plan, &frame->walk.record.slots[slot], node, signals.of);
    return signals;
}

static RlSlotSet inputs_of(const RlModelFrame *frame, const RlTransmission *transmission) {
    return transmission->heard ? frame->inputs[transmission->slot][transmission->choice] : 0;
}

static RlLinkMoment moment_of(const RlModelFrame *frame, const RlTransmission *transmission,
                              uint32_t node, uint32_t symbol) {
    return (RlLinkMoment){rl_link_to(frame->walk.plan, transmission, node), transmission->slot,
                          symbol};
}

static uint32_t insert_once(uint32_t *sorted, uint32_t count, uint32_t value) {
    uint32_t place = count;
    while (place > 0 && sorted[place - 1] > value)
        place--;
    if (place > 0 && sorted[place - 1] == value)
        return count;
    memmove(sorted + place + 1, sorted + place, (count - place) * sizeof *sorted);
    sorted[place] = value;
    return count + 1;
}

static uint32_t list_fades(const RlModelFrame *frame, uint32_t node, RlSlotSet slots,
                           uint32_t *fades, uint32_t count) {
    const RlLayout *layout = frame->setting->layout;
    RL_FOR_EACH (slot, slots) {
        const Signals signals = signals_at(frame, node, slot);
        for (const RlTransmission *const *own = signals.of; own < signals.of + signals.count;
             own++) {
            const RlSelection *selection = rl_selection_of(layout, *own);
            for (uint32_t i = 0; i < selection->interval_count; i++) {
                const uint32_t symbol =
                    layout->intervals[selection->first_interval + i].first_symbol;
                uint32_t found[2];
                for (uint32_t left = rl_budget_list_fades(
                         frame->setting->budget, moment_of(frame, *own, node, symbol), found);
                     left > 0; left--)
                    count = insert_once(fades, count, found[left - 1]);
            }
            count = list_fades(frame, (*own)->sender, inputs_of(frame, *own), fades, count);
        }
    }
    return count;
}

uint32_t rl_model_frame_fades(const RlModelFrame *frame, uint32_t *fades) {
    return list_fades(frame, frame->walk.step.node, frame->walk.step.heard, fades, 0);
}

/// How one symbol of a transmission reaches a node.
typedef struct {
    RlReception reception;
    double power, mean_power; ///< that comes in, over the noise of the last link
} Arrival;

static Arrival arrive(const RlModelFrame *frame, const RlTransmission *transmission, uint32_t node,
                      uint32_t symbol) {
    const RlBudget *budget = frame->setting->budget;
    const RlLinkMoment moment = moment_of(frame, transmission, node, symbol);
    const double factor = rl_budget_factor(budget, moment.link, transmission);
    RlReception onward = rl_budget_receive(budget, moment);
    onward.snr *= factor;
    Arrival arrival = {onward, 2 * fmin(onward.snr, 1e30),
                       2 * fmin(factor * rl_link_budget(budget, moment.link)->mean.snr, 1e30)};
    if (!transmission->heard)
        return arrival;

    const RlTransmission *inputs[RL_MAX_SLOTS];
    RlHop hop = {frame->setting, transmission, inputs, 0, RL_NOT_HEARD, onward};
    double power = 1, mean_power = 1;
    RL_FOR_EACH (slot, inputs_of(frame, transmission)) {
        inputs[hop.input_count] = signals_at(frame, transmission->sender, slot).of[0];
        const Arrival input = arrive(frame, inputs[hop.input_count++], transmission->sender, 0);
        rl_reception_combine(&hop.heard, &input.reception, 1);
        power += input.power;
        mean_power += input.mean_power;
    }
    const RlForwardingModel *model = rl_forwarding_model(transmission->operation);
    if (model->has_fixed_gain && model->has_fixed_gain(transmission)) {
        hop.onward.snr *= power / mean_power;
        arrival.power *= power / mean_power;
    }
    arrival.reception = model->pass(&hop);
    return arrival;
}

static void hear_alone(const RlModelFrame *frame, const RlTransmission *transmission) {
    const RlLayout *layout = frame->setting->layout;
    const RlSelection *selection = rl_selection_of(layout, transmission);
    for (uint32_t i = selection->first_interval;
         i < selection->first_interval + selection->interval_count; i++) {
        const Arrival arrival =
            arrive(frame, transmission, frame->walk.step.node, layout->intervals[i].first_symbol);
        rl_reception_combine(&frame->setting->heard[i], &arrival.reception, 1);
    }
}

static void hear_at(const RlModelFrame *frame, const RlTransmission *transmission, double snr) {
    const RlSelection *selection = rl_selection_of(frame->setting->layout, transmission);
    const RlReception reception = rl_in_noise(snr);
    for (uint32_t i = 0; i < selection->interval_count; i++)
        rl_reception_combine(&frame->setting->heard[selection->first_interval + i], &reception, 1);
}

static bool are_alike(const RlLayout *layout, const RlTransmission *a, const RlTransmission *b) {
    return rl_selection_of(layout, a)->alike == rl_selection_of(layout, b)->alike;
}

static double demapped_snr(RlFrameSetting *setting, RlSuperposed sum, RlWantedSignal wanted) {
    if (setting->judge.is_gaussian)
        return wanted == RL_XOR_OF_SIGNALS ? 0
                                           : rl_superposed_sinr(sum, wanted == RL_SECOND_SIGNAL);
    const bool is_planar = rl_complex_power(sum.correlation) > 1 - 1e-9;
    setting->effort += sum.bits_per_symbol[0] + sum.bits_per_symbol[1] == 2 ? 10
                       : is_planar                                          ? 40
                                                                            : 200;
    return rl_superposed_snr(sum, wanted);
}

/// For two signals of which neither is known.
static void hear_superposed(const RlModelFrame *frame, Signals signals, RlFlowSet word) {
    const uint32_t node = frame->walk.step.node;
    const bool alike = are_alike(frame->setting->layout, signals.of[0], signals.of[1]);
    RlFlowSet words[2];
    RlSuperposed sum = {.correlation = rl_budget_correlation(
                            frame->setting->budget, moment_of(frame, signals.of[0], node, 0),
                            moment_of(frame, signals.of[1], node, 0))};
    for (unsigned i = 0; i < 2; i++) {
        words[i] = unknown_part(frame, signals.of[i]->flows);
        sum.snr[i] = arrive(frame, signals.of[i], node, 0).reception.snr;
        sum.bits_per_symbol[i] = signals.of[i]->waveform.bits_per_symbol;
    }
    if (alike && (words[0] ^ words[1]) == word) {
        hear_at(frame, signals.of[0], demapped_snr(frame->setting, sum, RL_XOR_OF_SIGNALS));
    } else if (alike && words[0] == word && words[1] == word) {
        // Where a known word flips one of the two at random, their sum is as often a difference.
        if (signals.of[0]->flows != signals.of[1]->flows)
            sum.correlation = (RlComplex){0, 0};
        hear_at(frame, signals.of[0], rl_aligned_snr(sum));
    } else {
        for (unsigned i = 0; i < 2; i++)
            if (words[i] == word)
                hear_at(frame, signals.of[i], demapped_snr(frame->setting, sum, 1 << i));
    }
}

/// The signals that tell of a word once all that is known has been taken out.
typedef struct {
    const RlTransmission *alone[RL_MAX_SLOTS];
    uint32_t count;
    RlSlotSet superposed;
} Evidence;

static void collect(const RlModelFrame *frame, RlFlowSet word, Evidence *evidence) {
    evidence->count = 0;
    evidence->superposed = 0;
    RL_FOR_EACH (slot, frame->walk.step.heard) {
        const Signals signals = signals_at(frame, frame->walk.step.node, slot);
        const RlFlowSet first = unknown_part(frame, signals.of[0]->flows);
        const RlFlowSet second = signals.count > 1 ? unknown_part(frame, signals.of[1]->flows) : 0;
        if (first && second)
            evidence->superposed |= (RlSlotSet)1 << slot;
        else if ((first | second) == word)
            evidence->alone[evidence->count++] = signals.of[first == 0];
    }
}

/// A transmission's sum, but for the flows that the step's node originates.
static RlFlowSet foreign_sum(const RlModelFrame *frame, const RlTransmission *transmission) {
    return transmission->flows & ~frame->walk.plan->originates[frame->walk.step.node];
}

static bool gives_way(const RlModelFrame *frame, const Evidence *evidence,
                      const RlTransmission *own, RlFlowSet preferred) {
    for (uint32_t i = 0; preferred && foreign_sum(frame, own) != preferred && i < evidence->count;
         i++)
        if (foreign_sum(frame, evidence->alone[i]) == preferred &&
            are_alike(frame->setting->layout, own, evidence->alone[i]))
            return true;
    return false;
}

/// Unless it is 0, the `preferred` sum displaces any other that has the same bits.
static double margin_with(const RlModelFrame *frame, RlFlowSet word, const Evidence *evidence,
                          RlFlowSet preferred) {
    const RlFrameSetting *setting = frame->setting;
    const uint32_t node = frame->walk.step.node;
    for (uint32_t i = 0; i < setting->layout->interval_count; i++)
        setting->heard[i] = RL_NOT_HEARD;
    for (uint32_t i = 0; i < evidence->count; i++)
        if (!gives_way(frame, evidence, evidence->alone[i], preferred))
            hear_alone(frame, evidence->alone[i]);
    RL_FOR_EACH (slot, evidence->superposed)
        hear_superposed(frame, signals_at(frame, node, slot), word);
    return setting->judge.margin(setting->judge.context, !frame->walk.plan->receives[node],
                                 setting->heard);
}

double rl_model_frame_margin(const RlModelFrame *frame, RlFlowSet word) {
    Evidence evidence;
    collect(frame, word, &evidence);
    if (!frame->setting->judge.is_gaussian || evidence.count == 0)
        return margin_with(frame, word, &evidence, 0);
    double best = -INFINITY;
    for (uint32_t i = 0, last = 0; i < evidence.count; i++)
        if (foreign_sum(frame, evidence.alone[i]) != last)
            best = fmax(best, margin_with(frame, word, &evidence,
                                          last = foreign_sum(frame, evidence.alone[i])));
    return best;
}

typedef struct {
    uint64_t has[(1 << RL_MAX_FLOWS) / 64];
} Words;

static bool learns(RlModelFrame *frame, RlFlowSet sum, Words *tried) {
    const RlFlowSet word = unknown_part(frame, sum);
    if (!word || rl_set_has(tried->has[word / 64], word % 64))
        return false;
    tried->has[word / 64] |= (uint64_t)1 << word % 64;
    return rl_model_frame_margin(frame, word) >= 0 &&
           rl_span_add(&frame->known[frame->walk.step.node], word);
}

/// It tries the goal first, and then whatever else it heard.
static bool learns_a_word(RlModelFrame *frame) {
    Words tried = {{0}};
    if (learns(frame, rl_model_frame_goal(frame), &tried))
        return true;
    RL_FOR_EACH (slot, frame->walk.plan->flow_count > 1 ? frame->walk.step.heard : 0) {
        const Signals signals = signals_at(frame, frame->walk.step.node, slot);
        for (uint32_t i = 0; i < signals.count; i++)
            if (learns(frame, signals.of[i]->flows, &tried))
                return true;
    }
    return false;
}

bool rl_model_frame_decode(RlModelFrame *frame) {
    while (rl_model_frame_goal(frame))
        if (!learns_a_word(frame))
            return false;
    return true;
}

void rl_model_frame_advance(RlModelFrame *frame, bool succeeded) {
    const RlStep *step = &frame->walk.step;
    for (RlFlowSet goal; succeeded && (goal = rl_model_frame_goal(frame));)
        rl_span_add(&frame->known[step->node], goal);
    if (forwards_unread(&frame->walk))
        frame->inputs[step->slot][frame->walk.choice] = step->heard;
    RL_FOR_EACH (flow, step->kind == RL_STEP_DELIVER ? step->flows : 0)
        frame->lost |= (RlFlowSet)(unknown_part(frame, 1U << flow) != 0) << flow;
    rl_walk_advance(&frame->walk, &(RlAnswer){.succeeded = succeeded});
}

void rl_model_frame_finish(RlModelFrame *frame) {
    while (frame->walk.step.kind != RL_STEP_NONE)
        rl_model_frame_advance(frame, rl_model_frame_decode(frame));
}

double rl_model_frame_air_time(const RlModelFrame *frame) {
    const RlRecord *record = &frame->walk.record;
    double time = 0;
    RL_FOR_EACH (slot, rl_set_below(record->slot_count) & ~record->cancelled)
        time +=
            frame->setting
                ->air_time[record->slots[slot].count > 0 ? record->slots[slot].sent->transmission
                                                         : frame->walk.plan->slots[slot].first];
    return time;
}
