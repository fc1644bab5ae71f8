#include "theory/required.h"

#include <gsl/gsl_roots.h>
#include <math.h>

enum { MOST_STEPS = 60 };

typedef struct {
    RlRateAt *rate;
    const void *context;
    double target;
} Search;

/// Under fading this is nearly a straight line, so few steps find its root.
static double log_excess(double level, void *parameters) {
    const Search *search = parameters;
    return log(fmax(search->rate(search->context, level), 1e-300) / search->target);
}

static void put(json_t *document, const char *key, json_t *value) {
    if (!json_object_get(document, "required"))
        json_object_set_new(document, "required", json_object());
    if (json_is_number(value))
        json_object_set(json_object_get(document, "required"), key, value);
}

void rl_required_search(json_t *document, const RlSystem *system, const char *key, RlRateAt *rate,
                        const void *context) {
    const RlAxis *axis = &system->experiment->study.axis;
    if (axis->target.rate == 0)
        return;
    const double first = rl_system_level(system, 0);
    const double last = rl_system_level(system, rl_system_point_count(system) - 1);
    const double precision = rl_axis_is_probability(axis) ? 1e-5 : 1e-3;
    Search search = {rate, context, axis->target.rate};
    gsl_function function = {log_excess, &search};
    gsl_root_fsolver *solver = gsl_root_fsolver_alloc(gsl_root_fsolver_brent);
    bool crosses =
        gsl_root_fsolver_set(solver, &function, fmin(first, last), fmax(first, last)) == 0;
    for (int step = 0;
         crosses && step < MOST_STEPS &&
         gsl_root_fsolver_x_upper(solver) - gsl_root_fsolver_x_lower(solver) > precision;
         step++)
        crosses = gsl_root_fsolver_iterate(solver) == 0;
    json_t *root = crosses ? rl_system_level_json(system, gsl_root_fsolver_root(solver)) : NULL;
    put(document, key, json_object_get(root, rl_axis_key(axis)));
    json_decref(root);
    gsl_root_fsolver_free(solver);
}

void rl_required_settle(json_t *document, const RlSystem *system) {
    const RlAxis *axis = &system->experiment->study.axis;
    if (axis->target.rate == 0)
        return;
    // Without fading, an endless code's error rate falls past every target at its threshold.
    for (const char *const *key = RL_NAMES("limit", "threshold"); *key; key++)
        put(document, *key, json_object_get(json_object_get(document, *key), rl_axis_key(axis)));
    json_t *found = json_object_get(document, "required");
    const bool fades = !json_object_get(document, "threshold");
    const char *from = !fades ? "threshold" : axis->target.is_ber ? "predicted" : "outage";
    json_t *required = json_pack("{sO ss}", "value", json_object_get(found, from), "from", from);
    if (required)
        json_object_update(required, found);
    else if (fades)
        rl_theory_note(document, "No %s crosses the target within the sweep.",
                       axis->target.is_ber ? "predicted BER" : "outage probability");
    json_object_set_new(document, "required", required ? required : json_null());
}
