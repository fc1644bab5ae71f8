#include "study/campaign.h"

#include <string.h>

#include "base/memory.h"

RlCampaign rl_campaign_create(RlResults *results, uint32_t capacity, double now) {
    rl_results_advance(results);
    return (RlCampaign){.results = results,
                        .oldest = 1,
                        .next = 1,
                        .capacity = capacity,
                        .outcomes = RL_NEW(RlOutcome, capacity),
                        .arrived = RL_NEW(bool, capacity),
                        .counted_until = now};
}

void rl_campaign_release(RlCampaign *campaign) {
    free(campaign->outcomes);
    free(campaign->arrived);
}

uint32_t rl_campaign_room(const RlCampaign *campaign) {
    const RlResults *results = campaign->results;
    if (rl_results_complete(results))
        return 0;
    const RlTally *tally = &results->tallies[results->point];
    const RlStop *stop = &results->stop;
    const double likely = 1.25 * rl_tally_frames_left(tally, stop) + 1;
    const uint64_t wanted =
        RL_MIN((uint64_t)RL_MIN(likely, campaign->capacity), stop->frames - tally->frames);
    const uint64_t in_flight = campaign->next - campaign->oldest;
    return wanted > in_flight ? (uint32_t)(wanted - in_flight) : 0;
}

RlTicket rl_campaign_issue(RlCampaign *campaign, RlFrameId *frame) {
    const RlResults *results = campaign->results;
    const uint64_t in_flight = campaign->next - campaign->oldest;
    const uint64_t earlier = results->tallies[results->point].frames + in_flight;
    *frame = (RlFrameId){.number = earlier * results->shard.count + results->shard.index - 1,
                         .point = results->point};
    campaign->arrived[campaign->next % campaign->capacity] = false;
    return campaign->next++;
}

void rl_campaign_record(RlCampaign *campaign, RlTicket ticket, const RlOutcome *outcome,
                        double now) {
    if (ticket < campaign->oldest)
        return;
    campaign->outcomes[ticket % campaign->capacity] = *outcome;
    campaign->arrived[ticket % campaign->capacity] = true;
    if (ticket > campaign->oldest)
        return;

    // `seconds` changes only together with `frames`, so a watcher need compare only `frames`.
    RlResults *results = campaign->results;
    RlTally *tally = &results->tallies[results->point];
    tally->seconds += RL_MAX(now - campaign->counted_until, 0);
    campaign->counted_until = RL_MAX(now, campaign->counted_until);
    bool done = false;
    while (!done && campaign->oldest < campaign->next &&
           campaign->arrived[campaign->oldest % campaign->capacity]) {
        const RlOutcome *next = &campaign->outcomes[campaign->oldest++ % campaign->capacity];
        rl_tally_add(tally, next);
        if (results->frame_log.write)
            rl_frame_log_add(results->frame_log, results->experiment,
                             (RlLoggedFrame){.id = {.number = next->frame, .point = results->point},
                                             .outcome = next});
        done = rl_results_point_is_done(results, results->point);
    }
    if (done) {
        rl_results_advance(results);
        campaign->oldest = campaign->next;
    }
}
