/// The two ends of real traffic. An inlet cuts the source's data into numbered frames, and an
/// outlet puts it together again from the frames, in order. Each kind of traffic has one of both.
#pragma once

#include "traffic/counts.h"
#include "traffic/frame.h"

/// What each end keeps telling the other, beside the emulated channel. It holds none of the data.
typedef struct {
    /// A random number for each life of a daemon, and 0 for one not yet heard of. Frame numbers
    /// mean something only to the two that are named.
    uint64_t source, destination;
    uint64_t settled; ///< the frames before this are delivered or given up
    uint64_t offered; ///< those before this can be asked for
    RlTrafficCounts counts;
} RlTrafficStatus;

typedef struct RlInlet RlInlet;

typedef struct {
    /// Takes in the destination's status, before the inlet's own comes to name that destination.
    /// May be NULL.
    void (*hear)(RlInlet *inlet, const RlTrafficStatus *theirs, double now);
    /// Offers whatever frames can be offered by now.
    bool (*offer)(RlInlet *inlet, RlError *error);
    /// A frame that is offered and not settled. The payload lasts until the next call.
    bool (*read)(RlInlet *inlet, uint64_t frame, RlFrameData *payload, RlError *error);
    void (*destroy)(RlInlet *inlet);
} RlInletKind;

struct RlInlet {
    const RlInletKind *kind;
    RlTrafficStatus status;
};

typedef struct RlOutlet RlOutlet;

typedef struct {
    /// Takes the next frame; NULL is one that was given up. Returns false if that ends the run.
    bool (*write)(RlOutlet *outlet, const RlFrameData *payload, RlTrafficCounts *counts,
                  RlError *error);
    void (*destroy)(RlOutlet *outlet);
} RlOutletKind;

struct RlOutlet {
    const RlOutletKind *kind;
};
