/// Which frames to run, and their tally. Frames may finish in any order, and are counted in order:
/// a point ends at the first frame at which its stop rule holds, and later ones are dropped.
#pragma once

#include "study/results.h"

/// A frame's serial number in the run. It only ever rises, also from one point to the next.
typedef uint64_t RlTicket;

typedef struct {
    RlResults *results;
    RlTicket oldest, next; ///< the frames in flight
    uint32_t capacity;
    RlOutcome *outcomes; ///< a ring, by ticket
    bool *arrived;
    double counted_until; ///< the time that is in the tally's seconds
} RlSequencer;

/// Goes on from what `results` holds, with at most `capacity` frames in flight.
RlSequencer rl_sequencer_create(RlResults *results, uint32_t capacity, double now);
void rl_sequencer_release(RlSequencer *sequencer);

/// How many more frames may start. It holds back those that the stop rule is unlikely to need.
uint32_t rl_sequencer_room(const RlSequencer *sequencer);

/// Starts the next frame, for which there must be room.
RlTicket rl_sequencer_issue(RlSequencer *sequencer, RlFrameId *frame);

/// Takes a frame's outcome. One from a point that is over is dropped.
void rl_sequencer_record(RlSequencer *sequencer, RlTicket ticket, const RlOutcome *outcome,
                         double now);
