#include "node/payload_batch.h"

#include <string.h>

#include "base/memory.h"
#include "node/protocol.h"
#include "node/record_message.h"
#include "phy/observation.h"

/// A batch leaves in one system call, and wakes its receiver once.
enum { MOST_WIRE_BYTES = 8 * RL_LARGEST_DATAGRAM };

RlPayloadBatch *rl_payload_batch_create(const RlPlan *plan, uint32_t delivery_bytes) {
    RlPayloadBatch *batch = RL_NEW(RlPayloadBatch, 1);
    batch->plan = plan;
    batch->delivery_bytes = delivery_bytes;
    batch->meters = RL_NEW(RlLinkMeter, plan->network.link_count);
    for (size_t i = 0; i < RL_COUNT(batch->bits); i++)
        batch->bits[i] = RL_NEW(RlBit, rl_plan_longest(plan));
    return batch;
}

void rl_payload_batch_destroy(RlPayloadBatch *batch) {
    for (RlPayloadBatch *next; batch; batch = next) {
        next = batch->next;
        free(batch->meters);
        free(batch->bytes);
        free(batch->packed);
        free(batch->bits[0]);
        free(batch->bits[1]);
        free(batch);
    }
}

void rl_payload_batch_start(RlPayloadBatch *batch, uint32_t node, uint32_t point, uint32_t credit) {
    batch->node = node;
    batch->point = point;
    batch->wire_limit = RL_MIN(credit / 2, MOST_WIRE_BYTES);
    batch->count = batch->sent = batch->wire_bytes = batch->needed = 0;
    RL_FOR_EACH (slot, batch->plan->listens[node])
        batch->slot_floats[slot] = rl_air_capacity(batch->plan, node, slot);
}

/// The holes of one payload follow one another, and it is made once for all.
static bool repeats_payload(const RlPayloadBatch *batch, size_t index, RlByteRange range) {
    return index > 0 && batch->items[index - 1].range.ticket == range.ticket &&
           batch->items[index - 1].range.item == range.item;
}

static size_t most_bytes(const RlPayloadBatch *batch, uint32_t item) {
    return item == RL_RECORD_ITEM ? RL_RECORD_BYTES + RL_MAX_DIRECTIONS * batch->delivery_bytes
                                  : batch->slot_floats[item] * sizeof(float);
}

static size_t likely_bytes(const RlPayloadBatch *batch, uint32_t item) {
    const uint32_t bits = batch->plan->network.nodes[batch->node].receiver.sample_bits;
    return item == RL_RECORD_ITEM
               ? batch->delivery_bytes
               : (batch->slot_floats[item] - RL_RANDOM_GROUP) * (bits ? bits / 8 : sizeof(float));
}

RlBatchItem *rl_payload_batch_add(RlPayloadBatch *batch, const RlAirFrame *frame,
                                  RlByteRange range) {
    const bool is_new = !repeats_payload(batch, batch->count, range);
    const size_t size = is_new ? likely_bytes(batch, range.item) : 0;
    if (batch->count == RL_BATCH_ITEMS ||
        (batch->count > 0 && size > 0 && batch->wire_bytes + size > batch->wire_limit))
        return NULL;
    batch->wire_bytes += size;
    batch->needed += is_new ? rl_round_up(most_bytes(batch, range.item), RL_ALIGNMENT) : 0;
    RlBatchItem *item = &batch->items[batch->count++];
    item->frame = frame;
    item->range = range;
    item->is_metered = false;
    return item;
}

static void make_record(const RlPayloadBatch *batch, const RlAirFrame *frame, RlPayload *payload) {
    RL_FOR_EACH (flow, rl_remote_flows(batch->plan, &frame->order.grant)) {
        memcpy(payload->bytes + payload->size,
               frame->deliveries + (size_t)flow * batch->delivery_bytes, batch->delivery_bytes);
        payload->size += batch->delivery_bytes;
    }
    payload->size +=
        rl_record_pack(batch->plan, &frame->walk->record, payload->bytes + payload->size);
}

static void load_signals(RlPayloadBatch *batch, const RlSlotRecord *record,
                         const RlSlotSignals *slot, RlSignal *signals) {
    for (uint32_t i = 0; i < record->count; i++) {
        const RlTransmission *transmission =
            &batch->plan->transmissions[record->sent[i].transmission];
        const bool as_samples = transmission->operation->sends_samples;
        signals[i] = rl_signal_in(transmission, as_samples ? slot->bytes[i] : batch->bits[i]);
        signals[i].format = slot->formats[i];
        if (!as_samples)
            rl_bits_unpack(slot->bytes[i], signals[i].format.length, signals[i].bits);
    }
}

static void make_observation(RlPayloadBatch *batch, RlBatchItem *item) {
    const RlPlan *plan = batch->plan;
    const RlSlotRecord *record = &item->frame->walk->record.slots[item->range.item];
    RlPayload *payload = &item->payload;
    RlSignal signals[2];
    load_signals(batch, record, &item->frame->slots[item->range.item], signals);
    payload->header.samples = (float *)(void *)payload->bytes;
    rl_air_transmit(&item->frame->air, record, signals, batch->node,
                    item->is_metered ? batch->meters : NULL, &payload->header);
    const RlTransmission *heard[2];
    const uint32_t count = rl_slot_heard(plan, record, batch->node, heard);
    for (uint32_t i = 0; i < count; i++)
        payload->transmissions[i] = (uint32_t)(heard[i] - plan->transmissions);
    payload->size = (uint32_t)rl_observation_bytes(&heard[0]->waveform, &payload->header);
    if (!rl_observation_is_packed(&payload->header))
        return;
    if (!batch->packed)
        batch->packed = rl_resize(NULL, batch->capacity, 1);
    rl_observation_pack(&heard[0]->waveform, &payload->header, batch->packed);
    memcpy(payload->bytes, batch->packed, payload->size);
}

static void prefetch_inputs(const RlBatchItem *item) {
    enum { FIRST_BYTES = 512 };
    if (item->range.item != RL_RECORD_ITEM)
        rl_prefetch(item->frame->slots[item->range.item].bytes[0], FIRST_BYTES);
}

void rl_payload_batch_make(RlPayloadBatch *batch) {
    if (batch->capacity < batch->needed) {
        free(batch->bytes);
        free(batch->packed);
        batch->capacity = batch->needed;
        batch->bytes = RL_NEW(uint8_t, batch->capacity);
        batch->packed = NULL;
    }
    memset(batch->meters, 0, batch->plan->network.link_count * sizeof(RlLinkMeter));
    uint8_t *place = batch->bytes;
    for (size_t i = 0; i < batch->count; i++) {
        RlBatchItem *item = &batch->items[i];
        if (repeats_payload(batch, i, item->range)) {
            item->payload = item[-1].payload;
            continue;
        }
        if (i + 1 < batch->count)
            prefetch_inputs(item + 1);
        item->payload = (RlPayload){.bytes = place};
        if (item->range.item == RL_RECORD_ITEM)
            make_record(batch, item->frame, &item->payload);
        else
            make_observation(batch, item);
        place += rl_round_up(item->payload.size, RL_ALIGNMENT);
    }
}
