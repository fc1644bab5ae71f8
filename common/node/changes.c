#include "node/changes.h"

#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "node/event_message.h"

/// In whole microseconds. No frame that has started may change, since it may be computed again.
static double earliest_time(const RlSessionTable *table, const RlMedium *medium, double now) {
    const RlEvents *live = &table->results.history.live;
    const double at = fmax(rl_run_seconds(table, now) - table->lag, rl_medium_latest_start(medium));
    return fmax((floor(1e6 * at) + 2) / 1e6, live->count ? live->items[live->count - 1].at : 0);
}

static void add_event(RlSessionTable *table, const Wire__Query *query, double at, RlError *error) {
    const RlExperiment *experiment = table->endpoint->experiment;
    RlEvents *live = &table->results.history.live;
    RlPeer *coordinator = &table->sessions[experiment->plan.network.coordinator].peer;
    char *text = rl_event_text(&experiment->study.axis, &experiment->plan,
                               (RlWords){(const char **)query->assignments, query->n_assignments},
                               at, error);
    if (text && strlen(text) > rl_event_text_limit(coordinator))
        rl_error_set(error, RL_BAD_INPUT,
                     "relaylab set: these changes do not fit one datagram; make them in two steps");
    if (text && rl_ok(error) &&
        rl_events_add(live, &experiment->study.axis, &experiment->plan, text, query->change, error))
        rl_events_send(coordinator, live, table->events_kept);
    free(text);
}

json_t *rl_changes_make(RlSessionTable *table, const RlMedium *medium, const Wire__Query *query,
                        double now) {
    const RlEvents *live = &table->results.history.live;
    RlError error = {0};
    size_t index = 0;
    while (index < live->count && live->items[index].id != query->change)
        index++;
    if (table->endpoint->experiment->study.traffic.kind == RL_NO_TRAFFIC)
        rl_error_set(&error, RL_BAD_INPUT,
                     "relaylab set: this run has no 'traffic', and the results of a simulation "
                     "depend on its topology alone");
    else if (table->phase != WIRE__PHASE__RUNNING)
        rl_error_set(&error, RL_BAD_INPUT, "relaylab set: the run has ended");
    else if (index == live->count && rl_has_every_event(table) && table->is_flowing)
        add_event(table, query, earliest_time(table, medium, now), &error);
    if (!rl_ok(&error))
        return json_pack("{so}", "error", rl_json_string(error.message));
    if (index >= RL_MIN(live->count, table->events_kept) ||
        rl_run_seconds(table, now) <= live->items[index].at)
        return NULL;
    return json_pack("{so}", "event", json_loads(live->items[index].text, 0, NULL));
}
