/// The values that the cases of a study require for their target, and the gains between them.
#pragma once

#include <jansson.h>
#include <stdbool.h>

typedef struct {
    const json_t *reference; ///< the case to compare with, which may be itself; NULL for none
    double value;            ///< the dB that it saves, or the further erasure rate that it bears
} RlGain;

/// The gain of one in a list of experiments' documents. It is over the first case with the same
/// target: among several curves, the first at the same `x`.
RlGain rl_gain_of(const json_t *cases, size_t index);

/// A table on standard output, if two or more of the documents have a target.
void rl_gains_print(const json_t *cases);
