/// Compares what arrived with what was sent.
#pragma once

#include "engine/importance.h"
#include "plan/walk.h"

/// What became of one frame.
typedef struct {
    uint64_t frame;
    uint64_t hash;       ///< of its number and the delivered bits
    uint32_t bit_errors; ///< of all flows
    uint32_t iterations;
    uint32_t symbols; ///< of the slots that were not cancelled, with their training
    uint32_t relay_bits;
    RlNodeSet relays_decoded, relays_wrong;
    bool undetected; ///< a flow with errors was accepted
    bool weighted;
    double weight; ///< by importance sampling
    double memory; ///< the plan's
    uint32_t flow_count;
    uint32_t flow_bit_errors[RL_MAX_FLOWS];
    uint64_t made[RL_MAX_TRANSMISSIONS / 64]; ///< a bit for each transmission
} RlOutcome;

/// Writes the random messages of some flows. Here and below, messages are k bits for each of the
/// plan's flows, one after another.
void rl_random_messages(const RlPlan *plan, RlFrameId frame, RlFlowSet flows, RlBit *messages);

/// Fills in the hashes and the bit errors of some flows' results.
void rl_score_flows(const RlPlan *plan, RlFrameId frame, RlFlowSet flows, const RlBit *sent,
                    const RlBit *delivered, RlFlowResult *results);

/// For a record whose flows are all scored. `importance` is NULL for plain sampling.
RlOutcome rl_score_frame(const RlPlan *plan, const RlImportance *importance, RlFrameId frame,
                         const RlRecord *record, const RlBit *sent);
