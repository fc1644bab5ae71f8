/// What theory predicts for an experiment. docs/theory.md gives the fields and the methods.
#pragma once

#include "study/experiment.h"

/// The names that `method` takes; it ends with NULL.
extern const char *const rl_theory_methods[];

typedef struct {
    const char *method; ///< NULL for the one that suits the code
    bool curves;
    bool outage_only; ///< under fading, leave out the predicted error rates, which take longest
    bool for_a_line;  ///< of a figure: sample to about 1%, and leave out Gaussian inputs
} RlTheoryOptions;

/// The document that `relaylab theory --json` prints, which the caller owns; NULL, as bad input,
/// where no theory applies. It builds the experiment only if it must.
json_t *rl_theory_json(RlExperiment *experiment, RlTheoryOptions options, RlError *error);
