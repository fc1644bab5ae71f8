/// The two ends of real traffic. An inlet cuts the source's data into numbered frames, and an
/// outlet puts it together again from the frames, in order. Each kind of traffic has one of both.
#pragma once

#include "traffic/counts.h"
#include "traffic/frame.h"

/// What a flow's source and the coordinator keep telling each other, beside the emulated channel.
/// It holds none of the data. It has no padding, so that two can be compared as bytes.
typedef struct {
    uint64_t flow;
    /// A random number for each life of the source and of the coordinator, and 0 for one not yet
    /// heard of. Frame numbers mean something only to the two that are named.
    uint64_t source, destination;
    uint64_t settled;             ///< the frames before this are delivered or given up
    uint64_t aired;               ///< those before this are not sent again
    uint64_t offered;             ///< those before this can be asked for
    uint64_t waited_microseconds; ///< the newest data, at the source, before it was offered
    uint32_t is_closed;  ///< the source takes no more data in; or, from the coordinator, is to stop
    uint32_t has_delays; ///< of one that was heard: the histogram came with it
    RlTrafficCounts counts;
} RlTrafficStatus;

typedef struct RlInlet RlInlet;

typedef struct {
    /// Takes in the destination's status, before the inlet's own comes to name that destination.
    /// May be NULL.
    void (*hear)(RlInlet *inlet, const RlTrafficStatus *theirs, double now);
    /// Offers whatever frames can be offered by now.
    bool (*offer)(RlInlet *inlet, RlError *error);
    /// A frame that is offered and not aired. The payload lasts until the next call.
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
