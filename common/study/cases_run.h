/// A run of a study's cases, one after another. `relaylab run` and the library are both this.
#pragma once

#include "study/cases.h"
#include "study/reporter.h"

typedef struct {
    RlShow show;
    const char *out; ///< may be NULL
    bool resume;
    /// Makes the fresh results of a case those of this run, before a checkpoint is compared with
    /// them.
    void (*prepare)(void *context, size_t index, RlResults *results, RlError *error);
    /// Goes on from results that are not complete.
    void (*run)(void *context, RlResults *results, RlReporter *reporter, RlError *error);
    void *context;
} RlCasesRun;

/// For a built study. The caller owns the document, which is NULL if the run could not start.
json_t *rl_cases_run(const RlCases *study, RlCasesRun run, RlError *error);
