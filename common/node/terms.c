#include "node/terms.h"

#include <string.h>

#include "base/memory.h"

enum { WINDOW_BYTES = 16 << 20, SMALLEST_WINDOW = 4, LARGEST_WINDOW = 512 };

uint32_t rl_window(const RlExperiment *experiment) {
    size_t largest = 1;
    for (uint32_t node = 1; node <= rl_destination(&experiment->plan.network); node++) {
        size_t floats = 0;
        for (uint32_t slot = 0; slot < experiment->scheme.slot_count; slot++)
            if (rl_experiment_hears(experiment, node, slot))
                floats += rl_observation_capacity(&experiment->waveform,
                                                  &experiment->plan.network.nodes[node].receiver,
                                                  experiment->scheme.slot_capacity[slot]);
        largest = RL_MAX(largest, floats * sizeof(float));
    }
    return (uint32_t)RL_MAX(SMALLEST_WINDOW, RL_MIN(LARGEST_WINDOW, WINDOW_BYTES / largest));
}

size_t rl_outbox_capacity(const RlExperiment *experiment) {
    enum { ROOM_FOR_HOLES = 8192 };
    return (size_t)rl_ring_size(experiment) * experiment->scheme.slot_count + ROOM_FOR_HOLES;
}

bool rl_request_is_valid(const RlExperiment *experiment, uint32_t ring_size,
                         const Wire__Request *request) {
    return request->point < experiment->study.axis.count && request->count <= ring_size &&
           request->slots >> experiment->scheme.slot_count == 0;
}

bool rl_slot_length_is_valid(const RlExperiment *experiment, uint32_t slot, uint32_t length) {
    const RlScheme *scheme = &experiment->scheme;
    if (rl_slot_owner(&experiment->plan.network, slot) > 0 &&
        scheme->type->behaviour->varying_length)
        return length <= scheme->slot_capacity[slot];
    return length == 0 || length == scheme->slot_bits[slot];
}

/// The nodes in slot order, without where they run.
static json_t *node_essentials(const RlExperiment *experiment, const json_t *nodes) {
    json_t *list = json_array();
    for (uint32_t node = 0; node <= rl_destination(&experiment->plan.network); node++) {
        const char *name = experiment->plan.network.nodes[node].name;
        json_t *settings = json_deep_copy(json_object_get(nodes, name));
        json_object_del(settings, "host");
        json_object_del(settings, "bindir");
        json_array_append_new(list, json_pack("[so]", name, settings));
    }
    return list;
}

/// With the relays' checks, which follow the code's structure as well as its ones.
static uint64_t code_hash(const RlExperiment *experiment) {
    const RlDistributedCode *distributed = &experiment->scheme.distributed;
    uint64_t hash = experiment->plan.code->hash;
    for (uint32_t part = 0; part < distributed->part_count; part++)
        if (distributed->parts[part].checks)
            hash = 31 * hash + rl_matrix_hash(distributed->parts[part].checks);
    return hash;
}

/// What counts of a top-level key, or NULL if each daemon may have it its own way.
static json_t *essentials(const RlExperiment *experiment, const char *key, json_t *value) {
    for (const char *const *own = RL_NAMES("name", "stop", "expect", "channel"); *own; own++)
        if (strcmp(key, *own) == 0)
            return NULL;
    if (strcmp(key, "nodes") == 0)
        return node_essentials(experiment, value);
    if (strcmp(key, "traffic") == 0) // its paths and addresses are each host's own
        return json_boolean(json_object_get(value, "file"));
    if (strcmp(key, "code") == 0)
        return json_integer((json_int_t)(code_hash(experiment) >> 1));
    return json_incref(value);
}

RlFingerprint rl_fingerprint(const RlExperiment *experiment) {
    RlFingerprint fingerprint = {0};
    const char *key;
    json_t *value;
    json_object_foreach(experiment->resolved, key, value) {
        json_t *kept = essentials(experiment, key, value);
        if (!kept)
            continue;
        char *text = json_dumps(kept, JSON_ENCODE_ANY | JSON_SORT_KEYS);
        RL_REQUIRE(text && fingerprint.count < RL_MAX_FINGERPRINT);
        Wire__Setting *setting = &fingerprint.settings[fingerprint.count++];
        wire__setting__init(setting);
        setting->key = (char *)key;
        setting->hash = rl_random_key(RL_ENGINE, text);
        free(text);
        json_decref(kept);
    }
    return fingerprint;
}

const char *rl_fingerprint_difference(const RlFingerprint *own, const Wire__Greeting *greeting) {
    for (size_t i = 0; i < RL_MAX(own->count, greeting->n_fingerprint); i++) {
        const Wire__Setting *ours = i < own->count ? &own->settings[i] : NULL;
        const Wire__Setting *theirs = i < greeting->n_fingerprint ? greeting->fingerprint[i] : NULL;
        if (ours && theirs && ours->hash == theirs->hash && strcmp(ours->key, theirs->key) == 0)
            continue;
        // Keys come in one order, so the side with more has the one that the other lacks.
        return ours && own->count >= greeting->n_fingerprint ? ours->key
               : theirs                                      ? theirs->key
                                                             : NULL;
    }
    return NULL;
}
