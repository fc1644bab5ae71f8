/// Which bits of a distributed code each transmission carries, and what a receiver can learn from
/// them. Sizes are in bits for each information bit.
///
/// Transmissions that carry the same bits in the same way share a *selection*. Block fading cuts a
/// selection into *intervals*, in each of which every link is steady. What a receiver has `heard`
/// of a word is an RlReception for each interval.
#pragma once

#include "plan/plan.h"
#include "theory/qam_levels.h"

/// The first `fraction` of a shaped transmission has `boost` times the energy of the rest.
typedef struct {
    double fraction, boost;
} RlShaping;

typedef struct {
    const RlTransmission *example; ///< the first that has it
    const RlTransmission *origin;  ///< which made those bits from the message
    double from, to;               ///< as shares of all the bits of that one's operation
    bool is_shaped;
    uint32_t alike; ///< the first selection with the same symbols
    uint32_t first_interval, interval_count;
    double size;
} RlSelection;

typedef struct {
    uint32_t selection;
    uint32_t first_symbol;
    double size;
} RlInterval;

/// One copy of a bit on the air.
typedef struct {
    uint32_t interval;
    uint8_t level; ///< in a label of QAM
    bool is_boosted;
} RlBitCopy;

/// All the bits that are sent in the same way. Punctured bits have no copies.
typedef struct {
    RlBitCopy *copies;
    uint32_t copy_count;
    bool known; ///< shortened
    double size;
} RlSegment;

/// A list of copies, as an index into a layout's tree of such lists. 0 is the empty one.
typedef uint32_t RlRoute;

typedef struct {
    const RlPlan *plan;
    RlShaping shaping;
    uint32_t *selection_of; ///< for each transmission
    RlSelection *selections;
    RlInterval *intervals;
    RlSegment *segments;
    uint32_t selection_count, interval_count, segment_count;

    struct RlRouteNode *routes;
    uint32_t route_count;
    RlQamLevels *qam[5]; ///< by the bits in a real value
} RlLayout;

/// Without segments. The plan must be built if rl_has_short_blocks().
RlLayout rl_layout_create(const RlPlan *plan, RlShaping shaping);
void rl_layout_release(RlLayout *layout);

/// A route with one copy more.
RlRoute rl_layout_extend(RlLayout *layout, RlRoute route, RlBitCopy copy);

/// Adds bits, and returns the segment that they join.
uint32_t rl_layout_add(RlLayout *layout, RlRoute route, bool known, double size);

/// After the last of those: `unit` is the size that they gave to one information bit.
void rl_layout_finish(RlLayout *layout, double unit);

static inline const RlSelection *rl_selection_of(const RlLayout *layout,
                                                 const RlTransmission *transmission) {
    return &layout->selections[layout->selection_of[transmission - layout->plan->transmissions]];
}

/// Whether a segment's bits are among those of the plan's first transmission.
bool rl_is_sent_first(const RlLayout *layout, size_t segment);

/// Whether the bits of that transmission can be enough to determine the word.
static inline bool rl_first_selection_suffices(const RlLayout *layout) {
    return layout->selections->size > 1 - 1e-9;
}

/// All the copies of a segment's bits, combined. Equal symbols of QAM combine before they are
/// demapped, and each then counts as the BPSK bit that tells as much.
RlReception rl_layout_receive(const RlLayout *layout, size_t segment, const RlReception *heard);

/// The mutual information for each information bit, less one: an ideal code decodes from 0 up.
double rl_layout_margin(const RlLayout *layout, const RlReception *heard);

/// The same, had every symbol been complex Gaussian. Binary links carry nothing here.
double rl_layout_gaussian_margin(const RlLayout *layout, const RlReception *heard);
