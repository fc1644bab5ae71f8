#include "study/axis.h"

#include <string.h>

#include "base/bounds.h"
#include "base/memory.h"

static const RlKeySpec STEP_KEYS[] = {
    {"step", "May be left out only with a `target`.", RL_NUMBER(-1e3, 1e3)},
    {0},
};

static const RlKeySpec DB_STEPS[] = {
    {"from", "The first value.", RL_DECIBELS, .required = true},
    {"to", "The last value.", RL_DECIBELS, .required = true},
    {RL_INCLUDE(STEP_KEYS)},
    {0},
};

static const RlKeySpec ERASURE_STEPS[] = {
    {"from", "The first value.", RL_NUMBER(0, 1), .required = true},
    {"to", "The last value.", RL_NUMBER(0, 1), .required = true},
    {RL_INCLUDE(STEP_KEYS)},
    {0},
};

static const RlKeySpec CROSSOVER_STEPS[] = {
    {"from", "The first value.", RL_NUMBER(0, 0.5), .required = true},
    {"to", "The last value.", RL_NUMBER(0, 0.5), .required = true},
    {RL_INCLUDE(STEP_KEYS)},
    {0},
};

static const RlKeySpec TARGET_KEYS[] = {
    {"fer", "The frame error rate.", RL_NUMBER_BETWEEN(0, 1)},
    {"ber", "The bit error rate.", RL_NUMBER_BETWEEN(0, 1)},
    {0},
};

#define VALUES(number, steps)                                                                      \
    RL_EITHER({number}, {RL_LIST_OF(number), .min = 1, .max = RL_MAX_POINTS}, {RL_MAP(steps)})

/// It begins with what can be swept, in the order of RlSwept.
const RlKeySpec rl_sweep_keys[] = {
    {"ebn0_db", "Eb/N0 in dB: a number, a list of up to 1000, or steps.",
     VALUES(RL_DECIBELS, DB_STEPS)},
    {"esn0_db", "Es/N0 in dB.", VALUES(RL_DECIBELS, DB_STEPS)},
    {"erasure", "The erasure rate: a number, a list, or steps.",
     VALUES(RL_NUMBER(0, 1), ERASURE_STEPS)},
    {"crossover", "The chance that a `bsc` link flips a bit.",
     VALUES(RL_NUMBER(0, 0.5), CROSSOVER_STEPS)},
    {"target", "Searches the swept range for the value that gives one of these error rates.",
     RL_MAP(TARGET_KEYS)},
    {0},
};

const char *rl_axis_key(const RlAxis *axis) {
    return axis->swept == RL_SWEEP_NOTHING ? NULL : rl_sweep_keys[axis->swept].name;
}

int rl_axis_find(const RlAxis *axis, double value) {
    for (uint32_t point = 0; point < axis->count; point++)
        if (fabs(axis->values[point] - value) < 1e-10)
            return (int)point;
    return -1;
}

static void add_value(RlAxis *axis, double value, RlPlace place, RlError *error) {
    if (axis->count == RL_MAX_POINTS)
        rl_error_set_at(error, place, "the sweep has more than the limit of %d points",
                        RL_MAX_POINTS);
    else if (rl_axis_find(axis, value) >= 0)
        rl_error_set_at(error, place,
                        "the sweep has %g twice; list it once, and use a point for decimals, not a "
                        "comma",
                        value);
    else
        axis->values[axis->count++] = value;
}

/// Makes 0.1 + 2 * 0.1 the 0.3 that a list would give.
static double rounded(double value) {
    return floor(value * 1e12 + 0.5) / 1e12;
}

static void read_steps(const RlSection *sweep, RlRange range, RlAxis *axis) {
    const RlSection steps = rl_section_child(sweep, rl_axis_key(axis));
    const double from = rl_get_number(&steps, "from");
    const double to = rl_get_number(&steps, "to");
    const bool searches = rl_section_has(sweep, "target");
    if (!searches)
        rl_section_require(&steps, "step");
    const double step = rl_get_number_or(&steps, "step", to - from);
    const RlPlace place = rl_section_place(&steps, "step");
    if (step == 0 || (to - from) * step < 0)
        rl_error_set_at(steps.error, place,
                        "a 'step' of %g never gets from %g to %g; make it %s than 0", step, from,
                        to, to < from ? "less" : "greater");
    else if ((to - from) / step >= RL_MAX_POINTS)
        rl_error_set_at(steps.error, place,
                        "a 'step' of %g gives more than the limit of %d points; make it larger",
                        step, RL_MAX_POINTS);
    for (uint32_t i = 0; rl_ok(steps.error) && i <= (to - from) / step + 1e-9; i++) {
        // The last value may pass `to` by a rounding error, but must not leave the key's range.
        const double value = RL_MAX(range.min, RL_MIN(rounded(from + i * step), range.max));
        add_value(axis, value, place, steps.error);
    }
    if (searches && rl_axis_find(axis, to) < 0)
        add_value(axis, to, place, steps.error);
}

static bool touches(const RlValue *left, const RlValue *right) {
    return left->place.line > 0 && left->place.line == right->place.line &&
           left->place.column + strlen(left->text) + 1 == right->place.column;
}

/// `[1,5, 2,5]` is four numbers to YAML, and two to its writer.
static void refuse_decimal_commas(const RlValue *list, RlError *error) {
    for (size_t i = 0; i + 1 < list->count; i++) {
        const RlValue *whole = list->entries[i].value;
        const RlValue *fraction = list->entries[i + 1].value;
        const bool apart_before = i == 0 || !touches(list->entries[i - 1].value, whole);
        const bool apart_after =
            i + 2 == list->count || !touches(fraction, list->entries[i + 2].value);
        if (list->count > 2 && touches(whole, fraction) && apart_before && apart_after &&
            !strchr(whole->text, '.') &&
            strspn(fraction->text, "0123456789") == strlen(fraction->text))
            rl_error_set_at(error, whole->place,
                            "'%s,%s' looks like a decimal comma; write %s.%s, or '%s, %s' for two "
                            "points",
                            whole->text, fraction->text, whole->text, fraction->text, whole->text,
                            fraction->text);
    }
}

static void read_values(const RlSection *sweep, RlAxis *axis) {
    const char *key = rl_axis_key(axis);
    const RlRange range = rl_section_spec_as(sweep, key, RL_KEY_NUMBER)->range;
    const RlValue *value = rl_section_take(sweep, key);
    axis->place = value->place;
    if (value->kind == RL_VALUE_MAP) {
        read_steps(sweep, range, axis);
    } else if (value->kind == RL_VALUE_LIST) {
        refuse_decimal_commas(value, sweep->error);
        for (size_t i = 0; i < value->count; i++) {
            const RlValue *item = value->entries[i].value;
            add_value(axis, rl_value_number(item, key, range, sweep->error), item->place,
                      sweep->error);
        }
        if (value->count == 0)
            rl_error_set_at(sweep->error, value->place, "'%s' needs at least one value", key);
    } else {
        add_value(axis, rl_value_number(value, key, range, sweep->error), value->place,
                  sweep->error);
    }
    json_t *resolved = json_array();
    for (uint32_t point = 0; point < axis->count; point++)
        json_array_append_new(resolved, rl_json_number(axis->values[point]));
    rl_section_resolve(sweep, key, resolved);
}

static int by_value(const void *a, const void *b) {
    return *(const double *)a < *(const double *)b ? -1 : 1;
}

/// Halves every step for as long as the points fit, and rl_axis_find() can tell them apart.
static void refine(RlAxis *axis) {
    double *values = axis->values;
    qsort(values, axis->count, sizeof *values, by_value);
    double step = INFINITY;
    for (uint32_t i = 1; i < axis->count; i++)
        step = RL_MIN(step, values[i] - values[i - 1]);
    for (; 2 * axis->count - 1 <= RL_MAX_POINTS && step / axis->stride > 1e-8; axis->stride *= 2) {
        for (uint32_t i = axis->count - 1; i > 0; i--) {
            values[2 * i] = values[i];
            values[2 * i - 1] = rounded((values[i - 1] + values[2 * i]) / 2);
        }
        axis->count = 2 * axis->count - 1;
    }
}

static void read_target(const RlSection *sweep, RlAxis *axis) {
    const RlSection target = rl_section_child(sweep, "target");
    axis->target.is_ber = rl_section_has(&target, "ber");
    if (axis->target.is_ber == rl_section_has(&target, "fer"))
        rl_error_set_at(sweep->error, target.place,
                        "'target' takes one of fer and ber, such as {fer: 1e-2}");
    axis->target.rate = rl_get_number(&target, axis->target.is_ber ? "ber" : "fer");
    if (axis->count < 2)
        rl_error_set_at(
            sweep->error, axis->place,
            "a 'target' needs a range to search; give two values or more, such as [0, 10]");
    axis->place = target.place;
    if (rl_ok(sweep->error))
        refine(axis);
}

RlAxis rl_axis_read(const RlSection *topology) {
    RlAxis axis = {.swept = RL_SWEEP_NOTHING,
                   .values = RL_NEW(double, RL_MAX_POINTS),
                   .place = topology->place,
                   .stride = 1};
    if (rl_section_has(topology, "sweep")) {
        const RlSection sweep = rl_section_child(topology, "sweep");
        for (RlSwept swept = 0; swept < RL_SWEEP_NOTHING; swept++) {
            const char *key = rl_sweep_keys[swept].name;
            if (!rl_section_has(&sweep, key))
                continue;
            if (axis.swept != RL_SWEEP_NOTHING)
                rl_error_set_at(sweep.error, rl_section_place(&sweep, key),
                                "sweep has both '%s' and '%s'; keep one", rl_axis_key(&axis), key);
            axis.swept = swept;
        }
        if (axis.swept == RL_SWEEP_NOTHING)
            rl_error_set_at(sweep.error, sweep.place,
                            "sweep needs ebn0_db, esn0_db, erasure or crossover");
        else
            read_values(&sweep, &axis);
        if (rl_section_has(&sweep, "target"))
            read_target(&sweep, &axis);
    }
    axis.count = RL_MAX(axis.count, 1);
    return axis;
}
