/// A plan's signals on their way over its links.
#pragma once

#include "plan/walk.h"

/// A frame on the air. The in-process runner and the channel daemon have one for each frame.
typedef struct {
    const RlPlan *plan;
    const RlRandomKernels *random;
    RlFrameId frame;
    /// NULL, or one for each link: those that have a model take the place of the plan's.
    const RlLink *own_links;
} RlAir;

/// How a node gets a transmission, in a slot that starts so many symbols into the frame.
RlLinkUse rl_air_use(const RlAir *air, const RlTransmission *transmission, uint32_t node,
                     uint32_t start);

/// An RlStrength, whose context is an RlAir.
double rl_air_strength(void *air, const RlLinkSettings *link, uint32_t slot, uint32_t start);

/// Fills `heard` with what a node gets of a slot, of which it must hear something. `signals` are
/// those of the slot's record. `meters` has one for each link, or is NULL.
void rl_air_transmit(const RlAir *air, const RlSlotRecord *slot, const RlSignal *signals,
                     uint32_t node, RlLinkMeter *meters, RlObservation *heard);

/// The floats that a node's observation of a slot may need, with room for a kernel to overrun; 0 if
/// it does not listen to it.
size_t rl_air_capacity(const RlPlan *plan, uint32_t node, uint32_t slot);

/// The floats of a signal that has samples.
size_t rl_signal_floats(const RlTransmission *transmission, RlSignalFormat format);

/// The bytes that a transmission's signal may need in memory.
size_t rl_signal_bytes(const RlTransmission *transmission);

/// A silent signal of a transmission's kind, in a buffer of that size.
RlSignal rl_signal_in(const RlTransmission *transmission, void *buffer);
