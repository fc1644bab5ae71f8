#include "study/sequencer.h"

#include <string.h>

#include "base/memory.h"

RlSequencer rl_sequencer_create(RlResults *results, uint32_t capacity, double now) {
    rl_results_advance(results);
    return (RlSequencer){.results = results,
                         .oldest = 1,
                         .next = 1,
                         .capacity = capacity,
                         .outcomes = RL_NEW(RlOutcome, capacity),
                         .arrived = RL_NEW(bool, capacity),
                         .counted_until = now};
}

void rl_sequencer_release(RlSequencer *sequencer) {
    free(sequencer->outcomes);
    free(sequencer->arrived);
}

uint32_t rl_sequencer_room(const RlSequencer *sequencer) {
    const RlResults *results = sequencer->results;
    if (rl_results_complete(results))
        return 0;
    const RlTally *tally = &results->tallies[results->point];
    const RlStop *stop = &results->stop;
    const double likely = 1.25 * rl_tally_frames_left(tally, stop) + 1;
    const uint64_t wanted =
        RL_MIN((uint64_t)RL_MIN(likely, sequencer->capacity), stop->frames - tally->frames);
    const uint64_t in_flight = sequencer->next - sequencer->oldest;
    return wanted > in_flight ? (uint32_t)(wanted - in_flight) : 0;
}

RlTicket rl_sequencer_issue(RlSequencer *sequencer, RlFrameId *frame) {
    const RlResults *results = sequencer->results;
    const uint64_t in_flight = sequencer->next - sequencer->oldest;
    const uint64_t earlier = results->tallies[results->point].frames + in_flight;
    *frame = (RlFrameId){.number = earlier * results->shard.count + results->shard.index - 1,
                         .point = results->point};
    sequencer->arrived[sequencer->next % sequencer->capacity] = false;
    return sequencer->next++;
}

void rl_sequencer_record(RlSequencer *sequencer, RlTicket ticket, const RlOutcome *outcome,
                         double now) {
    if (ticket < sequencer->oldest)
        return;
    sequencer->outcomes[ticket % sequencer->capacity] = *outcome;
    sequencer->arrived[ticket % sequencer->capacity] = true;
    if (ticket > sequencer->oldest)
        return;

    // `seconds` changes only together with `frames`, so a watcher need compare only `frames`.
    RlResults *results = sequencer->results;
    RlTally *tally = &results->tallies[results->point];
    tally->seconds += RL_MAX(now - sequencer->counted_until, 0);
    sequencer->counted_until = RL_MAX(now, sequencer->counted_until);
    bool done = false;
    while (!done && sequencer->oldest < sequencer->next &&
           sequencer->arrived[sequencer->oldest % sequencer->capacity]) {
        const RlOutcome *next = &sequencer->outcomes[sequencer->oldest++ % sequencer->capacity];
        rl_tally_add(tally, next);
        if (results->frame_log.write)
            rl_frame_log_add(results->frame_log, results->experiment,
                             (RlLoggedFrame){.id = {.number = next->frame, .point = results->point},
                                             .outcome = next});
        done = rl_results_point_is_done(results, results->point);
    }
    if (done) {
        rl_results_advance(results);
        sequencer->oldest = sequencer->next;
    }
}
