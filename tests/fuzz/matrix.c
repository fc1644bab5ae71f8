/// Any file is refused at a place, or gives a matrix that survives export and encodes real words.
/// It is built once for each format, with the bytes that files of that format START with.
#include "code/girth.h"
#include "code/matrix_file.h"
#include "fuzz.h"
#include "support/support.h"

#ifndef START
#define START ""
#endif

enum { LARGEST_ENCODED = 2048 };

static void require_same(RlBlob contents, RlMatrixOptions options, const RlMatrix *matrix) {
    RlMatrixFile again;
    RL_REQUIRE(rl_matrix_parse("again", contents, options, &again, &(RlError){0}));
    RL_REQUIRE(rl_matrix_hash(again.blueprint.matrix) == rl_matrix_hash(matrix));
    RL_REQUIRE(rl_matrix_girth(again.blueprint.matrix) == rl_matrix_girth(matrix));
    rl_matrix_file_release(&again);
}

static void require_round_trip(const RlMatrix *matrix) {
    RlBlob text = {0};
    FILE *out = open_memstream(&text.bytes, &text.size);
    rl_matrix_write_alist(out, matrix);
    fclose(out);
    require_same(text, (RlMatrixOptions){.orientation = RL_AS_WRITTEN}, matrix);
    free(text.bytes);
}

static void require_real_words(RlBlueprint *blueprint, uint64_t seed) {
    RlCode *code = rl_code_create(blueprint, (RlPlace){0}, &(RlError){0});
    RlDraws draws = rl_draws_for(seed, "message");
    RlBit *word = code ? random_word(code, &draws) : NULL;
    RL_REQUIRE(!code || satisfies(code->matrix, word));
    free(word);
    rl_code_destroy(code);
}

static void try_reading(RlBlob contents, RlMatrixOptions options) {
    RlError error = {0};
    RlMatrixFile file;
    // To choose an orientation takes a rank, and a few bytes can give a matrix that needs seconds.
    const RlMatrixOptions as_written = {.z = options.z, .orientation = RL_AS_WRITTEN};
    const bool is_large = rl_matrix_parse("fuzz", contents, as_written, &file, &(RlError){0}) &&
                          rl_matrix_rows(file.blueprint.matrix) > LARGEST_ENCODED;
    rl_matrix_file_release(&file);
    if (is_large)
        return;
    if (!rl_matrix_parse("fuzz", contents, options, &file, &error)) {
        RL_REQUIRE(error.status == RL_BAD_INPUT && strncmp(error.message, "fuzz:", 5) == 0);
    } else if (RL_MAX(rl_matrix_rows(file.blueprint.matrix),
                      rl_matrix_columns(file.blueprint.matrix)) <= LARGEST_ENCODED) {
        require_same(file.bytes, options, file.blueprint.matrix); // as a daemon reads it
        require_round_trip(file.blueprint.matrix);
        require_real_words(&file.blueprint, contents.size);
    }
    rl_matrix_file_release(&file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    if (size < sizeof START || memcmp(data, START, sizeof START - 1) != 0)
        return 0;
    const RlBlob contents = {(char *)data, size};
    try_reading(contents, (RlMatrixOptions){0});
    try_reading(contents, (RlMatrixOptions){.z = 5, .orientation = (RlOrientation)(size % 3)});
    return 0;
}
