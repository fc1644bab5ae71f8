/// A plan's signals on their way over its links.
#pragma once

#include "plan/walk.h"

/// What a frame of real traffic meets, where that differs from the topology.
typedef struct {
    RlAbsences absent;
    bool has_clock;
    uint64_t clock; ///< at the frame's start, in symbols
    RlLink *links;  ///< one for each of the network's; NULL if none has changed
} RlAirState;

/// A frame on the air. The in-process runner and the channel daemon have one for each frame.
typedef struct {
    const RlPlan *plan;
    const RlRandomKernels *random;
    RlFrameId frame;
    /// NULL, or one for each link: those that have a model take the place of the plan's.
    const RlLink *own_links;
    const RlAirState *state; ///< NULL in a simulation
} RlAir;

/// Starts the frame's walk, which borrows `air`.
void rl_air_start_walk(RlAir *air, RlWalk *walk);

/// The use of a link in a slot that begins `start` symbols into the frame, at the sender's usual
/// power.
RlLinkUse rl_air_link(const RlAir *air, const RlLinkSettings *link, uint32_t slot, uint32_t start);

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
