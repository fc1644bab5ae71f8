/// A topology, read and resolved. It is read in two steps, because theory needs no code to be
/// built. Once built it is read-only, so threads share it.
#pragma once

#include "engine/importance.h"
#include "scheme/scheme.h"
#include "study/arguments.h"
#include "study/events.h"
#include "study/expect.h"
#include "traffic/settings.h"

/// Raised whenever a release changes the counts of a given topology, and for that topology alone.
enum { RL_ENGINE = 1, RL_CORRECTED_ENGINE = 2 };

/// A point ends when it reaches any of these. All but `frames` may be 0, for no limit.
typedef struct {
    uint64_t frames, frame_errors;
    double seconds;
    double relative_error; ///< the standard error of the FER, over the FER
} RlStop;

typedef struct {
    RlPlacement placement;
    const char *address; ///< HOST:PORT, or NULL
    uint32_t mtu;        ///< 0 to go by the route
    double timeout;      ///< seconds without progress until a run fails
} RlChannelDaemon;

/// What is measured, and for how long.
typedef struct {
    RlAxis axis;
    RlStop stop;
    bool weighted; ///< by importance sampling
    RlTraffic traffic;
    RlEvents events;
    RlExpectations expectations;
} RlStudy;

/// Where the daemons run. No count depends on it.
typedef struct {
    RlChannelDaemon channel;
} RlDeployment;

typedef struct {
    RlValue *tree;
    char **labels; ///< the file names that the tree's places point to
    size_t label_count;
    json_t *resolved;   ///< every setting, with defaults; valid as a topology
    json_t *case_label; ///< the `name`, `x` and `curve` of a case; NULL without `cases`

    const char *name;
    RlPlan plan;
    RlStudy study;
    RlDeployment deployment;
    RlScheme scheme;
    RlCache cache; ///< what was built for it, here or in the launcher

    // From here on, only once it is built.
    bool is_built;
    double ebn0_over_esn0_db;
    RlImportance *importance; ///< NULL for plain sampling
} RlExperiment;

/// Reads a topology's text and applies `--set` assignments. `file` names it in messages, and is
/// what its paths are relative to.
RlExperiment *rl_experiment_parse(const char *file, const char *text, size_t size, RlWords settings,
                                  RlError *error);

/// The same for a file; "-" is standard input. Of several cases, the settings must name one.
RlExperiment *rl_experiment_read(const char *path, RlSettings settings, RlError *error);

/// The last step of those two: reads `tree`, with the case and the assignments applied.
bool rl_experiment_resolve(RlExperiment *experiment, RlError *error);

/// The keys at the top of a topology, from which all others are reached.
extern const RlKeySpec rl_topology_keys[];

/// A topology's `name`, which is that of its `file` by default. The section's `resolved` owns it.
const char *rl_topology_read_name(const RlSection *root, const char *file);

/// Builds the code and the plan, and works out each link's SNR at each point, unless that is done.
bool rl_experiment_build(RlExperiment *experiment, RlError *error);

void rl_experiment_destroy(RlExperiment *experiment);

/// For a built experiment.
static inline int rl_experiment_engine(const RlExperiment *experiment) {
    return experiment->plan.corrected ? RL_CORRECTED_ENGINE : RL_ENGINE;
}

/// The swept Es/N0 at a point of an SNR sweep.
double rl_experiment_esn0_db(const RlExperiment *experiment, uint32_t point);

/// Refuses a built experiment if a way of running it needs more `bytes` than this process may use.
/// `how` completes "running it ...".
bool rl_experiment_fits(const RlExperiment *experiment, size_t bytes, const char *how,
                        RlError *error);

/// Whether `expect` is judged after a run that has ended so. An interruption is a usual end of
/// traffic.
static inline bool rl_run_is_judged(const RlExperiment *experiment, const RlError *end) {
    return rl_ok(end) ||
           (end->status == RL_INTERRUPTED && experiment->study.traffic.kind != RL_NO_TRAFFIC);
}
