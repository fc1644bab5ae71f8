#include "study/history.h"

#include "base/memory.h"
#include "config/json.h"

void rl_history_release(RlHistory *history) {
    free(history->rows);
    rl_events_release(&history->live);
    *history = (RlHistory){0};
}

void rl_history_advance(RlHistory *history, const RlTraffic *traffic, const RlTally *tally,
                        double seconds) {
    // What drains after the end belongs to the last second.
    const double row = traffic->seconds > 0 ? fmin(seconds, ceil(traffic->seconds) - 1) : seconds;
    while ((double)history->row_count <= row) {
        const RlTotals last =
            history->row_count > 0 ? history->rows[history->row_count - 1] : (RlTotals){0};
        *RL_APPEND(history->rows, history->row_count) = last;
    }
    RlTotals totals = {.frames = tally->frames, .frame_errors = tally->frame_errors};
    for (size_t flow = 0; flow < RL_MAX_DIRECTIONS; flow++) {
        totals.bytes_out += tally->traffic[flow].received.bytes_out;
        totals.lost += tally->traffic[flow].sent.lost;
    }
    history->rows[history->row_count - 1] = totals;
    history->seconds = seconds;
}

static json_t *seconds_json(double seconds) {
    return json_real(round(1e6 * seconds) / 1e6);
}

void rl_history_put_figures(const RlHistory *history, const RlTraffic *traffic, json_t *json) {
    json_object_set_new(json, "seconds", seconds_json(history->seconds));
    json_object_set_new(json, "late_seconds", seconds_json(history->late_seconds));
    if (rl_carries_datagrams(traffic->kind))
        json_object_set_new(json, "lost_late", json_integer((json_int_t)history->lost_late));
}

/// A sum falls only when a restarted daemon counts afresh.
static json_int_t growth(uint64_t before, uint64_t after) {
    return (json_int_t)(after - RL_MIN(before, after));
}

json_t *rl_timeline_json(const RlHistory *history) {
    json_t *timeline = json_array();
    RlTotals before = {0};
    for (size_t i = 0; i < history->row_count; before = history->rows[i++]) {
        const RlTotals *after = &history->rows[i];
        json_array_append_new(timeline,
                              json_pack("{sI sI sI sI sI}", "seconds", (json_int_t)i, "frames",
                                        growth(before.frames, after->frames), "frame_errors",
                                        growth(before.frame_errors, after->frame_errors),
                                        "bytes_out", growth(before.bytes_out, after->bytes_out),
                                        "lost", growth(before.lost, after->lost)));
    }
    return timeline;
}

json_t *rl_history_news(const RlHistory *history, RlHistoryCursor *cursor, size_t most) {
    const size_t first_row = cursor->rows - (cursor->rows > 0); // the last one told has grown
    const size_t first_event = cursor->events;
    json_t *rows = json_array();
    json_t *events = json_array();
    for (cursor->rows = first_row;
         cursor->rows < history->row_count && json_array_size(rows) < most; cursor->rows++) {
        const RlTotals *row = &history->rows[cursor->rows];
        json_array_append_new(rows, json_pack("[IIII]", (json_int_t)row->frames,
                                              (json_int_t)row->frame_errors,
                                              (json_int_t)row->bytes_out, (json_int_t)row->lost));
    }
    for (; cursor->events < history->live.count && json_array_size(events) < most;
         cursor->events++) {
        const RlEvent *event = &history->live.items[cursor->events];
        json_array_append_new(events, json_pack("[Is]", (json_int_t)event->id, event->text));
    }
    return json_pack("{sf sf sI sb sb sI so sI so}", "seconds", history->seconds, "late_seconds",
                     history->late_seconds, "lost_late", (json_int_t)history->lost_late, "flowing",
                     history->is_flowing, "ended",
                     history->has_ended && !rl_history_has_more(history, *cursor), "first_row",
                     (json_int_t)first_row, "rows", rows, "first_event", (json_int_t)first_event,
                     "events", events);
}

bool rl_history_has_more(const RlHistory *history, RlHistoryCursor cursor) {
    return cursor.rows < history->row_count || cursor.events < history->live.count;
}

static uint64_t count_at(const json_t *list, size_t index) {
    return (uint64_t)json_integer_value(json_array_get(list, index));
}

void rl_history_take_news(RlHistory *history, const RlExperiment *experiment, const json_t *news) {
    const json_t *rows = json_object_get(news, "rows");
    const json_t *events = json_object_get(news, "events");
    const size_t first_row = (size_t)json_integer_value(json_object_get(news, "first_row"));
    const size_t first_event = (size_t)json_integer_value(json_object_get(news, "first_event"));
    history->seconds = rl_number_in(news, "seconds");
    history->late_seconds = rl_number_in(news, "late_seconds");
    history->lost_late = (uint64_t)json_integer_value(json_object_get(news, "lost_late"));
    history->is_flowing = json_is_true(json_object_get(news, "flowing"));
    history->has_ended = json_is_true(json_object_get(news, "ended"));
    for (size_t i = 0; i < json_array_size(rows) && first_row + i <= history->row_count; i++) {
        const json_t *row = json_array_get(rows, i);
        if (first_row + i == history->row_count)
            RL_APPEND(history->rows, history->row_count);
        history->rows[first_row + i] =
            (RlTotals){count_at(row, 0), count_at(row, 1), count_at(row, 2), count_at(row, 3)};
    }
    for (size_t i = 0; i < json_array_size(events); i++) {
        const json_t *event = json_array_get(events, i);
        const char *text = json_string_value(json_array_get(event, 1));
        if (text && first_event + i == history->live.count)
            rl_events_add(&history->live, &experiment->study.axis, &experiment->plan, text,
                          count_at(event, 0), &(RlError){0});
    }
}
