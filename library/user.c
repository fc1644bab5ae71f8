#include "user.h"

#include "base/memory.h"
#include "call.h"

bool rl_user_open(RlUser *user, const RlExperiment *experiment, const RelaylabFunction *list,
                  RlError *error) {
    RlUserFunctions *functions = &user->functions;
    functions->plan = &experiment->plan;
    user->has_any = list != NULL;
    while (list && rl_ok(error)) {
        RelaylabFunction own = {0};
        if (rl_take_struct(&own, sizeof own, list, error))
            rl_user_add(functions, &own, error);
        list = own.next;
    }
    rl_user_settle(functions);
    for (uint32_t node = 0; node < experiment->plan.network.node_count; node++)
        if (functions->rules[node].relay || functions->decoders[node].decoder)
            user->marks.nodes |= 1U << node;
    for (size_t i = 0; i < functions->fade_count; i++)
        user->marks.links[functions->fades[i].link->from] |= 1U << functions->fades[i].link->to;
    if (functions->fade_count > 0 && experiment->study.weighted)
        rl_error_set(error, RL_BAD_INPUT,
                     "importance sampling must draw the fades itself; use 'sampling: plain' with "
                     "fades of your own");
    return rl_ok(error);
}

void rl_user_report(RlUser *user, RelaylabProgress progress, RlError *error) {
    rl_user_take_failure(&user->functions, error);
    if (rl_ok(error) && user->progress && user->progress(user->context, &progress) != 0)
        rl_error_set(error, RL_INTERRUPTED, "cancelled");
}

void rl_user_watch(void *user, const RlResults *results, RlError *error) {
    const RlExperiment *experiment = results->experiment;
    const uint32_t point = RL_MIN(results->point, experiment->study.axis.count - 1);
    const RlTally *tally = &results->tallies[point];
    rl_user_report(user,
                   (RelaylabProgress){experiment->name, experiment->study.axis.values[point],
                                      tally->frames, tally->frame_errors},
                   error);
}
