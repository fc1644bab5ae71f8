/// A named scheme's plan as theory sees it: the source's slot, and then one for each relay.
#pragma once

#include "study/experiment.h"

typedef struct {
    const RlPlan *plan;
    unsigned slots;
    const RlOperation *later; ///< what the slots after the first send
    bool relays_decode;
    bool source_fills;    ///< a silent relay's slot
    double cooperation;   ///< the share of the word that the first slot leaves out
    uint32_t split_parts; ///< of split-extend
} RlOutline;

/// Whether a plan has that shape: its links lead forward, and it has one modulation.
bool rl_has_outline(const RlExperiment *experiment);

RlOutline rl_outline_of(const RlExperiment *experiment);
