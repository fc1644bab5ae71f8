/// The link budget of a topology at one point of its sweep: who hears whom, and how well.
///
/// Receivers are the relays in order, and then the destination. Sender 0 is the source, and
/// sender j is the relay that owns slot j.
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/bounds.h"

enum { RL_BUDGET_SLOTS = RL_MAX_RELAYS + 1 };

/// How a bit arrives: through Gaussian noise, and beside that exactly unless it is erased.
typedef struct {
    double snr;     ///< Es/N0 of one BPSK bit, as a power ratio; infinite on an ideal link
    double erasure; ///< 1 where there is no erasure link
} RlReception;

#define RL_NOT_HEARD ((RlReception){0, 1})

/// In bits.
double rl_reception_equivocation(RlReception reception);

typedef struct {
    unsigned relays;
    unsigned slots;  ///< one more than the relays, or 2 if the source stands in for a relay
    bool amplifying; ///< or else the relays decode
    bool fallback;   ///< the source fills the slot of a silent relay
    /// By receiver and sender, with the sender's power and all the receiver's antennas.
    RlReception links[RL_BUDGET_SLOTS][RL_BUDGET_SLOTS];
    /// A fading link's SNR is gamma distributed, with this shape: m times the antennas. Else 0.
    double shapes[RL_BUDGET_SLOTS][RL_BUDGET_SLOTS];
} RlBudget;

/// A set of senders, with bit j for sender j.
typedef uint32_t RlSenders;

#define RL_SOURCE_ALONE ((RlSenders)1)
#define RL_ALL_SENDERS (~(RlSenders)0)

/// Without any link.
RlBudget rl_budget_empty(unsigned relays, unsigned slots);

bool rl_budget_fades(const RlBudget *budget);
bool rl_budget_has_noise(const RlBudget *budget);

/// The first receiver that decodes; all later ones do too.
static inline unsigned rl_budget_first_decoder(const RlBudget *budget) {
    return budget->amplifying ? budget->relays : 0;
}

/// Fills `heard` for each slot. Amplifiers pass on slot 0 with its shaping, so all that they
/// deliver is counted there.
void rl_budget_hear(const RlBudget *budget, unsigned receiver, RlSenders senders,
                    RlReception *heard);

typedef struct {
    unsigned receiver, sender;
} RlLinkEnds;

enum { RL_MAX_LINKS = RL_BUDGET_SLOTS * (RL_BUDGET_SLOTS + 1) / 2 };

/// Lists the fading links on which that depends, and returns their number.
unsigned rl_budget_fading_hops(const RlBudget *budget, unsigned receiver, RlSenders senders,
                               RlLinkEnds *hops);
