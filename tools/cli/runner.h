/// Runs a topology file: each of its cases in turn, through the daemons or in process.
#pragma once

#include "launcher/launcher.h"
#include "study/cases.h"
#include "study/verdicts.h"

typedef struct {
    RlShow show;
    const char *out;   ///< may be NULL
    const char *trace; ///< the path of the frame log; may be NULL
    bool resume;
    bool in_process;
    RlShard shard;          ///< zeroed for a whole run
    RlLaunchOptions launch; ///< its `topology_path` and `exec_spares_output` are filled in
} RlRunOptions;

typedef struct {
    RlCases study;
    json_t *document;    ///< as `run --json` prints it; NULL if the run could not start
    RlVerdicts verdicts; ///< of every case, if the run was completed or its traffic interrupted
} RlFileRun;

/// A verdict that does not hold is no `error` here. The caller releases the result.
RlFileRun rl_run_file(const char *path, RlSettings settings, RlRunOptions options, RlError *error);
void rl_run_release(RlFileRun *run);

/// Sets the verdicts from the study and the document.
void rl_run_judge(RlFileRun *run);

/// Refuses a study that cannot be cut into shards.
bool rl_cases_can_be_sharded(const RlCases *study, RlError *error);
