#include "watch/page.h"

#include <stdio.h>
#include <string.h>

#include "base/clock.h"
#include "base/memory.h"
#include "study/progress.h"
#include "watch/fields.h"
#include "watch/tables.h"
#include "watch/traffic.h"

enum { TABLES = 4, NARROW = 64, PRINTED_COLUMNS = 79 };

static void write_title(RlLines *page, const RlWatcher *watcher) {
    const json_t *snapshot = watcher->snapshot;
    const json_t *nodes = json_object_get(snapshot, "nodes");
    const json_t *busiest = rl_busiest_node(snapshot);
    RlLine *line = rl_lines_add(page, RL_STRONG);
    rl_line_write(line, "%.60s: ", rl_document_text(snapshot, "name"));
    if (watcher->is_silent) {
        line->style = RL_ALERT;
        rl_line_write(line, "no answer from the channel for %s",
                      rl_duration_text(rl_now() - watcher->heard_at).text);
        return;
    }
    if (rl_flag_in(snapshot, "complete")) {
        rl_line_write(line, "complete");
        return;
    }
    for (size_t i = 0; i < json_array_size(nodes); i++) {
        const json_t *node = json_array_get(nodes, i);
        if (rl_flag_in(node, "up"))
            continue;
        rl_line_write(line, "%s%s", line->style == RL_ALERT ? ", " : "waiting for ",
                      rl_document_text(node, "name"));
        line->style = RL_ALERT;
    }
    if (line->style != RL_ALERT)
        rl_line_write(line, "running%s%s", busiest ? "; the busiest node is " : "",
                      rl_document_text(busiest, "name"));
}

static void write_progress(RlLines *page, const json_t *snapshot, int columns) {
    const json_t *point = json_object_get(snapshot, "point");
    const json_t *value = json_object_get(point, rl_document_text(snapshot, "swept"));
    const json_t *left = json_object_get(snapshot, "seconds_left");
    const double spent = rl_number_in(point, "seconds");
    RlLine *line = rl_lines_add(page, RL_PLAIN);
    if (rl_flag_in(snapshot, "searching"))
        rl_line_write(line, "searching");
    else
        rl_line_write(line, "point %.0f/%.0f", rl_number_in(snapshot, "point_index") + 1,
                      rl_number_in(snapshot, "point_count"));
    if (value)
        rl_line_write(line, ", %s %g", rl_document_text(snapshot, "swept"),
                      json_number_value(value));
    rl_line_write(line, columns < NARROW ? "," : " ");
    if (columns >= NARROW)
        rl_line_write_bar(line, spent > 0 ? spent / (spent + json_number_value(left)) : 0, 20);
    if (json_is_number(left))
        rl_line_write(line, " %s left", rl_duration_text(json_number_value(left)).text);
    else
        rl_line_write(line, " no frame yet");
}

static void write_rates(RlLines *page, const json_t *point) {
    rl_line_write(rl_lines_add(page, RL_PLAIN), "FER %.2e (95%%: %.2e to %.2e)  BER %.2e",
                  rl_number_in(point, "fer"), rl_fer_bound(point, 0), rl_fer_bound(point, 1),
                  rl_number_in(point, "ber"));
}

/// Gives the tables one row each in turn. A table needs two for its heading and its first row.
static size_t share_rows(const RlLines *tables, size_t rows, size_t *shown) {
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (size_t t = 0; t < TABLES; t++) {
            const size_t step = shown[t] ? 1 : 2;
            if (step <= rows && shown[t] + step <= tables[t].count) {
                shown[t] += step;
                rows -= step;
                has_grown = true;
            }
        }
    }
    return rows;
}

/// The heading says how many rows are left out.
static void write_table(RlLines *page, const RlLines *table, size_t shown, bool from_end,
                        int columns) {
    const size_t hidden = table->count - shown;
    RlLine *heading = rl_lines_add(page, RL_HEADING);
    *heading = table->items[0];
    if (hidden > 0) {
        RlLine note = {0};
        rl_line_write(&note, " %zu more", hidden);
        heading->text[0] = '\0';
        const int room = RL_MAX(0, RL_MIN(columns, 200) - (int)strlen(note.text));
        rl_line_write(heading, "%-*.*s%s", room, room, table->items[0].text, note.text);
    }
    for (size_t i = 1; i < shown; i++)
        *rl_lines_add(page, RL_PLAIN) = table->items[i + (from_end ? hidden : 0)];
}

RlLines rl_page(const RlWatcher *watcher, size_t rows, int columns) {
    const json_t *snapshot = watcher->snapshot;
    RlLines page = {0};
    write_title(&page, watcher);
    const bool has_traffic = json_object_get(snapshot, "traffic") != NULL;
    if (has_traffic) {
        rl_write_traffic(&page, snapshot);
    } else {
        write_progress(&page, snapshot, columns);
        write_rates(&page, json_object_get(snapshot, "point"));
    }
    page.count = RL_MIN(page.count, rows);

    RlLines tables[TABLES] = {rl_nodes_table(snapshot, columns), rl_links_table(snapshot, columns),
                              has_traffic ? rl_strips_table(snapshot, columns) : (RlLines){0},
                              has_traffic ? rl_events_table(snapshot)
                                          : rl_curve_table(snapshot, columns)};
    size_t shown[TABLES] = {0};
    const size_t gaps = has_traffic ? TABLES : TABLES - 1;
    const bool has_gaps = share_rows(tables, rows - page.count, shown) >= gaps;
    for (size_t t = 0; t < TABLES; t++) {
        if (shown[t] > 0 && has_gaps)
            rl_lines_add(&page, RL_PLAIN);
        if (shown[t] > 0)
            write_table(&page, &tables[t], shown[t], t == TABLES - 1, columns);
        free(tables[t].items);
    }
    return page;
}

void rl_page_print(const RlWatcher *watcher) {
    const RlLines page = rl_page(watcher, SIZE_MAX, PRINTED_COLUMNS);
    for (size_t i = 0; i < page.count; i++)
        puts(page.items[i].text);
    free(page.items);
}
