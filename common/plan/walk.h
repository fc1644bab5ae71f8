/// The walk through a plan: the one place that says what happens next to a frame.
///
///     rl_walk_start(&walk, plan, strength, context);
///     while (walk.step.kind != RL_STEP_NONE)
///         rl_walk_advance(&walk, <what walk.step.node makes of walk.step>);
///
/// The in-process runner, the channel daemon and theory all follow it. It allocates nothing, may be
/// copied, and needs no code to be built.
#pragma once

#include "plan/plan.h"

typedef enum {
    RL_STEP_NONE,    ///< the frame is over
    RL_STEP_DECODE,  ///< say whether you hold `flows`, after decoding if you do not
    RL_STEP_SEND,    ///< make `transmission`, if you can
    RL_STEP_DELIVER, ///< give your best guess at each of `flows`, which end here
} RlStepKind;

/// Something for one node to do.
typedef struct {
    RlStepKind kind;
    uint32_t node;
    uint32_t slot;         ///< it is at the start of this one; past the last for a delivery
    uint32_t transmission; ///< to send
    RlFlowSet flows;
    bool as_sum;     ///< their XOR is enough
    RlSlotSet heard; ///< the slots that it may use
} RlStep;

/// Of two steps of one node.
static inline bool rl_steps_are_equal(const RlStep *a, const RlStep *b) {
    return a->kind == b->kind && a->slot == b->slot && a->transmission == b->transmission &&
           a->flows == b->flows && a->as_sum == b->as_sum && a->heard == b->heard;
}

/// How one flow arrived.
typedef struct {
    uint64_t hash; ///< of the frame's number and the delivered bits
    uint32_t bit_errors;
    bool accepted; ///< its checks, and its CRC, hold
} RlFlowResult;

/// What became of a step.
typedef struct {
    bool succeeded;       ///< the node holds the flows; or it has sent
    bool has_decoded_all; ///< it has tried to decode in this frame, and now holds all that it tried
    bool is_by_rule;      ///< a user's rule has decided it, so the node holds no more than before
    uint32_t iterations;
    uint32_t bits;                    ///< that it sent
    uint64_t claim;                   ///< the hash of a message that it relayed
    RlFlowResult flows[RL_MAX_FLOWS]; ///< those that it delivered
} RlAnswer;

/// A transmission that was made.
typedef struct {
    uint32_t transmission;
    uint32_t bits;
    uint64_t claim;
} RlSent;

typedef struct {
    RlSent sent[2];
    uint32_t count; ///< 0 if the slot was silent or cancelled
    uint32_t start; ///< in symbols from the frame's start
} RlSlotRecord;

/// All that has happened to a frame.
typedef struct {
    uint32_t slot_count; ///< that are over
    RlSlotSet cancelled;
    uint32_t symbols;    ///< of the slots that were not cancelled, with their training
    uint32_t iterations; ///< of the flows' destinations
    RlNodeSet decoded;   ///< the nodes that have decoded all that they tried
    RlFlowResult flows[RL_MAX_FLOWS];
    RlSlotRecord slots[RL_MAX_SLOTS];
} RlRecord;

/// The bytes of a record that are in use.
static inline size_t rl_record_size(uint32_t slot_count) {
    return offsetof(RlRecord, slots) + slot_count * sizeof(RlSlotRecord);
}

/// Notes what an answer says of its node and of the flows. rl_walk_advance() does this too.
void rl_record_answer(RlRecord *record, const RlPlan *plan, const RlStep *step,
                      const RlAnswer *answer);

/// The transmissions of a slot that reach a node. Returns how many.
uint32_t rl_slot_heard(const RlPlan *plan, const RlSlotRecord *slot, uint32_t node,
                       const RlTransmission *heard[2]);

/// A link's Es/N0 at the start of a slot, as a ratio: with its fade, and summed over the antennas.
typedef double RlStrength(void *context, const RlLinkSettings *link, uint32_t slot, uint32_t start);

/// What a frame of real traffic goes without.
typedef struct {
    /// The flows that have no data. Every node knows their messages, and a slot that has no other
    /// flow is cancelled.
    RlFlowSet idle;
    RlNodeSet down;                  ///< the nodes that do nothing
    RlNodeSet unheard[RL_MAX_NODES]; ///< for each node, the senders whose link to it is down
} RlAbsences;

static inline bool rl_is_unheard(const RlAbsences *absent, const RlLinkSettings *link) {
    return rl_set_has(absent->unheard[link->to], link->from);
}

typedef struct {
    const RlPlan *plan;
    const RlAbsences *absent;
    RlStrength *strength;
    void *context;
    RlStep step; ///< what is to be done now

    // Where it is in the current slot, or among the deliveries.
    RlNodeSet to_ask;
    bool all_hold;
    uint32_t choice, alternative;
    uint32_t candidates; ///< a bit for each that is still to be asked
    bool is_made;        ///< one of them has sent

    uint8_t holds[RL_MAX_NODES]; ///< the flows that each node is known to have
    RlRecord record;
} RlWalk;

void rl_walk_start(RlWalk *walk, const RlPlan *plan, RlStrength *strength, void *context);

/// The same, for a frame that lacks something. It borrows `absent`.
void rl_walk_start_without(RlWalk *walk, const RlPlan *plan, const RlAbsences *absent,
                           RlStrength *strength, void *context);

/// Takes the answer to `walk->step`, and goes on to the next step. The coordinator's delivery is
/// always the last, even if no flow ends there.
void rl_walk_advance(RlWalk *walk, const RlAnswer *answer);

/// Whether a step is that last one.
static inline bool rl_step_is_last(const RlPlan *plan, const RlStep *step) {
    return step->kind == RL_STEP_DELIVER && step->node == plan->network.coordinator;
}
