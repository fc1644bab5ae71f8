/// All that a run shows and keeps as it goes, whoever computes the frames.
#pragma once

#include "study/folder.h"

typedef enum {
    RL_SHOW_TABLE,
    RL_SHOW_JSON,
    RL_SHOW_NOTHING,  ///< but a progress bar
    RL_SHOW_EMBEDDED, ///< inside a user's program, it leaves the streams and the signals alone
} RlShow;

typedef struct {
    RlShow show;
    RlFolder folder;
    bool has_bar; ///< standard error is a terminal
    bool bar_drawn;
    double saved_at, save_seconds; ///< when the last checkpoint was done, and how long it took
    json_t *name;                  ///< of a list of cases, borrowed; NULL for a lone experiment
    json_t *documents;             ///< one for each case
    size_t current;                ///< the case that runs
    bool started;
    bool printed[RL_MAX_POINTS];
} RlReporter;

/// For one experiment. `out` may be NULL.
bool rl_reporter_open(RlReporter *reporter, RlShow show, const char *out, RlError *error);

/// The same for --resume: it loads the fresh `results` with what `out` holds, if anything.
bool rl_reporter_resume(RlReporter *reporter, RlShow show, const char *out, RlResults *results,
                        RlError *error);

/// Call it about ten times a second. It fails if the results cannot be saved.
bool rl_reporter_update(RlReporter *reporter, const RlResults *results, RlError *error);

/// Takes the progress bar off the screen, before something else is written there.
void rl_reporter_hide_bar(RlReporter *reporter);

/// Shows and saves the results as they stand, whether or not `error` holds a failure, and closes
/// the reporter. Unless it shows nothing, it then judges `expect`.
void rl_reporter_close(RlReporter *reporter, const RlResults *results, RlError *error);

/// The results of a study's cases, which run one after another.
typedef struct {
    json_t *name; ///< the study's
    RlResults *results;
    size_t count;
} RlCaseResults;

/// For a study: open it, update and end each case in turn, and finish.
bool rl_reporter_open_cases(RlReporter *reporter, RlShow show, const char *out, bool resume,
                            RlCaseResults cases, RlError *error);
void rl_reporter_end_case(RlReporter *reporter, const RlResults *results);

/// Shows and saves as rl_reporter_close() does, but judges nothing. The caller owns the document.
json_t *rl_reporter_finish(RlReporter *reporter, RlError *error);
