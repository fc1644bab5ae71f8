/// The method of batch means, for the error rates of frames that are not independent. Errors are
/// counted in batches of consecutive frames, which grow with the run. Long batches are nearly
/// independent, so their spread shows how far the whole run's rate may be off.
#pragma once

#include <stdint.h>

enum { RL_BATCHES = 32 };

typedef struct {
    uint64_t frames, frame_errors, bit_errors;
} RlBatch;

/// Starts zeroed. The order in which frames are added or merged does not matter.
typedef struct {
    uint64_t shift; ///< frame f is in batch f >> shift
    RlBatch batches[RL_BATCHES];
} RlBatches;

void rl_batches_add(RlBatches *batches, uint64_t frame, uint32_t bit_errors);
void rl_batches_merge(RlBatches *batches, const RlBatches *other);

/// The number of independent frames that would tell as much of the frame error rate, for a 95%
/// interval. It is at least 1, and at most the frames that there are. `memory` is the number of
/// frames over which the channel stays alike; it decides where the counts are too few to.
double rl_batches_effective_frames(const RlBatches *batches, double memory);

/// Half the width of the 95% interval of the bit errors in a frame; infinite if the run is too
/// short.
double rl_batches_bit_error_reach(const RlBatches *batches, double memory);
