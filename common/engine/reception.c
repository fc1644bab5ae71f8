#include "engine/reception.h"

#include <string.h>

#include "base/memory.h"
#include "phy/amplifier.h"
#include "phy/demapper.h"
#include "phy/observation.h"
#include "phy/superposition.h"

RlReception rl_reception_create(const RlPlan *plan, RlEncoder *encoder) {
    return (RlReception){.plan = plan, .encoder = encoder};
}

void rl_reception_release(RlReception *reception) {
    free(reception->message);
    free(reception->bits);
    free(reception->llr);
    free(reception->spare);
    for (uint32_t i = 0; i < RL_MAX_SLOTS; i++) {
        free(reception->inputs[i]);
        free(reception->reliabilities[i]);
    }
}

/// Most plans need few of the buffers, and a slot may be long.
static float *llr_buffer(const RlReception *reception, float **buffer) {
    if (!*buffer)
        *buffer = RL_NEW(float, rl_plan_longest(reception->plan));
    return *buffer;
}

static RlBit *bit_buffer(RlReception *reception) {
    if (!reception->bits) {
        reception->bits = RL_NEW(RlBit, rl_plan_longest(reception->plan));
        reception->message = RL_NEW(RlBit, reception->plan->code->k);
    }
    return reception->bits;
}

/// What a part has of the known share of a sum.
static const RlBit *known_bits(RlReception *reception, const RlTask *task, RlFlowSet sum,
                               uint32_t part) {
    RlBit *bits = bit_buffer(reception);
    rl_knowledge_get(task->knowledge, sum, reception->message);
    rl_encoder_load(reception->encoder, reception->message);
    rl_encoder_emit(reception->encoder, part, bits);
    return bits;
}

/// Where both signals have the same bits, the terms that couple them are the same for a 0 and a 1.
/// What is left of each is linear: the mean of its LLRs when the other is all 0 and all 1.
static void aligned_llrs(RlReception *reception, const RlWaveform *const waveforms[2],
                         const RlObservation *heard, uint32_t index, float *llr) {
    const size_t length = heard->format.length;
    float *other = llr_buffer(reception, &reception->spare);
    RlBit *bits = bit_buffer(reception);
    for (RlBit bit = 0; bit < 2; bit++) {
        memset(bits, bit, length);
        rl_superposed_llrs(waveforms, heard, index, (RlInterference){.bits = bits},
                           bit ? other : llr);
    }
    for (size_t i = 0; i < length; i++)
        llr[i] = (llr[i] + other[i]) / 2;
}

/// Returns the LLRs' reliability.
static double demap(RlReception *reception, const RlTask *task, const RlEvidence *evidence,
                    const RlObservation *heard, float *llr) {
    const RlTransmission *const *signals = evidence->heard;
    if (evidence->demapping == RL_DEMAP_ALONE)
        return rl_receiver_llrs(&reception->plan->network.nodes[task->step.node].receiver,
                                &signals[0]->waveform, heard, llr);
    const RlWaveform *const waveforms[] = {&signals[0]->waveform, &signals[1]->waveform};
    const RlTransmission *other = signals[!evidence->index];
    RlInterference interference = {0};
    if (evidence->demapping == RL_DEMAP_XOR) {
        rl_superposed_xor_llrs(waveforms, heard, llr);
        return INFINITY;
    }
    if (evidence->demapping == RL_DEMAP_ALIGNED) {
        aligned_llrs(reception, waveforms, heard, evidence->index, llr);
        return INFINITY;
    }
    if (evidence->demapping == RL_DEMAP_CANCELLED)
        interference.bits = known_bits(reception, task, other->flows, other->part);
    return rl_superposed_llrs(waveforms, heard, evidence->index, interference, llr);
}

RL_VECTORISED static void flip(const RlBit *restrict bits, size_t count, float *restrict llr) {
    for (size_t i = 0; i < count; i++)
        llr[i] = bits[i] ? -llr[i] : llr[i];
}

/// Clears all but the `count` values from `first`, unless that is done. Returns whether it was not.
static bool start_around(RlLlrSum *sum, size_t first, size_t count) {
    if (sum->is_started)
        return false;
    memset(sum->values, 0, first * sizeof(float));
    memset(sum->values + first + count, 0, (sum->count - first - count) * sizeof(float));
    sum->is_started = true;
    return true;
}

float *rl_llr_sum_values(RlLlrSum *sum) {
    start_around(sum, 0, 0);
    return sum->values;
}

void rl_reception_add(RlReception *reception, RlTask *task, const RlEvidence *evidence,
                      RlLlrSum *sum, size_t offset) {
    const RlPlan *plan = reception->plan;
    const RlTransmission *transmission = evidence->heard[evidence->index];
    const RlColumns *columns = &plan->distributed.parts[transmission->part].columns;
    const RlObservation *heard = task->observe(task, transmission->slot);
    if (columns->run_count == 1 && evidence->demapping == RL_DEMAP_ALONE &&
        evidence->unknown == evidence->sum) {
        const size_t first = offset + columns->runs[0].first;
        (start_around(sum, first, heard->format.length) ? rl_receiver_llrs : rl_receiver_add_llrs)(
            &plan->network.nodes[task->step.node].receiver, &transmission->waveform, heard,
            sum->values + first);
        return;
    }
    float *llr = llr_buffer(reception, &reception->llr);
    demap(reception, task, evidence, heard, llr);
    if (evidence->unknown != evidence->sum)
        flip(known_bits(reception, task, evidence->sum, transmission->part), columns->count, llr);
    rl_columns_add_llrs(columns, llr, rl_llr_sum_values(sum) + offset);
}

bool rl_reception_add_described(RlReception *reception, const RlTask *task,
                                const RlEvidence *evidence, const RlWork *work, float *word) {
    const RlTransmission *transmission = work->transmission;
    const RlColumns *columns = &reception->plan->distributed.parts[transmission->part].columns;
    float *llr = llr_buffer(reception, &reception->llr), *next = llr;
    for (const RlRun *run = columns->runs; run < columns->runs + columns->run_count; run++) {
        memcpy(next, word + run->first, run->length * sizeof *word);
        next += run->length;
    }
    const RlBit *known = evidence->unknown != evidence->sum
                             ? known_bits(reception, task, evidence->sum, transmission->part)
                             : NULL;
    if (known)
        flip(known, columns->count, llr);
    if (!transmission->operation->restore(work, llr))
        return false;
    if (known)
        flip(known, columns->count, llr);
    rl_columns_add_llrs(columns, llr, word);
    return true;
}

/// Every sender has unit power on average.
static void measure_power(const RlLink *link, const RlObservation *heard, RlInput *input) {
    const RlSignalFormat format = heard->format;
    const double noise = RL_MAX(heard->noise_variance, 1e-30);
    const double sent = format.decisions == RL_NO_DECISIONS
                            ? (double)format.gain * format.gain + format.noise_variance
                            : 1;
    input->snr = sent * rl_observation_fade_power(&input->transmission->waveform, heard) / noise;
    input->mean_snr = heard->antennas * rl_link_mean_power(link) / noise;
}

static void combine_input(RlReception *reception, uint32_t node, const RlObservation *heard,
                          uint32_t buffer, RlInput *input) {
    const RlPlan *plan = reception->plan;
    const RlCombined combined = rl_combine_slot(
        &plan->network.nodes[node].receiver, &input->transmission->waveform, heard,
        reception->inputs[buffer],
        plan->fades_vary ? llr_buffer(reception, &reception->reliabilities[buffer]) : NULL);
    input->reliabilities = combined.reliabilities;
    input->reliability = combined.reliability;
    measure_power(rl_link_to(plan, input->transmission, node)->at_point, heard, input);
}

static void deinterleave(RlReception *reception, const RlColumns *order, float *llr) {
    float *heard = llr_buffer(reception, &reception->llr);
    memcpy(heard, llr, order->count * sizeof *llr);
    memset(llr, 0, order->count * sizeof *llr);
    rl_columns_add_llrs(order, heard, llr);
}

RlInput rl_reception_input(RlReception *reception, RlTask *task, const RlTransmission *user,
                           uint32_t slot, uint32_t buffer) {
    RlEvidence evidence = rl_evidence_to_forward(reception->plan, task, slot);
    const RlObservation *heard = task->observe(task, slot);
    float *llr = llr_buffer(reception, &reception->inputs[buffer]);
    RlInput input = {.transmission = evidence.heard[evidence.index],
                     .llr = llr,
                     .length = evidence.index ? heard->second.length : heard->format.length};
    if (user->operation->amplifies) {
        combine_input(reception, task->step.node, heard, buffer, &input);
        return input;
    }
    input.reliability = demap(reception, task, &evidence, heard, llr);
    if (evidence.demapping == RL_DEMAP_ALIGNED) {
        float *second = llr_buffer(reception, &reception->llr);
        evidence.index = 1;
        demap(reception, task, &evidence, heard, second);
        for (size_t i = 0; i < input.length; i++)
            llr[i] += second[i];
    }
    if (user->has_own_decoder && input.transmission->order.count > 0)
        deinterleave(reception, &input.transmission->order, llr);
    return input;
}
