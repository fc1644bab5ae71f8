/// Reads a snapshot, which came over the network: what is missing is 0, false or empty.
#pragma once

#include <jansson.h>
#include <stdbool.h>

#include "config/json.h"
#include "study/document.h"

static inline bool rl_flag_in(const json_t *object, const char *key) {
    return json_is_true(json_object_get(object, key));
}

/// End 0 or 1 of a point's interval for the frame error rate.
static inline double rl_fer_bound(const json_t *point, size_t end) {
    return json_number_value(json_array_get(json_object_get(point, "fer_ci95"), end));
}
