/// A run's results, and their JSON and CSV forms. docs/results.md gives the fields.
#pragma once

#include "study/frame_log.h"
#include "study/history.h"
#include "study/point.h"
#include "study/user_marks.h"

enum { RL_RESULTS_FORMAT = 1 };

enum { RL_MAX_SHARDS = 100000 };

/// Shard `index` of `count`, from 1, has every `count`th frame from frame `index` - 1 on.
typedef struct {
    uint32_t index, count;
} RlShard;

typedef struct {
    const RlExperiment *experiment;
    RlTally *tallies; ///< one for each point
    uint32_t point;   ///< the one to run now; past the last when the run is over
    RlShard shard;    ///< 1 of 1 for a whole run
    RlStop stop;      ///< the shard's share of the experiment's
    bool is_shard;
    RlUserMarks user_marks;
    struct RlUserFunctions *user; ///< those of them that run in this process; may be NULL
    RlHistory history;            ///< of a run with traffic
    RlFrameLog frame_log;
} RlResults;

RlResults rl_results_create(const RlExperiment *experiment);
void rl_results_release(RlResults *results);

/// Each keeps its own history.
void rl_results_copy(RlResults *to, const RlResults *from);

static inline bool rl_results_complete(const RlResults *results) {
    return results->point == results->experiment->study.axis.count;
}

/// Makes fresh results those of one shard.
void rl_results_set_shard(RlResults *results, RlShard shard);

/// Whether a point needs no more frames.
bool rl_results_point_is_done(const RlResults *results, uint32_t point);

/// Sets `point` from the tallies: to the first that is not done, or where a target's search leads.
void rl_results_advance(RlResults *results);

/// The caller owns what these return. The first is the document without its points.
json_t *rl_experiment_json(const RlExperiment *experiment);
json_t *rl_results_json(const RlResults *results);

/// The `traffic` of a run that has some, with the figures of the whole run.
json_t *rl_results_traffic_json(const RlResults *results);

/// The shard that a results document is of: 1 of 1 if it names none, and 0 of 0 if it names a bad
/// one.
RlShard rl_shard_from_json(const json_t *document);

/// Takes the shard and the tallies of a results document of the same experiment.
void rl_results_from_json(RlResults *results, const json_t *document);

/// A row for each point of a results document, or of all of its cases.
void rl_results_write_csv(FILE *out, json_t *document);
