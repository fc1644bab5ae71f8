/// Too little boost does not start the decoding wave, and too much leaves the rest of the chain too
/// weak to carry it. So the threshold has one minimum in the boost, and likewise in the fraction.
#include "theory/shaping.h"

#include <math.h>

#include "base/memory.h"
#include "theory/search.h"
#include "theory/threshold.h"

/// Boosts are 1 + a whole number of steps.
static const double BOOST_STEP = 0.01;
enum { MOST_BOOST_STEPS = 900 };

/// In dB. Runs get longer as they near a threshold, so this sets the time that a search takes.
static const double WIDTH = 0.004;

typedef struct {
    RlShaping shaping;
    double level;
} Candidate;

typedef struct {
    RlExperiment *experiment;
    uint32_t positions;   ///< fractions are multiples of one of these
    double fraction;      ///< while its boost is searched
    double uniform_level; ///< the threshold without shaping
} Search;

typedef struct {
    RlSystem system;
    RlPredictor *predictor;
} Trial;

/// It cannot fail, since the first system of the experiment did not.
static Trial trial_create(RlExperiment *experiment, RlShaping shaping) {
    Trial trial;
    RL_REQUIRE(rl_system_open(&trial.system, experiment, shaping, &(RlError){0}));
    trial.predictor = rl_predictor_create(trial.system.model, RL_EXIT, true);
    return trial;
}

static void trial_release(Trial *trial) {
    rl_predictor_destroy(trial->predictor);
    rl_system_close(&trial->system);
}

static bool trial_decodes(void *context, double level) {
    Trial *trial = context;
    return rl_decodes_at(&trial->system, trial->predictor, level);
}

/// Candidate number `index`. If it is no better than `rival`, its level may be left infinite.
typedef Candidate Measure(Search *search, uint32_t index, double rival);

static Candidate measure_boost(Search *search, uint32_t steps, double rival) {
    Candidate candidate = {{search->fraction, 1 + steps * BOOST_STEP}, INFINITY};
    Trial trial = trial_create(search->experiment, candidate.shaping);
    const double highest = fmin(rival - WIDTH / 2, search->uniform_level);
    if (trial_decodes(&trial, highest)) {
        const RlBracket range = {rl_capacity_limit(&trial.system).level, highest};
        candidate.level = rl_bisect(trial_decodes, &trial, range, WIDTH).holds;
    }
    trial_release(&trial);
    return candidate;
}

/// Golden-section search strictly between 0 and `end`. Of two equals it keeps the lower, since a
/// candidate that is worse than no shaping at all has too much of it.
static Candidate minimise(Search *search, Measure *measure, uint32_t end) {
    const double golden = 0.382;
    uint32_t low = 0, high = end, at = (uint32_t)ceil(golden * golden * end);
    Candidate best = measure(search, at, INFINITY);
    while (high - low > 2) {
        const bool upwards = at - low == 1 || (high - at > at - low && isfinite(best.level));
        const uint32_t step = (uint32_t)lround(golden * (upwards ? high - at : at - low));
        const uint32_t next = upwards ? at + step : at - step;
        const Candidate candidate = measure(search, next, best.level);
        if (candidate.level < best.level || (!upwards && isinf(best.level))) {
            *(upwards ? &low : &high) = at;
            at = next;
            best = candidate;
        } else {
            *(upwards ? &high : &low) = next;
        }
    }
    return best;
}

static Candidate best_boost(Search *search, double fraction) {
    search->fraction = fraction;
    return minimise(search, measure_boost, MOST_BOOST_STEPS);
}

static Candidate measure_fraction(Search *search, uint32_t positions, double rival) {
    (void)rival;
    return best_boost(search, (double)positions / search->positions);
}

static bool check_topology(const RlSystem *system, RlError *error) {
    const RlExperiment *experiment = system->experiment;
    if (!system->model->protograph)
        return RL_FAIL_AT(error, experiment->plan.code_design.place,
                          "shaping is designed on a base matrix, which this code and scheme lack; "
                          "use a family such as 'coupled'");
    if (rl_budget_fades(system->budget) || (experiment->study.axis.swept != RL_SWEEP_EBN0 &&
                                            experiment->study.axis.swept != RL_SWEEP_ESN0))
        return RL_FAIL_AT(error, experiment->study.axis.place,
                          "shaping is designed for the lowest threshold in dB; use awgn links, and "
                          "sweep ebn0_db or esn0_db");
    return true;
}

/// Fills in the threshold and the limit of `best`'s shaping.
static void assess(RlExperiment *experiment, RlBestShaping *best) {
    Trial trial = trial_create(experiment, (RlShaping){best->fraction, best->boost});
    best->esn0_db = rl_decoding_threshold(&trial.system, trial.predictor).level;
    best->ebn0_db = best->esn0_db + trial.system.ebn0_over_esn0_db;
    best->limit_ebn0_db = rl_capacity_limit(&trial.system).level + trial.system.ebn0_over_esn0_db;
    trial_release(&trial);
}

bool rl_best_shaping(RlExperiment *experiment, double fraction, RlBestShaping *best,
                     RlError *error) {
    RlSystem system;
    Search search = {.experiment = experiment};
    if (rl_system_open(&system, experiment, (RlShaping){0, 1}, error) &&
        check_topology(&system, error)) {
        const RlCodeDesign *design = &experiment->plan.code_design;
        const RlProtograph *base =
            design->protograph ? design->protograph : system.model->protograph;
        search.positions = RL_MAX(2, base->columns / RL_MAX(1, design->position_columns));
    }
    rl_system_close(&system);
    if (!rl_ok(error))
        return false;

    *best = (RlBestShaping){.fraction = fraction, .boost = 1};
    assess(experiment, best);
    best->uniform_ebn0_db = best->ebn0_db;
    search.uniform_level = best->esn0_db;
    if (!isfinite(best->esn0_db))
        return RL_FAIL_AT(
            error, experiment->study.axis.place,
            "the pinned links alone decide whether this topology decodes, so there is "
            "no threshold to lower; let the sweep set the source's links");
    const Candidate found = fraction > 0 ? best_boost(&search, fraction)
                                         : minimise(&search, measure_fraction, search.positions);
    if (found.level < search.uniform_level - WIDTH) {
        best->fraction = found.shaping.fraction;
        best->boost = found.shaping.boost;
        assess(experiment, best);
    }
    return true;
}
