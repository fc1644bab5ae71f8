#include "decode/settings.h"

#include <strings.h>

#include "base/memory.h"

static const RlKeySpec WINDOW_KEYS[] = {
    {"columns", "Its width, in columns of the base matrix: a multiple of dc / dv.",
     RL_INTEGER(1, 1000000)},
    {"step", "How far it moves; by default dc / dv.", RL_INTEGER(1, 1000000)},
    {"laps", "The most passes along the chain.", RL_INTEGER(1, 1000), .by_default = "2"},
    {0},
};

const RlKeySpec rl_decoder_keys[] = {
    {"algorithm", "For links with noise; erasure links are peeled.",
     RL_CHOICE("min-sum", "sum-product", "self-corrected-min-sum"), .by_default = "min-sum"},
    {"schedule", "The order of the updates.", RL_CHOICE("layered", "flooding"),
     .by_default = "layered"},
    {"iterations", "The most iterations; with a `window`, at each step.", RL_INTEGER(1, 100000),
     .by_default = "50"},
    {"early_stop", "Stop as soon as all checks hold.", RL_FLAG, .by_default = "true"},
    {"scale", "For `min-sum`: multiplies a check's messages. Given alone, it sets `offset` to 0.",
     RL_NUMBER(0.1, 1), .by_default = "1"},
    {"offset", "For `min-sum`: is taken off a check's messages; 0 to 4, or `auto` for a tuned one.",
     RL_EITHER({RL_NUMBER(0, 4)}, {RL_CHOICE("auto")})},
    {"inactivation",
     "On erasure links, finish by elimination. It is on by default only with a compressing relay.",
     RL_FLAG},
    {"window", "For a `coupled` code: decode in a window that slides along the chain.",
     RL_MAP(WINDOW_KEYS)},
    {0},
};

RlDecoderSettings rl_decoder_defaults(void) {
    RlError error = {0};
    const RlSection empty = {.keys = rl_decoder_keys, .error = &error};
    return (RlDecoderSettings){.algorithm = (RlAlgorithm)rl_get_choice(&empty, "algorithm"),
                               .schedule = (RlSchedule)rl_get_choice(&empty, "schedule"),
                               .iterations = rl_get_count(&empty, "iterations"),
                               .early_stop = rl_get_flag(&empty, "early_stop"),
                               .scale = rl_get_number(&empty, "scale"),
                               .auto_offset = true};
}

static void read_correction(const RlSection *section, RlDecoderSettings *settings) {
    settings->scale = rl_get_number_or(section, "scale", settings->scale);
    // A scale without an offset selects normalised min-sum.
    const RlValue *offset = rl_section_take(section, "offset");
    if (offset || rl_section_has(section, "scale"))
        settings->auto_offset = offset && strcasecmp(offset->text, "auto") == 0;
    if (settings->auto_offset) {
        settings->offset = 0;
        rl_section_resolve(section, "offset", json_string("auto"));
    } else {
        settings->offset = rl_get_number_or(section, "offset", settings->offset);
    }
}

static void read_window(const RlSection *decoder, uint32_t position_columns,
                        RlDecoderSettings *settings) {
    const RlSection section = rl_section_child(decoder, "window");
    const bool inherits = settings->window.columns > 0;
    if (!inherits)
        rl_section_require(&section, "columns");
    const uint32_t columns = rl_get_count_in(&section, "columns", position_columns, UINT32_MAX,
                                             settings->window.columns);
    const uint32_t step =
        rl_get_count_in(&section, "step", position_columns, columns,
                        inherits ? RL_MIN(settings->window.step, columns) : position_columns);
    if (columns % position_columns != 0 || step % position_columns != 0)
        rl_error_set_at(section.error,
                        rl_section_place(&section, columns % position_columns ? "columns" : "step"),
                        "the window's 'columns' and 'step' must be multiples of %u, the columns at "
                        "each position of the chain",
                        position_columns);
    settings->window.columns = columns;
    settings->window.step = step;
    settings->window.laps = inherits ? rl_get_count_or(&section, "laps", settings->window.laps)
                                     : rl_get_count(&section, "laps");
    rl_section_finish(&section);
}

RlDecoderSettings rl_decoder_settings_read(const RlSection *section, RlDecoderSettings base,
                                           uint32_t position_columns) {
    RlDecoderSettings settings = base;
    settings.algorithm = (RlAlgorithm)rl_get_choice_or(section, "algorithm", base.algorithm);
    settings.schedule = (RlSchedule)rl_get_choice_or(section, "schedule", base.schedule);
    settings.iterations = rl_get_count_or(section, "iterations", base.iterations);
    settings.early_stop = rl_get_flag_or(section, "early_stop", base.early_stop);
    if (settings.algorithm == RL_MIN_SUM) {
        read_correction(section, &settings);
    } else {
        rl_section_refuse(section, "scale", "only the algorithm min-sum has a scale");
        rl_section_refuse(section, "offset", "only the algorithm min-sum has an offset");
    }
    settings.inactivation = rl_get_flag_or(section, "inactivation", base.inactivation);
    if (position_columns == 0)
        rl_section_refuse(section, "window", "only a code of the family coupled has a window");
    else if (rl_section_has(section, "window") || base.window.columns > 0)
        read_window(section, position_columns, &settings);
    rl_section_finish(section);
    return settings;
}

bool rl_decoder_settings_equal(const RlDecoderSettings *a, const RlDecoderSettings *b) {
    return a->algorithm == b->algorithm && a->schedule == b->schedule &&
           a->iterations == b->iterations && a->early_stop == b->early_stop &&
           a->scale == b->scale && a->offset == b->offset && a->auto_offset == b->auto_offset &&
           a->inactivation == b->inactivation && a->window.columns == b->window.columns &&
           a->window.step == b->window.step && a->window.laps == b->window.laps;
}
