#include "support/support.h"

#include "config/parse.h"

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line) {
    if (fabs(value - expected) <= tolerance)
        return;
    print_error("%s is %.9g, not %.9g +- %.3g\n", what, value, expected, tolerance);
    _fail(file, line);
}

void check_contains(const char *text, const char *part, const char *file, int line) {
    if (strstr(text, part))
        return;
    print_error("\"%s\" lacks \"%s\"\n", text, part);
    _fail(file, line);
}

RlCode *code_from_yaml(const char *yaml, RlError *error) {
    RlError own = {0};
    RlError *failure = error ? error : &own;
    RlValue *tree = rl_yaml_parse("code.yaml", yaml, strlen(yaml), failure);
    assert_non_null(tree);
    json_t *resolved = json_object();
    RlSection section = rl_section_open(tree, "code", tree->place, resolved, failure);
    rl_section_declare(&section, rl_code_keys);
    RlCodeDesign design;
    RlCode *code =
        rl_code_design_read(&section, 1, &design) ? rl_code_build(&design, NULL, failure) : NULL;
    rl_code_design_release(&design);
    json_decref(resolved);
    rl_value_destroy(tree);
    assert_string_equal(own.message, "");
    return code;
}

RlMatrix *random_matrix(RlDraws *draws, uint32_t z, uint32_t rows, uint32_t columns,
                        double density) {
    RlMatrixBuilder builder = {.z = z, .block_rows = rows, .block_columns = columns};
    for (uint32_t row = 0; row < rows; row++)
        for (uint32_t column = 0; column < columns; column++)
            if (rl_draw_uniform(draws) < density)
                rl_builder_add(&builder, row, column, rl_draw_below(draws, z));
    return rl_builder_finish(&builder);
}

RlBit *random_word(const RlCode *code, RlDraws *draws) {
    RlBit *message = RL_NEW(RlBit, code->k);
    RlBit *word = RL_NEW(RlBit, code->n);
    uint8_t *scratch = RL_NEW(uint8_t, rl_solver_scratch_size(code->encoder));
    rl_random_bits((RlStream){.key = rl_draw_word(draws)}, code->k, message);
    rl_code_encode(code, message, word, scratch);
    free(message);
    free(scratch);
    return word;
}

bool satisfies(const RlMatrix *matrix, const RlBit *word) {
    const uint32_t z = matrix->z;
    for (uint32_t row = 0; row < rl_matrix_rows(matrix); row++) {
        unsigned sum = 0;
        RL_FOR_ROW (block, matrix, row / z)
            sum += word[block->column * z + (row % z + block->shift) % z];
        if (sum % 2)
            return false;
    }
    return true;
}
