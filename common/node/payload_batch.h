/// The channel's heavy work: some payloads for one receiver, a few datagrams' worth. A worker
/// makes them from the frames' signals, with each link's fading, noise or erasures.
#pragma once

#include "net/peer.h"

/// The signals of one slot's record, as they came.
typedef struct {
    RlSignalFormat formats[2];
    uint8_t *bytes[2];
    RlNodeSet metered; ///< so that a repeat is not counted
} RlSlotSignals;

/// A frame at the channel. A worker reads only what no longer changes: the slots that are over and,
/// at the last step, the record.
typedef struct {
    RlOrder order;
    RlAir air;
    RlWalk *walk;
    RlSlotSignals *slots;
    uint8_t *deliveries; ///< what the nodes delivered of it, for each flow
} RlAirFrame;

typedef struct {
    const RlAirFrame *frame;
    uint32_t start; ///< which walk of the frame it is from
    bool is_metered;
    RlByteRange range;
    RlPayload payload; ///< once it is made
} RlBatchItem;

enum { RL_BATCH_ITEMS = 128 };

typedef struct RlPayloadBatch RlPayloadBatch;

struct RlPayloadBatch {
    const RlPlan *plan;
    uint32_t delivery_bytes;
    uint32_t node;
    uint32_t point;      ///< that is metered
    RlLinkMeter *meters; ///< for each link, of this batch alone
    size_t count, sent;
    RlPayloadBatch *next; ///< for whoever holds it

    size_t wire_bytes, wire_limit;    ///< about what its payloads take
    size_t needed, capacity;          ///< of `bytes`
    uint8_t *bytes, *packed;          ///< the second is for one payload
    size_t slot_floats[RL_MAX_SLOTS]; ///< rl_air_capacity() for the node
    RlBit *bits[2];
    RlBatchItem items[RL_BATCH_ITEMS];
};

RlPayloadBatch *rl_payload_batch_create(const RlPlan *plan, uint32_t delivery_bytes);

/// And those that follow it.
void rl_payload_batch_destroy(RlPayloadBatch *batch);

/// Empties it. It will take up to half of the receiver's credit, or else one payload.
void rl_payload_batch_start(RlPayloadBatch *batch, uint32_t node, uint32_t point, uint32_t credit);

/// Returns NULL if the batch is full.
RlBatchItem *rl_payload_batch_add(RlPayloadBatch *batch, const RlAirFrame *frame,
                                  RlByteRange range);

void rl_payload_batch_make(RlPayloadBatch *batch);
