/// Judging results by a topology's `expect`.
#pragma once

#include "study/expect.h"

/// One bound, judged at one point.
typedef struct {
    const RlBound *bound;
    bool holds;
    double measured;
    char subject[256]; ///< "fer at ebn0_db 20"
    char expected[80]; ///< "at most 0.001"
} RlVerdict;

typedef struct {
    RlVerdict *items; ///< the holder frees them; they point into the expectations
    size_t count;
} RlVerdicts;

/// Adds the verdicts on one experiment's results, as far as they go. A shard gets none, since its
/// counts are only a part. `case_name` may be NULL.
void rl_expectations_judge(const RlExpectations *expectations, const RlAxis *axis,
                           const json_t *document, const char *case_name, RlVerdicts *verdicts);

/// Adds the verdict that the command of `--exec` has exited with status 0.
void rl_verdicts_add_command(RlVerdicts *verdicts, int status, const char *case_name);

/// Prints those that fail on standard error, and then sets `error`.
void rl_verdicts_report(const RlVerdicts *verdicts, RlError *error);
