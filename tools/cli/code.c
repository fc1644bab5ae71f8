#include <string.h>

#include "base/memory.h"
#include "cli/commands.h"
#include "cli/export.h"
#include "code/girth.h"
#include "code/matrix_file.h"
#include "config/json.h"
#include "plan/graph.h"
#include "program/log.h"
#include "study/arguments.h"
#include "study/cases.h"

/// A map from each row degree to the number of rows that have it.
static json_t *degree_profile(const RlMatrix *matrix) {
    uint32_t *rows = RL_NEW(uint32_t, matrix->block_columns + 1);
    for (uint32_t row = 0; row < matrix->block_rows; row++)
        rows[rl_row_degree(matrix, row)] += matrix->z;
    json_t *profile = json_object();
    for (uint32_t degree = 0; degree <= matrix->block_columns; degree++) {
        char key[16];
        snprintf(key, sizeof key, "%u", degree);
        if (rows[degree] > 0)
            json_object_set_new(profile, key, json_integer(rows[degree]));
    }
    free(rows);
    return profile;
}

static json_t *column_list(const RlColumns *columns) {
    json_t *list = json_array();
    for (size_t r = 0; r < columns->run_count; r++)
        for (uint32_t i = 0; i < columns->runs[r].length; i++)
            json_array_append_new(list, json_integer(columns->runs[r].first + i));
    return list;
}

static json_t *punctured_list(const RlDistributedCode *distributed, const RlGraph *graph) {
    const uint32_t n = rl_matrix_columns(graph->matrix);
    bool *sent = RL_NEW(bool, n);
    rl_columns_mark(&distributed->code->known, sent, true);
    for (uint32_t p = 0; p < distributed->part_count; p++)
        rl_columns_mark(&distributed->parts[p].columns, sent + graph->words->offset[p], true);
    RlColumns punctured = rl_columns_where(sent, n, false);
    json_t *list = column_list(&punctured);
    rl_columns_release(&punctured);
    free(sent);
    return list;
}

static json_t *describe(const RlDistributedCode *distributed, const RlGraph *graph) {
    const RlCode *code = distributed->code;
    const RlMatrix *matrix = graph->matrix;
    const json_int_t n = rl_matrix_columns(matrix);
    const uint32_t girth = rl_matrix_girth(matrix);
    RlMatrix *transpose = rl_matrix_transpose(matrix);
    // Each column of an extension comes with one independent check.
    json_t *json = json_pack(
        "{sI sI sI sI sI sI so so so so so so}", "n", n, "k", (json_int_t)code->k, "checks",
        (json_int_t)rl_matrix_rows(matrix), "rank", code->rank + n - code->n, "edges",
        (json_int_t)rl_matrix_ones(matrix), "circulant",
        (json_int_t)(matrix->block_rows ? matrix->z : 1), "girth",
        girth ? json_integer(girth) : json_null(), "column_degrees", degree_profile(transpose),
        "check_degrees", degree_profile(matrix), "punctured", punctured_list(distributed, graph),
        "shortened", column_list(&code->known), "information", column_list(&code->information));
    rl_matrix_destroy(transpose);
    return json;
}

static json_int_t number(const json_t *json, const char *key) {
    return json_integer_value(json_object_get(json, key));
}

static void print_profile(const char *title, json_t *profile) {
    const char *degree;
    const json_t *count;
    const char *separator = "";
    printf("%-16s", title);
    json_object_foreach(profile, degree, count) {
        printf("%s%lld of degree %s", separator, json_integer_value(count), degree);
        separator = ", ";
    }
    puts(*separator ? "" : "none");
}

static void print_ranges(const char *title, const json_t *list) {
    enum { SHOWN = 8 };
    char *ranges = rl_column_ranges(list, SHOWN);
    printf(*ranges ? "%-16s%zu: %s\n" : "%-16snone\n", title, json_array_size(list), ranges);
    free(ranges);
}

/// Each character stands for a patch of the matrix: a circulant, if there are few enough.
static void print_picture(const RlMatrix *matrix) {
    enum { WIDEST = 72 };
    const uint32_t across = (matrix->block_columns + WIDEST - 1) / WIDEST;
    const uint32_t down = across == 1 ? 1 : 2 * across;
    printf("\nEach character is a patch of %u by %u (rows by columns):\n", down * matrix->z,
           across * matrix->z);
    for (uint32_t top = 0; top < matrix->block_rows; top += down) {
        char line[WIDEST + 1] = "";
        memset(line, '.', (matrix->block_columns + across - 1) / across);
        for (uint32_t row = top; row < RL_MIN(top + down, matrix->block_rows); row++)
            RL_FOR_ROW (block, matrix, row)
                line[block->column / across] = '#';
        printf("  %s\n", line);
    }
}

static void print_description(const json_t *json, const RlMatrix *matrix) {
    printf("%-16s%lld\n%-16s%lld\n%-16s%lld, of rank %lld\n%-16s%lld\n", "n", number(json, "n"),
           "k", number(json, "k"), "checks", number(json, "checks"), number(json, "rank"), "edges",
           number(json, "edges"));
    printf(number(json, "girth") ? "%-16s%lld\n" : "%-16sno cycle\n", "girth",
           number(json, "girth"));
    printf(number(json, "circulant") > 1 ? "%-16squasi-cyclic, z = %lld\n" : "%-16snone\n",
           "structure", number(json, "circulant"));
    print_profile("columns", json_object_get(json, "column_degrees"));
    print_profile("rows", json_object_get(json, "check_degrees"));
    print_ranges("information", json_object_get(json, "information"));
    print_ranges("punctured", json_object_get(json, "punctured"));
    if (json_array_size(json_object_get(json, "shortened")) > 0)
        print_ranges("shortened", json_object_get(json, "shortened"));
    if (matrix->block_rows > 0)
        print_picture(matrix);
}

/// A coupled code's chain; NULL for any other.
static json_t *describe_chain(const RlCodeDesign *design) {
    if (!design || design->coupled_lift == 0)
        return NULL;
    const uint32_t per_position = design->position_columns;
    return json_pack("{ss sI sI sI}", "ends", design->tail_biting ? "tail-biting" : "terminated",
                     "positions", (json_int_t)(design->protograph->columns / per_position),
                     "columns_per_position", (json_int_t)per_position, "lift",
                     (json_int_t)design->coupled_lift);
}

/// Prints the description, or returns it if `as_json`.
static json_t *show(const RlDistributedCode *distributed, const RlCodeDesign *design, bool as_json,
                    const char *export, RlError *error) {
    RlGraph graph = rl_graph_of_parts(distributed, UINT64_MAX, false);
    json_t *json = describe(distributed, &graph);
    if (export)
        rl_export_matrix(export, graph.matrix, json, error);
    json_t *chain = describe_chain(design);
    json_object_set_new(json, "coupling", chain);
    if (rl_ok(error) && !as_json) {
        if (chain)
            printf("%-16s%s chain of %lld positions, each %lld columns lifted by %lld\n",
                   "coupling", json_string_value(json_object_get(chain, "ends")),
                   number(chain, "positions"), number(chain, "columns_per_position"),
                   number(chain, "lift"));
        print_description(json, graph.matrix);
    }
    rl_graph_release(&graph);
    if (rl_ok(error) && as_json)
        return json;
    json_decref(json);
    return NULL;
}

typedef struct {
    const char *path;
    bool is_written;
} Export;

static json_t *show_case(RlExperiment *experiment, bool as_json, void *context, RlError *error) {
    Export *export = context;
    if (export->path && export->is_written)
        rl_error_set(error, RL_BAD_INPUT,
                     "--export wrote the first case's matrix, and has no file for the others; "
                     "choose one with --case");
    export->is_written = true;
    if (!rl_ok(error) || !rl_experiment_build(experiment, error))
        return NULL;
    return show(&experiment->plan.distributed, &experiment->plan.code_design, as_json, export->path,
                error);
}

static void show_matrix(const char *path, RlMatrixOptions options, bool as_json, const char *export,
                        RlError *error) {
    RlMatrixFile file;
    const bool is_read = rl_matrix_load(path, (RlPlace){0}, options, &file, error);
    if (is_read && file.warning)
        rl_log("warning", "%s", file.warning);
    RlCode *code = is_read ? rl_code_create(&file.blueprint, (RlPlace){path, 1, 1}, error) : NULL;
    rl_matrix_file_release(&file);
    if (!code)
        return;
    RlDistributedCode distributed = {.code = code};
    rl_distributed_add_part(&distributed, (RlPart){.columns = rl_columns_copy(&code->sent)});
    json_t *json = show(&distributed, NULL, as_json, export, error);
    if (json)
        rl_json_print(json);
    json_decref(json);
    rl_distributed_release(&distributed);
    rl_code_destroy(code);
}

void rl_command_code(int argc, char **argv, RlError *error) {
    RlArguments arguments = {0};
    const char *export = NULL;
    RlMatrixOptions matrix = {0};
    bool transposed = false;
    bool as_written = false;
    const RlOption options[] = {
        {"export", "FILE", "write the matrix as .alist, .qc, .mtx or .mat", .text = &export},
        {"z", "N", "the circulant size of a table of shifts without a header", .count = &matrix.z,
         .most = RL_MAX_SLOT_BITS},
        {"transposed", NULL, "the matrix file lists checks first", .flag = &transposed},
        {"not-transposed", NULL, "it is as it seems, so do not warn", .flag = &as_written},
        {"variable", "NAME", "which matrix of a .mat file", .text = &matrix.variable},
        RL_TOPOLOGY_OPTIONS(arguments),
        RL_JSON_OPTION(arguments),
        {0},
    };
    const RlUsage usage = {
        "relaylab code",
        "TOPOLOGY|MATRIX",
        "Describes a matrix file, or the code that a topology's destination decodes.",
        1,
        1,
        options};
    if (rl_options_read(&usage, argc, argv, &arguments.operands, error)) {
        const char *path = arguments.operands.items[0];
        const bool is_matrix = rl_is_matrix_file(path);
        matrix.orientation = transposed   ? RL_TRANSPOSED
                             : as_written ? RL_AS_WRITTEN
                                          : RL_ORIENTATION_UNKNOWN;
        if (transposed && as_written)
            rl_error_set(error, RL_BAD_INPUT, "give --transposed or --not-transposed, not both");
        else if (is_matrix && arguments.settings.assignments.count > 0)
            rl_error_set(error, RL_BAD_INPUT, "--set changes a topology, and '%s' is a matrix",
                         path);
        else if (is_matrix)
            show_matrix(path, matrix, arguments.json, export, error);
        else if (matrix.z || matrix.orientation || matrix.variable)
            rl_error_set(
                error, RL_BAD_INPUT,
                "--z, --transposed and --variable are for a matrix file, and '%s' is none; "
                "a topology has them as keys of 'code'",
                path);
        else
            rl_show_cases(&arguments, show_case, &(Export){export, false}, error);
    }
    rl_arguments_release(&arguments);
}
