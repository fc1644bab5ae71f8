#include "node/frame_table.h"

#include "base/memory.h"
#include "node/record_message.h"
#include "phy/observation.h"
#include "plan/air.h"

RlFrameTable rl_frame_table_create(RlMember *member) {
    const RlPlan *plan = &member->endpoint.experiment->plan;
    RlFrameTable table = {.member = member, .plan = plan, .ring = RL_NEW(RlJob, member->ring_size)};
    for (uint32_t slot = 0; slot < plan->slot_count; slot++)
        table.pools[slot].buffer_size = sizeof(float) * rl_air_capacity(plan, member->node, slot);
    table.pools[plan->slot_count].buffer_size =
        RL_RECORD_BYTES + RL_MAX_DIRECTIONS * rl_delivery_bytes(member->endpoint.experiment);
    return table;
}

void rl_frame_table_release(RlFrameTable *table) {
    for (RlJob *job = table->ring; job < table->ring + table->member->ring_size; job++) {
        for (uint32_t i = 0; job->inbound && i <= table->plan->slot_count; i++)
            rl_inbound_release(&job->inbound[i], &table->pools[i]);
        rl_task_release(&job->task);
        rl_knowledge_release(&job->knowledge);
        free(job->inbound);
        free(job->slots);
        free(job->task.delivered);
        free(job->signal_buffer);
    }
    for (size_t i = 0; i < RL_COUNT(table->pools); i++)
        rl_pool_release(&table->pools[i]);
    free(table->ring);
}

void rl_frame_table_prefetch(const RlFrameTable *table, uint64_t ticket) {
    const RlJob *next = rl_frame_table_place(table, ticket + 1);
    rl_prefetch(rl_frame_table_place(table, ticket + 2), sizeof(RlJob));
    rl_prefetch(next->slots, RL_MIN(table->plan->slot_count, 4) * sizeof(RlSlotRecord));
    rl_prefetch(next->inbound, RL_MIN(table->plan->slot_count + 1, 4) * sizeof(RlInbound));
}

void rl_frame_table_drop_payloads(RlFrameTable *table, RlJob *job) {
    RL_FOR_EACH (slot, table->plan->listens[table->member->node])
        rl_inbound_reset(&job->inbound[slot], &table->pools[slot]);
    const uint32_t record = table->plan->slot_count;
    rl_inbound_reset(&job->inbound[record], &table->pools[record]);
}

static const RlObservation *observe(RlTask *task, uint32_t slot) {
    return &RL_CONTAINER_OF(task, RlJob, task)->inbound[slot].payload.header;
}

static void allocate(const RlFrameTable *table, RlJob *job) {
    const RlPlan *plan = table->plan;
    const uint32_t node = table->member->node;
    size_t signal_bytes = 0;
    RL_FOR_PLAN (transmission, plan)
        if (transmission->sender == node)
            signal_bytes = RL_MAX(signal_bytes, rl_signal_bytes(transmission));
    job->inbound = RL_NEW(RlInbound, plan->slot_count + 1);
    job->slots = RL_NEW(RlSlotRecord, plan->slot_count);
    job->knowledge = rl_knowledge_create(plan);
    job->signal_buffer = rl_allocate(1, signal_bytes);
    job->task = (RlTask){.slots = job->slots,
                         .observe = observe,
                         .knowledge = &job->knowledge,
                         .signal = &job->signal,
                         .delivered =
                             RL_NEW(RlBit, plan->receives[node] || node == plan->network.coordinator
                                               ? rl_plan_message_bits(plan)
                                               : 0)};
}

RlJob *rl_frame_table_open(RlFrameTable *table, RlOrder order) {
    RlJob *job = rl_frame_table_place(table, order.ticket);
    if (!job->inbound)
        allocate(table, job);
    rl_frame_table_drop_payloads(table, job);
    job->order = order;
    job->task.frame = order.frame;
    job->state = RL_JOB_WAITING;
    job->steps_done = 0;
    return job;
}

static bool needs_record(const RlFrameTable *table, const RlJob *job) {
    return rl_step_is_last(table->plan, &job->task.step);
}

static void submit_if_whole(RlFrameTable *table, RlJob *job) {
    RL_FOR_EACH (slot, job->task.step.heard)
        if (!job->inbound[slot].whole)
            return;
    if (needs_record(table, job) && !job->inbound[table->plan->slot_count].whole)
        return;
    job->state = RL_JOB_WORKING;
    table->member->load++;
    rl_task_push(&table->waiting, &job->task);
}

void rl_frame_table_begin(RlFrameTable *table, RlJob *job, const RlStep *step, double now) {
    job->task.step = *step;
    job->state = RL_JOB_FETCHING;
    job->signal =
        step->kind == RL_STEP_SEND
            ? rl_signal_in(&table->plan->transmissions[step->transmission], job->signal_buffer)
            : (RlSignal){0};
    RL_FOR_EACH (slot, step->heard)
        rl_inbound_expect(&job->inbound[slot], now);
    if (needs_record(table, job))
        rl_inbound_expect(&job->inbound[table->plan->slot_count], now);
    submit_if_whole(table, job);
}

void rl_frame_table_ask(RlFrameTable *table, RlJob *job, double now) {
    RlWanted wanted = {.subject = WIRE__SUBJECT__PAYLOAD};
    RL_FOR_EACH (slot, job->task.step.heard) {
        wanted.item = slot;
        rl_inbound_ask(&job->inbound[slot], &table->member->peer, job->order, &wanted, now);
    }
    wanted.item = RL_RECORD_ITEM;
    if (needs_record(table, job))
        rl_inbound_ask(&job->inbound[table->plan->slot_count], &table->member->peer, job->order,
                       &wanted, now);
}

/// Notes what was sent in a slot. Returns false unless the header describes the bytes, and
/// something that this receiver can get.
static bool take_observation(const RlFrameTable *table, uint32_t slot, RlPayload *payload,
                             RlSlotRecord *record) {
    const RlPlan *plan = table->plan;
    const RlReceiver *receiver = &plan->network.nodes[table->member->node].receiver;
    RlObservation *header = &payload->header;
    header->samples = (float *)(void *)payload->bytes;
    *record = (RlSlotRecord){.count = 1 + (header->second.length > 0)};
    for (uint32_t i = 0; i < record->count; i++) {
        const RlSignalFormat format = i ? header->second : header->format;
        if (payload->transmissions[i] >= plan->transmission_count)
            return false;
        const RlTransmission *transmission = &plan->transmissions[payload->transmissions[i]];
        if (transmission->slot != slot || !rl_listens_to(plan, transmission, table->member->node) ||
            (record->count == 2 && (transmission->choice != i || header->raw)) ||
            !rl_format_is_valid(transmission, format))
            return false;
        record->sent[i] =
            (RlSent){.transmission = payload->transmissions[i], .bits = format.length};
    }
    if (header->antennas == 0 || header->antennas > receiver->antennas ||
        (header->raw && (!receiver->learns || header->format.gain_varies)) ||
        (header->fades_vary && (header->raw || !plan->fades_vary)) ||
        (header->binary && (header->antennas > 1 || header->raw || header->fades_vary ||
                            header->format.gain_varies || record->count > 1)))
        return false;
    const RlWaveform *waveform = &plan->transmissions[payload->transmissions[0]].waveform;
    return payload->size == rl_observation_bytes(waveform, header);
}

/// Puts the floats in another buffer of the pool, in place of the packed bytes.
static void unpack_observation(const RlPlan *plan, RlPool *pool, RlPayload *payload) {
    payload->header.samples = rl_pool_take(pool);
    rl_observation_unpack(&plan->transmissions[payload->transmissions[0]].waveform, payload->bytes,
                          &payload->header);
    rl_pool_give(pool, payload->bytes);
    payload->bytes = (uint8_t *)payload->header.samples;
}

void rl_frame_table_accept(RlFrameTable *table, const RlFragment *fragment) {
    RlEndpoint *endpoint = &table->member->endpoint;
    RlJob *job = rl_frame_table_place(table, fragment->ticket);
    rl_frame_table_prefetch(table, fragment->ticket);
    const bool is_record = fragment->item == RL_RECORD_ITEM;
    const uint32_t index = is_record ? table->plan->slot_count : fragment->item;
    if (!is_record && index >= table->plan->slot_count) {
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        return;
    }
    if (job->order.ticket != fragment->ticket || job->state != RL_JOB_FETCHING) {
        const bool is_early = job->order.ticket != fragment->ticket || job->state == RL_JOB_WAITING;
        rl_endpoint_drop(endpoint, is_early ? RL_DROP_STALE : RL_DROP_REPEATED);
        return;
    }
    RlInbound *inbound = &job->inbound[index];
    if (!rl_inbound_accept(inbound, fragment, &table->pools[index], &endpoint->port.counters))
        return;
    if (is_record || take_observation(table, index, &inbound->payload, &job->slots[index])) {
        if (!is_record && rl_observation_is_packed(&inbound->payload.header))
            unpack_observation(table->plan, &table->pools[index], &inbound->payload);
        submit_if_whole(table, job);
    } else {
        rl_endpoint_drop(endpoint, RL_DROP_MALFORMED);
        rl_inbound_reset(inbound, &table->pools[index]);
    }
}

bool rl_frame_table_record(const RlFrameTable *table, const RlJob *job, RlRecord *record) {
    const RlPayload *payload = &job->inbound[table->plan->slot_count].payload;
    const size_t k = table->plan->code->k;
    size_t start = 0;
    RL_FOR_EACH (flow, rl_remote_flows(table->plan, &job->order.grant)) {
        rl_bits_unpack(payload->bytes + start, k, job->task.delivered + flow * k);
        start += rl_delivery_bytes(table->member->endpoint.experiment);
    }
    return start <= payload->size &&
           rl_record_unpack(table->plan, payload->bytes + start, payload->size - start, record);
}
