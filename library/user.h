/// A caller's functions, and its progress callback, for one experiment.
#pragma once

#include "engine/user/functions.h"
#include "study/results.h"

typedef int RlProgressCallback(void *context, const RelaylabProgress *progress);

typedef struct {
    RlUserFunctions functions;
    RlUserMarks marks;
    bool has_any;
    RlProgressCallback *progress; ///< may be NULL
    void *context;
} RlUser;

/// Takes a list of functions, which may be NULL. The caller releases `user->functions`, even after
/// a failure.
bool rl_user_open(RlUser *user, const RlExperiment *experiment, const RelaylabFunction *list,
                  RlError *error);

/// NULL if there are none.
static inline RlUserFunctions *rl_user_functions(RlUser *user) {
    return user->has_any ? &user->functions : NULL;
}

/// Sets `error` if a function has failed, or if the caller cancels on seeing the progress.
void rl_user_report(RlUser *user, RelaylabProgress progress, RlError *error);

/// The same as an RlRunProgress, whose context is an RlUser.
void rl_user_watch(void *user, const RlResults *results, RlError *error);
