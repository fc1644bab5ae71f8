/// The links of a plan at one value of the sweep, with a value for each of their fades.
///
/// SNRs here are for each real value of the topology's modulation, with the power of the sending
/// node, and summed over the receiver's antennas.
#pragma once

#include "theory/coherence.h"
#include "theory/reception.h"

/// The fades of one link, or of both of its directions. They are independent and alike.
typedef struct {
    const RlLinkSettings *link;
    RlFading fading;
    uint32_t antennas;
    RlFadeLaw law;
    RlCoherence coherence;
    uint32_t first; ///< of its fades, which come slot by slot
    double mean;    ///< SNR
} RlFadeGroup;

typedef struct {
    uint32_t group;
    double snr;
} RlFade;

typedef struct {
    RlReception mean;
    /// If it fades, its SNR is `scale` times the sum of a fade of each group. The second is for the
    /// antennas that one end of a `both_ways` link has more than the other.
    uint32_t first_group, group_count;
    double scale;
} RlLinkBudget;

typedef struct {
    const RlPlan *plan;
    RlLinkBudget *links; ///< as the network lists them
    RlFadeGroup *groups; ///< by receiver, and then by sender
    RlFade *fades;
    uint32_t group_count, fade_count;
    /// For each fade, if some slot has two senders: its complex gains, scaled to length 1.
    RlComplex (*directions)[RL_MAX_ANTENNAS];
} RlBudget;

/// At level 0. See system.h for levels.
RlBudget rl_budget_create(const RlPlan *plan);
void rl_budget_release(RlBudget *budget);

/// It leaves every fade at its mean.
void rl_budget_set_level(RlBudget *budget, double level);

/// Whether a frame meets few enough fades to be in outage by chance.
static inline bool rl_budget_fades(const RlBudget *budget) {
    return budget->fade_count > 0;
}

/// Whether some link does more than to erase.
bool rl_budget_has_noise(const RlBudget *budget);

/// A symbol of a slot on a link.
typedef struct {
    const RlLinkSettings *link;
    uint32_t slot, symbol;
} RlLinkMoment;

/// Lists the fades that it depends on, and returns their number.
uint32_t rl_budget_list_fades(const RlBudget *budget, RlLinkMoment moment, uint32_t fades[2]);

/// With the present values of those.
RlReception rl_budget_receive(const RlBudget *budget, RlLinkMoment moment);

/// What the SNR of a link is multiplied by, for a transmission with its own power and modulation.
double rl_budget_factor(const RlBudget *budget, const RlLinkSettings *link,
                        const RlTransmission *transmission);

/// How a transmission reaches a node with every fade at its mean.
RlReception rl_budget_receive_mean(const RlBudget *budget, const RlTransmission *transmission,
                                   uint32_t node);

/// The inner product of the directions of two links into one node.
RlComplex rl_budget_correlation(const RlBudget *budget, RlLinkMoment first, RlLinkMoment second);

static inline const RlLinkBudget *rl_link_budget(const RlBudget *budget,
                                                 const RlLinkSettings *link) {
    return &budget->links[link - budget->plan->network.links];
}
