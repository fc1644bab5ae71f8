/// What a receiver learns from a compressing relay. The quantiser is the relay's own, and the
/// binning is ideal. Rates are in bits for each bit that is described.
#pragma once

#include "theory/forwarding.h"

/// Whether a transmission is compressed, and not in the lossless way of erasure links. Theory then
/// needs a built plan.
bool rl_is_quantised(const RlTransmission *transmission);
bool rl_plan_quantises(const RlPlan *plan);

/// Working memory for all of a plan's relays. The layout must outlive it.
typedef struct RlDescriber RlDescriber;

RlDescriber *rl_describer_create(const RlLayout *layout);
void rl_describer_destroy(RlDescriber *describer);

/// The entropy of the relay's levels, given what it can count on its receivers to have heard.
double rl_description_slepian_wolf(const RlHop *hop);

/// What a description tells if its rate is at most `room`, and it arrives.
RlReception rl_description_within(const RlHop *hop, double room);

/// The `pass` of a forwarding model: the description that fits the slot, if its link carries it.
RlReception rl_description_pass(const RlHop *hop);
