/// Gilbert's chain of good and bad states, which can be read from any place without its past.
#pragma once

#include <stddef.h>
#include <stdint.h>

typedef struct {
    uint64_t key;
    double bad_share; ///< of all steps
    /// The mean length of a run of bad states. Where `bad_share` is too large for that, the good
    /// runs have length 1 and the bad ones are longer.
    double mean_run;
} RlGilbert;

/// Writes 1 for each good state and 0 for each bad one, from step `first` on.
void rl_gilbert_states(const RlGilbert *chain, uint64_t first, size_t count, float *states);
