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

/// Some bytes of one payload.
typedef struct {
    uint64_t ticket;
    uint32_t item, offset, end;
} RlByteRange;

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

/// What a payload shares with others of its kind, as the wire has it. It points into itself.
typedef struct {
    Wire__Header message;
    Wire__Format formats[2];
    Wire__Answer answer;
    RlWireFlows flows;
} RlWireHeader;

Wire__Header *rl_payload_header(const RlPayload *payload, RlWireHeader *wire);

/// The most bytes that this header takes in a batch.
size_t rl_payload_header_size(const RlPayload *payload);
bool rl_payloads_share_header(const RlPayload *a, const RlPayload *b);

/// An observation's own levels: the link's noise variance and each antenna's fade, unless the
/// receiver learns those, and then the step of a converter.
enum { RL_MAX_LEVELS = RL_MAX_ANTENNAS + 2 };

/// Writes them, and returns how many.
size_t rl_payload_levels(const RlPayload *payload, float *levels);
size_t rl_header_level_count(const Wire__Header *header);

/// All that a datagram says of a payload beside its bytes.
typedef struct {
    const Wire__Header *header;
    const float *levels;
    uint32_t iterations; ///< of an answer
    uint64_t claim;      ///< likewise
} RlSideInformation;

/// Returns false if it cannot be right.
bool rl_payload_describe(RlPayload *payload, const RlSideInformation *side);

/// The bytes that a signal takes.
static inline uint32_t rl_signal_size(const RlTransmission *transmission, RlSignalFormat format) {
    return (uint32_t)(transmission->operation->sends_samples
                          ? rl_signal_floats(transmission, format) * sizeof(float)
                          : rl_packed_size(format.length));
}
