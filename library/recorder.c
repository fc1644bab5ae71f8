#include "recorder.h"

#include <string.h>

#include "base/memory.h"
#include "engine/user/functions.h"
#include "phy/demapper.h"
#include "phy/observation.h"
#include "phy/superposition.h"
#include "plan/operation.h"

/// What one node hears of one slot.
typedef struct {
    RlArray *llrs, *samples, *fades, *noise;
    bool is_complex;
    size_t fade_count; ///< in a row
} Heard;

struct RlRecorder {
    const RlPlan *plan;
    RlArray *messages[RL_MAX_FLOWS], *made[RL_MAX_SLOTS], *sent[RL_MAX_SLOTS];
    Heard heard[RL_MAX_NODES][RL_MAX_SLOTS];
    RlObservation observation;
    float *llrs;
};

static RlArray *add(RelaylabFrames *frames, const char *name, const char *owner, uint32_t slot,
                    RelaylabType type, RlArrayShape shape) {
    return rl_frames_add(
        frames, (RelaylabArray){.name = name, .owner = owner, .slot = slot, .type = type}, shape);
}

static size_t sent_values(const RlTransmission *transmission, uint32_t bits) {
    return transmission->operation->sends_samples
               ? rl_waveform_values(&transmission->waveform, bits)
               : bits;
}

static void add_slot(RlRecorder *recorder, RelaylabFrames *frames, uint32_t slot) {
    RlArrayShape shape = {.senders = recorder->plan->slots[slot].choice_count};
    recorder->made[slot] = add(frames, "made", "", slot, RELAYLAB_INT32, shape);
    bool has_samples = false;
    RL_FOR_SLOT (transmission, recorder->plan, slot) {
        has_samples |= transmission->operation->sends_samples;
        shape.columns = RL_MAX(shape.columns, sent_values(transmission, transmission->capacity));
    }
    recorder->sent[slot] =
        add(frames, "sent", "", slot, has_samples ? RELAYLAB_FLOAT : RELAYLAB_UINT8, shape);
}

static bool may_vary(const RlLinkSettings *link, const RlUserFunctions *user) {
    bool varies = link->model->gains != NULL;
    for (size_t i = 0; user && i < user->fade_count; i++)
        varies |= user->fades[i].link == link ||
                  (link->is_reverse && user->fades[i].link->from == link->to &&
                   user->fades[i].link->to == link->from);
    return varies;
}

static Heard add_heard(const RlPlan *plan, const RlUserFunctions *user, RelaylabFrames *frames,
                       uint32_t node, uint32_t slot) {
    const RlReceiver *receiver = &plan->network.nodes[node].receiver;
    size_t bits = 0, reals = 0, symbols = 0;
    uint32_t choices = 0;
    bool is_raw = false, varies = false;
    RL_FOR_SLOT (transmission, plan, slot) {
        const RlLinkSettings *link = rl_link_to(plan, transmission, node);
        if (!link)
            continue;
        const uint32_t most = transmission->capacity;
        const RlWaveform *waveform = &transmission->waveform;
        choices |= 1U << transmission->choice;
        is_raw |= receiver->learns && rl_model_is_noisy(link->model);
        varies |= may_vary(link, user);
        bits = RL_MAX(bits, most);
        reals = RL_MAX(reals,
                       rl_model_is_binary(link->model) ? most : rl_waveform_values(waveform, most));
        symbols = RL_MAX(symbols, rl_waveform_symbols(waveform, most) +
                                      (receiver->learns ? waveform->training : 0));
    }
    Heard heard = {.is_complex = is_raw || choices == 3};
    const char *name = plan->network.nodes[node].name;
    const size_t senders = plan->slots[slot].choice_count;
    const size_t samples = heard.is_complex ? symbols : reals;
    const RelaylabType type = heard.is_complex ? RELAYLAB_COMPLEX_FLOAT : RELAYLAB_FLOAT;
    heard.fade_count = varies ? samples : 1;
    heard.llrs = add(frames, "llrs", name, slot, RELAYLAB_FLOAT, (RlArrayShape){senders, 1, bits});
    heard.samples =
        add(frames, "samples", name, slot, type, (RlArrayShape){1, receiver->antennas, samples});
    heard.fades = add(frames, "fades", name, slot, type,
                      (RlArrayShape){senders, receiver->antennas, heard.fade_count});
    heard.noise = add(frames, "noise", name, slot, RELAYLAB_FLOAT, (RlArrayShape){1, 1, 1});
    return heard;
}

RlRecorder *rl_recorder_create(const RlPlan *plan, const RlUserFunctions *user,
                               RelaylabFrames *frames) {
    RlRecorder *recorder = RL_NEW(RlRecorder, 1);
    recorder->plan = plan;
    for (uint32_t flow = 0; flow < plan->flow_count; flow++)
        recorder->messages[flow] = add(frames, "message", plan->flows[flow].name, 0, RELAYLAB_UINT8,
                                       (RlArrayShape){.columns = plan->code->k});
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        add_slot(recorder, frames, slot);
    size_t floats = 0;
    for (uint32_t node = 0; node < plan->network.node_count; node++) {
        RL_FOR_EACH (slot, plan->listens[node]) {
            recorder->heard[node][slot] = add_heard(plan, user, frames, node, slot);
            floats = RL_MAX(floats, rl_air_capacity(plan, node, slot));
        }
    }
    recorder->observation.samples = RL_NEW(float, floats);
    recorder->llrs = RL_NEW(float, rl_plan_longest(plan));
    return recorder;
}

void rl_recorder_destroy(RlRecorder *recorder) {
    free(recorder->observation.samples);
    free(recorder->llrs);
    free(recorder);
}

static void record_slot(const RlRecorder *recorder, const RlFinishedFrame *frame, uint32_t slot) {
    const RlSlotRecord *record = &frame->record->slots[slot];
    const RlArray *sent = recorder->sent[slot];
    int32_t *made = rl_array_row(recorder->made[slot], frame->ticket, 0, 0);
    made[0] = made[sent->senders - 1] = -1;
    for (uint32_t i = 0; i < record->count; i++) {
        const RlTransmission *transmission =
            &recorder->plan->transmissions[record->sent[i].transmission];
        const RlSignal *signal = &frame->signals[slot][i];
        const size_t count = sent_values(transmission, signal->format.length);
        void *row = rl_array_row(sent, frame->ticket, transmission->choice, 0);
        made[transmission->choice] = (int32_t)record->sent[i].transmission;
        if (signal->samples)
            memcpy(row, signal->samples, count * sizeof(float));
        else if (sent->public.type == RELAYLAB_UINT8)
            memcpy(row, signal->bits, count);
        else
            for (size_t bit = 0; bit < count; bit++)
                ((float *)row)[bit] = signal->bits[bit] ? -1 : 1;
    }
}

/// So that each sample is its fade times what was sent, plus noise. A complex symbol has unit
/// energy; where the receiver takes the phase out, each real value has.
static void record_fades(const Heard *heard, const RlObservation *observation, const RlLinkUse *use,
                         uint32_t antenna, float *row) {
    const uint32_t dimensions = rl_waveform_dimensions(use->waveform);
    const uint32_t per_symbol = heard->is_complex ? 1 : dimensions;
    const bool is_sum = observation->second.length > 0;
    const bool has_phase = observation->raw || is_sum;
    const float scale = (float)sqrt(is_sum                            ? 2 * rl_link_esn0(use)
                                    : heard->is_complex && !has_phase ? dimensions
                                                                      : 1);
    RlGains gains;
    for (size_t done = 0; done < heard->fade_count;) {
        gains.first =
            (observation->raw ? 0 : use->waveform->training) + (uint32_t)done / per_symbol;
        gains.count =
            (uint32_t)RL_MIN(RL_GAIN_RUN, (heard->fade_count - done + per_symbol - 1) / per_symbol);
        rl_link_gains(use, antenna, &gains);
        for (size_t i = 0; i < (size_t)gains.count * per_symbol && done < heard->fade_count;
             i++, done++) {
            const float re = gains.re[i / per_symbol], im = gains.im[i / per_symbol];
            *row++ = scale * (has_phase ? re : sqrtf(re * re + im * im));
            if (heard->is_complex)
                *row++ = has_phase ? scale * im : 0;
        }
    }
}

static void record_samples(const Heard *heard, const RlObservation *observation,
                           const RlWaveform *waveform, size_t row) {
    const size_t count =
        rl_observation_layout(waveform, observation).samples / observation->antennas;
    const bool has_pairs =
        observation->raw || observation->second.length > 0 || waveform->bits_per_symbol > 1;
    const size_t step = heard->is_complex && !has_pairs ? 2 : 1;
    const size_t kept = RL_MIN(count, heard->samples->row_bytes / sizeof(float) / step);
    for (uint32_t antenna = 0; antenna < observation->antennas; antenna++) {
        float *samples = rl_array_row(heard->samples, row, 0, antenna);
        for (size_t i = 0; i < kept; i++)
            samples[step * i] = observation->samples[antenna * count + i];
    }
}

static void record_heard(RlRecorder *recorder, const RlFinishedFrame *frame, uint32_t node,
                         uint32_t slot) {
    const RlSlotRecord *record = &frame->record->slots[slot];
    const Heard *heard = &recorder->heard[node][slot];
    RlObservation *observation = &recorder->observation;
    const RlTransmission *from[2];
    const uint32_t count = rl_slot_heard(recorder->plan, record, node, from);
    if (count == 0)
        return;
    rl_air_transmit(frame->air, record, frame->signals[slot], node, NULL, observation);
    record_samples(heard, observation, &from[0]->waveform, frame->ticket);
    for (uint32_t i = 0; i < count; i++) {
        const RlLinkUse use = rl_air_use(frame->air, from[i], node, record->start);
        if (count == 1)
            rl_receiver_llrs(use.receiver, use.waveform, observation, recorder->llrs);
        else
            rl_superposed_llrs((const RlWaveform *[]){&from[0]->waveform, &from[1]->waveform},
                               observation, i, (RlInterference){0}, recorder->llrs);
        memcpy(rl_array_row(heard->llrs, frame->ticket, from[i]->choice, 0), recorder->llrs,
               (i ? observation->second : observation->format).length * sizeof(float));
        for (uint32_t antenna = 0; antenna < observation->antennas; antenna++)
            record_fades(heard, observation, &use, antenna,
                         rl_array_row(heard->fades, frame->ticket, from[i]->choice, antenna));
        *(float *)rl_array_row(heard->noise, frame->ticket, 0, 0) =
            observation->raw                     ? (float)(1 / (2 * rl_link_esn0(&use)))
            : rl_model_is_noisy(use.link->model) ? observation->noise_variance
                                                 : 0;
    }
}

void rl_recorder_record(RlRecorder *recorder, const RlFinishedFrame *frame) {
    const RlPlan *plan = recorder->plan;
    for (size_t flow = 0; flow < plan->flow_count; flow++)
        memcpy(rl_array_row(recorder->messages[flow], frame->ticket, 0, 0),
               frame->sent + flow * plan->code->k, plan->code->k);
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        record_slot(recorder, frame, slot);
    for (uint32_t node = 0; node < plan->network.node_count; node++)
        RL_FOR_EACH (slot, plan->listens[node])
            record_heard(recorder, frame, node, slot);
}
