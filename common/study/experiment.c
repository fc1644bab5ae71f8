#include "study/experiment.h"

#include "base/exact_math.h"
#include "base/memory.h"
#include "base/memory_limit.h"
#include "traffic/frame.h"

static void set_link_levels(RlExperiment *experiment) {
    const RlNetwork *network = &experiment->plan.network;
    experiment->ebn0_over_esn0_db = rl_to_db(rl_plan_energy_per_bit(&experiment->plan));
    for (size_t i = 0; i < network->link_count; i++) {
        const RlLinkSettings *link = &network->links[i];
        for (uint32_t point = 0; point < experiment->study.axis.count; point++) {
            const double db = rl_link_value(link, rl_experiment_esn0_db(experiment, point));
            link->at_point[point].esn0 =
                rl_from_db(RL_MAX(-RL_MAX_LINK_DB, RL_MIN(RL_MAX_LINK_DB, db)));
        }
    }
}

static bool build(RlExperiment *experiment, RlError *error) {
    experiment->plan.code = rl_code_build(&experiment->plan.code_design, &experiment->cache, error);
    if (!experiment->plan.code ||
        !rl_scheme_build(&experiment->scheme, &experiment->plan, &experiment->cache, error))
        return false;
    if (experiment->study.traffic.kind != RL_NO_TRAFFIC &&
        !rl_frame_fits(&experiment->plan, experiment->study.traffic.place, error))
        return false;
    set_link_levels(experiment);
    if (!experiment->study.weighted)
        return true;
    if (!rl_importance_deepens(&experiment->plan))
        return RL_FAIL_AT(error, rl_value_find(experiment->tree, "sampling")->value->place,
                          "importance sampling deepens up to %d fades of a link in a frame, and "
                          "each link here has more; use 'sampling: plain', or longer blocks",
                          RL_MOST_DEEPENED_BLOCKS);
    experiment->importance = rl_importance_create(&experiment->plan);
    return true;
}

bool rl_experiment_build(RlExperiment *experiment, RlError *error) {
    if (!experiment->plan.code)
        return experiment->is_built = build(experiment, error);
    return experiment->is_built ||
           RL_FAIL_AT(error, experiment->plan.place, "this has failed to build before");
}

void rl_experiment_destroy(RlExperiment *experiment) {
    if (!experiment)
        return;
    rl_scheme_release(&experiment->scheme);
    rl_plan_release(&experiment->plan);
    rl_cache_release(&experiment->cache);
    free(experiment->study.axis.values);
    rl_events_release(&experiment->study.events);
    free(experiment->study.expectations.bounds);
    free(experiment->importance);
    json_decref(experiment->resolved);
    json_decref(experiment->case_label);
    rl_value_destroy(experiment->tree);
    for (size_t i = 0; i < experiment->label_count; i++)
        free(experiment->labels[i]);
    free(experiment->labels);
    free(experiment);
}

double rl_experiment_esn0_db(const RlExperiment *experiment, uint32_t point) {
    const double value = experiment->study.axis.values[point];
    return experiment->study.axis.swept == RL_SWEEP_EBN0 ? value - experiment->ebn0_over_esn0_db
                                                         : value;
}

bool rl_experiment_fits(const RlExperiment *experiment, size_t bytes, const char *how,
                        RlError *error) {
    const size_t limit = rl_memory_limit();
    return bytes <= limit ||
           RL_FAIL_AT(error, experiment->plan.code_design.place,
                      "running this %s needs %.2f GB of memory, and the limit here is %.2f GB; use "
                      "a shorter code, fewer antennas or fewer nodes",
                      how, (double)bytes / 1e9, (double)limit / 1e9);
}
