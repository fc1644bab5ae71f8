/// An experiment in theory's terms: a model of its code, and its links at any value of the sweep.
#pragma once

#include "study/experiment.h"
#include "theory/model.h"
#include "theory/model_frame.h"

typedef struct {
    const RlExperiment *experiment;
    RlModel *model;
    double ebn0_over_esn0_db;
    double *air_time; ///< of each transmission, in symbols for each information bit
    // Working memory, for one computation at a time.
    RlBudget *budget;
    RlReception *heard;
    struct RlDescriber *describer;
} RlSystem;

/// `shaping` takes the place of the experiment's own. It builds the experiment only if the model
/// needs that. The caller closes the system, even after a failure.
bool rl_system_open(RlSystem *system, RlExperiment *experiment, RlShaping shaping, RlError *error);
void rl_system_close(RlSystem *system);

/// The points are the topology's own, without those between them that `sweep.target` may try.
uint32_t rl_system_point_count(const RlSystem *system);

/// A *level* is a value of the sweep on a scale on which links improve as it rises: the Es/N0 in
/// dB, or minus the rate of erasures or crossovers.
double rl_system_level(const RlSystem *system, uint32_t point);

/// Sets the system's budget to a level, for frames that a judge decides.
RlFrameSetting rl_system_setting(const RlSystem *system, double level, RlJudge judge);

/// The judge of a code that achieves capacity.
RlJudge rl_capacity_judge(const RlSystem *system);

/// {ebn0_db, esn0_db}, {erasure} or {crossover}; empty if nothing is swept. The caller owns them.
json_t *rl_system_level_json(const RlSystem *system, double level);
json_t *rl_system_point_json(const RlSystem *system, uint32_t point);

/// To six decimals.
json_t *rl_theory_number(double value);

/// To so many significant digits.
json_t *rl_theory_significant(double value, int digits);

/// Adds a sentence to a document's `notes`.
void rl_theory_note(json_t *document, const char *format, ...) RL_PRINTF(2);
