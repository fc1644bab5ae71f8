/// A plan: what is sent in a frame, by whom, and under which conditions.
///
/// It is made in three steps. A scheme's reader fills in the slots. rl_plan_check() refuses a plan
/// that cannot work, and works out who listens to what; theory can start from there.
/// rl_plan_build() then makes the codes. After that it is read-only, so threads share it.
#pragma once

#include "code/family.h"
#include "plan/distributed.h"
#include "plan/network.h"

/// A bit for each slot.
typedef uint64_t RlSlotSet;

/// A bit for each flow. As a *sum*, it stands for the XOR of those flows' messages.
typedef uint32_t RlFlowSet;

/// One message in each frame, from one node to another.
typedef struct {
    const char *name;
    uint32_t from, to; ///< nodes
    uint64_t key;      ///< of its random messages
    RlPlace place;
} RlFlow;

typedef struct RlOperation RlOperation;

/// One thing that one node may send in one slot.
typedef struct {
    const RlOperation *operation;
    void *settings; ///< the operation's own
    RlPlace place;
    json_t *resolved; ///< its keys, borrowed; for defaults that depend on the code
    uint32_t slot, choice, sender;
    RlFlowSet flows;      ///< it carries their sum
    RlSlotSet heard;      ///< the slots that it forwards; 0 if it is made from the message
    double stretch[2];    ///< of the operation's bits, as shares from 0 to 1
    double power;         ///< as a multiple of Es
    bool forwards_always; ///< it is made from the decoder's guess if the checks fail
    RlWaveform waveform;

    // From rl_plan_check().
    bool is_relayed; ///< its sender does not originate all of its flows
    bool is_first;   ///< of some flow
    bool is_shaped;
    bool has_own_decoder; ///< its receiver uses the operation's `decode`

    // From rl_plan_build().
    uint32_t part;       ///< of the distributed code: the bits that it tells of
    uint32_t first_bit;  ///< where its stretch starts
    uint32_t whole_bits; ///< of which that is a stretch
    uint32_t bits;       ///< its nominal length
    uint32_t capacity;   ///< its largest length
    bool gain_may_vary;  ///< it amplifies what may have met a changing fade
    /// Where the interleaver took each bit of its slot from; empty if there is none.
    RlColumns order;
} RlTransmission;

typedef enum { RL_PICK_MAX_MIN, RL_PICK_FIRST_HOP, RL_PICK_LAST_HOP } RlPick;

extern const char *const rl_pick_names[];

/// A range of a link's strength, as ratios. Without a link it always holds.
typedef struct {
    const RlLinkSettings *link;
    double min, max;
} RlLinkCondition;

/// A transmission as a topology writes it: one for each node in its `from`.
typedef struct {
    RlLinkCondition condition;
    RlPick pick;
    uint32_t first, count; ///< transmissions
} RlAlternative;

/// An alternative and its chain of `else`. The first that can be made is made.
typedef struct {
    uint32_t first, count; ///< alternatives
} RlChoice;

typedef struct {
    RlChoice choices[2]; ///< two if it is `together`
    uint32_t choice_count;
    RlNodeSet unless_decoded;
    RlPlace place;
    uint32_t first, count; ///< all of its transmissions
    RlFlowSet flows;       ///< that any of them carries
} RlSlot;

typedef struct { // NOLINT(clang-analyzer-optin.performance.Padding): there is one
    uint64_t seed;
    RlPlace place;
    bool is_custom;   ///< the topology lists the slots itself
    bool is_mirrored; ///< a named scheme runs both ways, as a flow for each
    RlNetwork network;
    RlCodeDesign code_design;
    RlCrc crc;
    RlWaveform waveform; ///< the topology's modulation and training, unshaped
    bool interleaves;    ///< the bits of each transmission that is made from the message
    double symbol_rate;  ///< of the air's clock; 0 if the topology gives none
    struct {
        double fraction, boost; ///< 0 and 1 without shaping
    } shaping;

    RlFlow flows[RL_MAX_FLOWS];
    uint32_t flow_count;
    bool names_flows; ///< the topology has `flows`, or is mirrored
    RlSlot slots[RL_MAX_SLOTS];
    uint32_t slot_count;
    RlAlternative *alternatives;
    uint32_t alternative_count;
    RlTransmission *transmissions;
    uint32_t transmission_count;

    // From rl_plan_check().
    RlFlowSet originates[RL_MAX_NODES], receives[RL_MAX_NODES];
    RlSlotSet listens[RL_MAX_NODES];  ///< the slots that a node may use
    uint32_t last_slot[RL_MAX_NODES]; ///< in which it may act; `slot_count` if it receives a flow
    RlNodeSet decoders;               ///< the nodes that may decode
    RlNodeSet relaying;    ///< the relays, and any other node that may send another's flow
    bool forwards_always;  ///< some transmission does
    bool varying_length;   ///< some transmission has it
    bool has_own_decoders; ///< some transmission has one

    // From rl_plan_build().
    RlCode *code;
    uint64_t frame_symbols; ///< nominal, with training
    bool fades_vary;        ///< some link's may change within a slot
    double memory; ///< the frames for which some link stays alike; 0 if they are independent
    RlDistributedCode distributed;
    uint64_t files_hash; ///< of the codes that operations read from files; 0 if there are none
    RlCrc even_crc;      ///< which holds in the sum of an even number of messages
    bool corrected;      ///< engine 1 gave wrong counts for this topology
} RlPlan;

bool rl_plan_check(RlPlan *plan, RlError *error);

/// For a plan that has its `code`, which it then owns.
bool rl_plan_build(RlPlan *plan, RlCache *cache, RlError *error);

void rl_plan_release(RlPlan *plan);

/// Runs the statement after it with `item` pointing at each of `count` transmissions.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define RL_FOR_TRANSMISSIONS(item, plan, first, count)                                             \
    for (RlTransmission *item = (plan)->transmissions + (first), *item##_end = item + (count);     \
         item < item##_end; item++)
// NOLINTEND(bugprone-macro-parentheses)
#define RL_FOR_PLAN(item, plan) RL_FOR_TRANSMISSIONS (item, plan, 0, (plan)->transmission_count)
#define RL_FOR_SLOT(item, plan, slot)                                                              \
    RL_FOR_TRANSMISSIONS (item, plan, (plan)->slots[slot].first, (plan)->slots[slot].count)

/// The transmission that gives a slot its nominal length.
static inline const RlTransmission *rl_slot_first(const RlPlan *plan, uint32_t slot) {
    return &plan->transmissions[plan->slots[slot].first];
}

/// The link over which a node hears a transmission, or NULL.
static inline const RlLinkSettings *rl_link_to(const RlPlan *plan,
                                               const RlTransmission *transmission, uint32_t node) {
    return plan->network.between[transmission->sender][node];
}

/// Whether a node may hear a transmission, and has a use for its slot.
static inline bool rl_listens_to(const RlPlan *plan, const RlTransmission *transmission,
                                 uint32_t node) {
    return rl_link_to(plan, transmission, node) &&
           rl_set_has(plan->listens[node], transmission->slot);
}

/// Whether a forwarding transmission may be made from `input`.
bool rl_is_input(const RlPlan *plan, const RlTransmission *forwarding, const RlTransmission *input);

/// The first such input; NULL if there is none.
const RlTransmission *rl_first_input(const RlPlan *plan, const RlTransmission *forwarding);

/// The time on the air of so many bits of a transmission, with its training.
static inline uint32_t rl_air_symbols(const RlTransmission *transmission, uint32_t bits) {
    return rl_waveform_symbols(&transmission->waveform, bits) + transmission->waveform.training;
}

/// The names of a set of flows, for messages: "a", or "a xor b".
typedef struct {
    char text[RL_MAX_FLOWS * (RL_MAX_NAME_BYTES + 5)];
} RlSumText;
RlSumText rl_sum_text(const RlPlan *plan, RlFlowSet flows);

/// The same as `of` has it: a name, or a list. The caller owns it.
json_t *rl_sum_json(const RlPlan *plan, RlFlowSet flows);

// The rest is for a built plan.

/// The information bits of a frame, over all flows.
static inline uint32_t rl_plan_message_bits(const RlPlan *plan) {
    return plan->flow_count * plan->code->k;
}

/// The nominal bits of all slots.
double rl_plan_nominal_bits(const RlPlan *plan);

/// The most bits that any transmission has.
uint32_t rl_plan_longest(const RlPlan *plan);

/// Eb over Es: the nominal energy of all slots, for each information bit.
double rl_plan_energy_per_bit(const RlPlan *plan);

/// A hash of the code and of its extensions.
uint64_t rl_plan_code_hash(const RlPlan *plan);

/// A hash of the contents of the links' files; 0 if they have none.
uint64_t rl_plan_traces_hash(const RlPlan *plan);

/// The random message of one flow in a frame, with its CRC.
void rl_plan_message(const RlPlan *plan, uint32_t flow, RlFrameId frame, RlBit *message);
