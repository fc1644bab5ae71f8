#include "watch/traffic.h"

#include <math.h>

#include "base/memory.h"
#include "study/history.h"
#include "watch/fields.h"

void rl_write_traffic(RlLines *page, const json_t *snapshot) {
    const json_t *traffic = json_object_get(snapshot, "traffic");
    const json_t *recent = json_object_get(traffic, "recent");
    const bool has_datagrams = json_object_get(traffic, "waiting") != NULL;
    RlLine *line = rl_lines_add(page, RL_PLAIN);
    rl_line_write(line, "last %.1f s: %.1f kbit/s", rl_number_in(recent, "seconds"),
                  rl_number_in(recent, "goodput") / 1000);
    if (has_datagrams)
        rl_line_write(line, ", %.1f%% lost", 100 * rl_number_in(recent, "loss"));
    if (json_is_number(json_object_get(recent, "delay_p50_seconds")))
        rl_line_write(line, ", delay %.1f ms (99%%: %.1f)",
                      1000 * rl_number_in(recent, "delay_p50_seconds"),
                      1000 * rl_number_in(recent, "delay_p99_seconds"));
    rl_line_write(line, ", FER %.2g", rl_number_in(recent, "fer"));
    if (rl_number_in(recent, "late_seconds") > RL_LATE_SECONDS) {
        line = rl_lines_add(page, RL_ALERT);
        rl_line_write(line, "late: the daemons are %.2f s behind symbol_rate",
                      rl_number_in(recent, "late_seconds"));
        if (has_datagrams)
            rl_line_write(line, ", which lost %.0f datagrams", rl_number_in(recent, "lost_late"));
    }
    line = rl_lines_add(page, RL_PLAIN);
    rl_line_write(line, "all %.0f s: %.0f lost, %.0f retries, %.0f bytes out",
                  rl_number_in(traffic, "seconds"), rl_number_in(traffic, "lost"),
                  rl_number_in(traffic, "retries"), rl_number_in(traffic, "bytes_out"));
    if (has_datagrams)
        rl_line_write(line, ", %.0f waiting", rl_number_in(traffic, "waiting"));
}

typedef struct {
    const char *title, *field, *unit;
    double scale;
} Strip;

/// A character for each second, from _ for nothing to @ for the largest value.
static void write_strip(RlLine *line, const json_t *history, size_t first, const Strip *strip) {
    static const char SHADES[] = "_.:-=+*#%@";
    double most = 0;
    for (size_t i = first; i < json_array_size(history); i++)
        most = fmax(most, rl_number_in(json_array_get(history, i), strip->field));
    rl_line_write(line, "%-7s %8.1f %-6s ", strip->title, strip->scale * most, strip->unit);
    for (size_t i = first; i < json_array_size(history); i++) {
        const json_t *value = json_object_get(json_array_get(history, i), strip->field);
        const double share = most > 0 ? fmax(json_number_value(value), 0) / most : 0;
        rl_line_write(line, "%c",
                      json_is_number(value) ? SHADES[(int)ceil(share * (sizeof SHADES - 2))] : ' ');
    }
}

RlLines rl_strips_table(const json_t *snapshot, int columns) {
    enum { FIGURES = 24 };
    static const Strip STRIPS[] = {{"goodput", "goodput", "kbit/s", 1e-3},
                                   {"loss", "loss", "%", 100},
                                   {"delay", "delay_p50_seconds", "ms", 1e3}};
    const json_t *traffic = json_object_get(snapshot, "traffic");
    const json_t *history = json_object_get(traffic, "history");
    const size_t shown = RL_MIN(json_array_size(history), (size_t)RL_MAX(columns - FIGURES, 0));
    const size_t strips = shown == 0                            ? 0
                          : json_object_get(traffic, "waiting") ? RL_COUNT(STRIPS)
                                                                : 1;
    RlLines table = {0};
    rl_line_write(rl_lines_add(&table, RL_HEADING), "history %8s %6s the last %zu s", "peak", "",
                  shown);
    for (size_t i = 0; i < strips; i++)
        write_strip(rl_lines_add(&table, RL_PLAIN), history, json_array_size(history) - shown,
                    &STRIPS[i]);
    return table;
}

RlLines rl_events_table(const json_t *snapshot) {
    const json_t *events = json_object_get(snapshot, "events");
    RlLines table = {0};
    rl_line_write(rl_lines_add(&table, RL_HEADING), "%9s  event", "at");
    for (size_t i = 0; i < json_array_size(events); i++) {
        RlLine *line = rl_lines_add(&table, RL_PLAIN);
        char *summary = rl_event_summary(json_array_get(events, i));
        rl_line_write(line, "%7.1f s  %s", rl_number_in(json_array_get(events, i), "at"), summary);
        free(summary);
    }
    return table;
}
