/// A user's fades. They are fetched for a batch of frames before those start, and each frame then
/// has links of its own, whose model reads them back.
#pragma once

#include "engine/user/functions.h"

/// One thread's memory for that.
typedef struct RlFadeFetcher RlFadeFetcher;

/// NULL if the user gives no fades.
RlFadeFetcher *rl_fade_fetcher_create(RlUserFunctions *user);
void rl_fade_fetcher_destroy(RlFadeFetcher *fetcher);

/// The most frames in a batch.
uint32_t rl_fade_fetcher_capacity(const RlFadeFetcher *fetcher);

/// One frame's fades. Start it zeroed; it can then be used again and again.
typedef struct {
    RlFrameId frame;
    RlLink *links; ///< for each of the plan's; without a model where the plan's own serves
    struct RlGivenLink *given;
    struct RlGainRow *rows;
    size_t row_count;
} RlFrameFades;

void rl_frame_fades_release(RlFrameFades *fades);

/// For frames of one attempt. Returns false if a function has failed.
bool rl_fade_fetcher_fetch(RlFadeFetcher *fetcher, RlFrameFades *const *frames, uint32_t count);
