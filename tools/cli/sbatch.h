/// Slurm's sbatch: a job array, a job that follows it, and the user's arguments for each.
#pragma once

#include <stddef.h>

#include "base/error.h"

/// Owns its words.
typedef struct {
    char **words;
    size_t count;
} RlSbatchArguments;

/// The user's arguments, sorted by the job that they are meant for.
typedef struct {
    RlSbatchArguments shards, merge;
    char *clusters; ///< the value of --clusters, or NULL
} RlSbatchOptions;

/// `words` ends with NULL. Fails if they ask for an array task that is not one of the shards. The
/// caller releases the zeroed options either way.
bool rl_sbatch_options_read(RlSbatchOptions *options, char *const *words, unsigned shards,
                            RlError *error);
void rl_sbatch_options_release(RlSbatchOptions *options);

typedef struct {
    long id;           ///< 0 if sbatch did not take it
    char cluster[128]; ///< empty unless sbatch named one
    int status;        ///< of sbatch; under --wait, of the job
    bool is_invalid_array;
} RlSlurmJob;

/// Submits FOLDER/NAME.sh. The user's arguments come after `own`, and so override them. What sbatch
/// says goes to standard error. Only a failure to start sbatch is an error.
RlSlurmJob rl_sbatch(const char *folder, const char *name, const char *const *own,
                     const RlSbatchArguments *user, RlError *error);
