/// The folder that holds a run's results.json, results.csv and logs.
#pragma once

#include "study/results.h"

typedef struct {
    const char *path; ///< NULL for a run that keeps nothing
    int lock;
} RlFolder;

/// Makes the folder, and holds it against other runs. Unless `may_have_results`, it refuses one
/// that has some.
bool rl_folder_open(RlFolder *folder, const char *path, bool may_have_results, RlError *error);
void rl_folder_close(RlFolder *folder);

bool rl_folder_has_checkpoint(const RlFolder *folder);

/// Replaces both files, each at one stroke.
bool rl_folder_save(const RlFolder *folder, json_t *document, RlError *error);
