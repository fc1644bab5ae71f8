/// Results as CSV.
#include <string.h>

#include "base/memory.h"
#include "config/json.h"
#include "study/document.h"
#include "study/results.h"

/// Quotes where it must, and keeps a spreadsheet from running the text as a formula.
static void write_text(FILE *out, const char *text) {
    const bool quoted = strpbrk(text, ",\"\r\n");
    fputs(quoted ? "\"" : "", out);
    fputs(text[0] && strchr("=+-@\t\r", text[0]) ? "'" : "", out);
    for (; *text; text++) {
        if (*text == '"')
            putc_unlocked('"', out);
        putc_unlocked(*text, out);
    }
    fputs(quoted ? "\"" : "", out);
}

/// Named FIELD, or FIELD_SUFFIX; and a flow's have flows_NAME_ before that. It borrows all three
/// from the document.
typedef struct {
    const char *flow, *field, *suffix;
    const json_t *cell; ///< of the current row
} Column;

typedef struct {
    Column *columns;
    size_t count;
    const char *flow; ///< whose cells are being put; empty for the point's own
    size_t next;      ///< where the search for a column starts, since most rows have the same order
} Table;

static void put_cell(Table *table, const json_t *value, const char *field, const char *suffix) {
    if (!value)
        return;
    for (size_t tried = 0; tried < table->count; tried++) {
        table->next = table->next < table->count ? table->next : 0;
        Column *column = &table->columns[table->next++];
        if (strcmp(column->field, field) == 0 && strcmp(column->suffix, suffix) == 0 &&
            strcmp(column->flow, table->flow) == 0) {
            column->cell = value;
            return;
        }
    }
    *RL_APPEND(table->columns, table->count) = (Column){table->flow, field, suffix, value};
}

static void put_interval(Table *table, const json_t *interval, const char *field) {
    put_cell(table, json_array_get(interval, 0), field, "low");
    put_cell(table, json_array_get(interval, 1), field, "high");
}

/// An interval gives two cells, and a number for each relay one each.
static void put_fields(Table *table, json_t *point) {
    const char *field;
    json_t *value;
    json_object_foreach(point, field, value) {
        const char *relay;
        json_t *count;
        if (strcmp(field, "flows") == 0) {
            json_object_foreach(value, table->flow, count) {
                put_fields(table, count);
            }
            table->flow = "";
        } else if (json_is_object(value) && strcmp(field, "weighted") != 0 &&
                   strcmp(field, "batches") != 0) {
            json_object_foreach(value, relay, count) {
                if (!json_is_object(count) && !json_is_array(count))
                    put_cell(table, count, field, relay);
            }
        } else if (json_is_array(value) && strstr(field, "_ci95")) {
            put_interval(table, value, field);
        } else if (json_is_number(value) || json_is_string(value)) {
            put_cell(table, value, field, "");
        }
    }
}

static void fill_row(Table *table, const json_t *document, json_t *point) {
    for (size_t i = 0; i < table->count; i++)
        table->columns[i].cell = NULL;
    put_fields(table, point);
    for (const char *const *key = RL_NAMES("name", "x", "curve"); *key; key++)
        put_cell(table, json_object_get(document, *key), *key, "");
    const json_t *required = json_object_get(document, "required");
    put_cell(table, json_object_get(required, "value"), "required", "");
    put_interval(table, json_object_get(required, "ci95"), "required_ci95");
}

static void write_header(FILE *out, const Table *table) {
    for (size_t i = 0; i < table->count; i++) {
        const Column *column = &table->columns[i];
        char *name = rl_text_format("%s%s%s%s%s%s", column->flow[0] ? "flows_" : "", column->flow,
                                    column->flow[0] ? "_" : "", column->field,
                                    column->suffix[0] ? "_" : "", column->suffix);
        write_text(out, name);
        fputc(i + 1 < table->count ? ',' : '\n', out);
        free(name);
    }
}

/// A cell that the row lacks stays empty.
static void write_row(const RlJsonWriter *writer, const Table *table) {
    for (size_t i = 0; i < table->count; i++) {
        const json_t *cell = table->columns[i].cell;
        if (json_is_string(cell))
            write_text(writer->out, json_string_value(cell));
        else if (json_is_number(cell))
            rl_json_write_number(writer, cell);
        putc_unlocked(i + 1 < table->count ? ',' : '\n', writer->out);
    }
}

/// Without a writer, it only finds the columns.
static void visit_rows(Table *table, json_t *document, const RlJsonWriter *writer) {
    for (size_t c = 0; c < rl_document_count(document); c++) {
        const json_t *results = rl_document_case(document, c);
        const json_t *points = json_object_get(results, "points");
        for (size_t i = 0; i < json_array_size(points); i++) {
            fill_row(table, results, json_array_get(points, i));
            if (writer)
                write_row(writer, table);
        }
    }
}

void rl_results_write_csv(FILE *out, json_t *document) {
    Table table = {.flow = ""};
    RlJsonWriter writer = rl_json_writer(out);
    visit_rows(&table, document, NULL);
    write_header(out, &table);
    visit_rows(&table, document, &writer);
    rl_json_writer_release(&writer);
    free(table.columns);
}
