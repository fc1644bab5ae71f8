/// What travels in fragments: a node's answer with its signal, an observation, or a frame's record.
#pragma once

#include "plan/air.h"
#include "plan/operation.h"
#include "wire.pb-c.h"

/// The number of a payload within its frame. An answer has that of its step among the node's own,
/// an observation that of its slot, and a record this one.
enum { RL_RECORD_ITEM = RL_MAX_SLOTS };

typedef struct {
    /// Its buffer is unused. Of a signal, only the format counts.
    RlObservation header;
    uint32_t transmissions[2]; ///< that an observation is of

    bool is_answer;
    bool lacks_earlier_steps; ///< the node was started again, and cannot answer
    uint32_t flow_count;      ///< the flows' results that the answer has
    RlAnswer answer;

    uint8_t *bytes;
    uint32_t size;
} RlPayload;

/// Flows' results as the wire has them.
typedef struct {
    Wire__FlowResults message;
    uint64_t hashes[RL_MAX_FLOWS];
    uint32_t bit_errors[RL_MAX_FLOWS];
} RlWireFlows;

/// Returns the message, which points into `wire`; NULL if `count` is 0.
Wire__FlowResults *rl_flows_to_wire(const RlFlowResult *flows, uint32_t count, RlWireFlows *wire);

/// Returns false if the message, which may be NULL, cannot be right.
bool rl_flows_from_wire(const Wire__FlowResults *message, RlFlowResult *flows);

/// A payload's header as the wire has it. It points into itself, and into the payload.
typedef struct {
    Wire__Header message;
    Wire__Format formats[2];
    Wire__Answer answer;
    RlWireFlows flows;
} RlWireHeader;

/// Returns the most bytes that it packs to.
size_t rl_payload_header(RlPayload *payload, RlWireHeader *wire);

/// The most that the header of an observation packs to.
enum { RL_OBSERVATION_FIELDS = 104 + RL_MAX_ANTENNAS * sizeof(float) };

/// Returns false if the header cannot be right.
bool rl_payload_take_header(RlPayload *payload, const Wire__Header *header);

/// The bytes that a signal takes.
static inline uint32_t rl_signal_size(const RlTransmission *transmission, RlSignalFormat format) {
    return (uint32_t)(transmission->operation->sends_samples
                          ? rl_signal_floats(transmission, format) * sizeof(float)
                          : rl_packed_size(format.length));
}
