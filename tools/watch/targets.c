#include "watch/targets.h"

#include <poll.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "node/registry.h"
#include "study/document.h"

static const double REFRESH_SECONDS = 1;
/// A snapshot that is older than this is no longer served.
static const double STALE_SECONDS = 2.5;

static void release(RlTarget *target) {
    rl_query_close(target->query);
    json_decref(target->snapshot);
    free(target->name);
}

void rl_targets_release(RlTargets *targets) {
    for (size_t i = 0; i < targets->count; i++)
        release(&targets->items[i]);
    free(targets->items);
}

static void list(RlTargets *targets, const RlAddress *channel, const RlKey *key, const char *name) {
    for (RlTarget *known = targets->items; known < targets->items + targets->count; known++) {
        if (rl_address_equal(&known->channel, channel) && !memcmp(&known->key, key, sizeof *key)) {
            known->is_listed = true;
            return;
        }
    }
    RlQuery *query = rl_query_open(channel, key, targets->watcher->question);
    if (!query)
        return;
    targets->items = rl_resize(targets->items, targets->count + 1, sizeof(RlTarget));
    targets->items[targets->count++] = (RlTarget){.channel = *channel,
                                                  .key = *key,
                                                  .name = rl_text_copy(name),
                                                  .query = query,
                                                  .is_listed = true,
                                                  .found_at = rl_now()};
}

static void list_named_run(RlTargets *targets) {
    RlWatcher *watcher = targets->watcher;
    if (!watcher->is_listed)
        watcher->process = 0; // that run is over, and the next will do
    if (rl_watcher_locate(watcher, &(RlError){0}))
        list(targets, &watcher->channel, &watcher->key, watcher->operand);
}

static void list_all_runs(RlTargets *targets) {
    json_t *runs = rl_registry_list();
    for (size_t i = 0; i < json_array_size(runs); i++) {
        const json_t *run = json_array_get(runs, i);
        const RlKey key = rl_key_from_text(rl_document_text(run, "key"));
        RlAddress channel;
        if (rl_address_resolve(rl_document_text(run, "address"), &channel, &(RlError){0}))
            list(targets, &channel, &key, rl_document_text(run, "name"));
    }
    json_decref(runs);
}

static void find_and_ask(RlTargets *targets) {
    for (size_t i = 0; i < targets->count; i++)
        targets->items[i].is_listed = false;
    (targets->watcher->operand ? list_named_run : list_all_runs)(targets);
    size_t kept = 0;
    for (RlTarget *target = targets->items; target < targets->items + targets->count; target++) {
        if (!target->is_listed) {
            release(target);
            continue;
        }
        rl_query_start(target->query);
        target->is_asked = true;
        targets->items[kept++] = *target;
    }
    targets->count = kept;
    targets->asked_at = rl_now();
}

/// Returns whether an answer is still worth waiting for.
static bool collect(RlTarget *target) {
    json_t *snapshot = target->is_asked ? rl_query_poll(target->query) : NULL;
    if (snapshot) {
        free(target->name);
        json_decref(target->snapshot);
        target->name = rl_text_copy(rl_document_text(snapshot, "name"));
        target->snapshot = snapshot;
        target->heard_at = rl_now();
        target->is_asked = false;
    }
    if (rl_now() - RL_MAX(target->found_at, target->heard_at) < STALE_SECONDS)
        return target->is_asked;
    json_decref(target->snapshot);
    target->snapshot = NULL;
    return false;
}

static bool collect_all(RlTargets *targets) {
    bool is_waiting = false;
    for (size_t i = 0; i < targets->count; i++)
        is_waiting |= collect(&targets->items[i]);
    return is_waiting;
}

void rl_targets_poll(RlTargets *targets) {
    collect_all(targets);
    if (rl_now() - targets->asked_at >= REFRESH_SECONDS)
        find_and_ask(targets);
}

void rl_targets_refresh(RlTargets *targets, double seconds) {
    find_and_ask(targets);
    while (collect_all(targets) && rl_now() - targets->asked_at < seconds)
        poll(NULL, 0, 1);
    for (RlTarget *target = targets->items; target < targets->items + targets->count; target++) {
        target->shares_name = false;
        for (RlTarget *other = targets->items; other < target; other++)
            if (strcmp(other->name, target->name) == 0)
                other->shares_name = target->shares_name = true;
    }
}
