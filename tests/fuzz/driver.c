/// Feeds a fuzz target every file in a folder, and seeded mutations of each.
#include <glob.h>
#include <stdio.h>
#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/random.h"
#include "base/text.h"
#include "fuzz.h"
#include "support/support.h"

#ifndef MUTATIONS
#define MUTATIONS 1500
#endif

static void feed_mutation(RlBlob seed, RlDraws *draws) {
    uint8_t *data = rl_duplicate(seed.bytes, seed.size, 1);
    size_t size = seed.size;
    for (uint32_t edits = 1 + rl_draw_below(draws, 3); edits > 0 && size > 1; edits--) {
        const size_t at = rl_draw_below(draws, (uint32_t)size);
        const uint32_t kind = rl_draw_below(draws, 4);
        if (kind == 0)
            memmove(data + at, data + at + 1, --size - at);
        else
            data[at] = kind == 1 ? (uint8_t)rl_draw_word(draws)
                                 : data[rl_draw_below(draws, (uint32_t)size)];
    }
    LLVMFuzzerTestOneInput(data, size);
    free(data);
}

int main(int argc, char **argv) {
    RL_REQUIRE(argc == 2);
    char *pattern = rl_text_format("%s/*", argv[1]);
    glob_t files;
    RL_REQUIRE(glob(pattern, 0, NULL, &files) == 0);
    RlDraws draws = rl_draws_for(1, "fuzz");
    for (size_t i = 0; i < files.gl_pathc; i++) {
        RlBlob seed;
        RL_REQUIRE(rl_file_read(files.gl_pathv[i], 1 << 20, (RlPlace){0}, &seed, &(RlError){0}));
        LLVMFuzzerTestOneInput((const uint8_t *)seed.bytes, seed.size);
        for (unsigned mutation = 0; mutation < rounds(MUTATIONS); mutation++)
            feed_mutation(seed, &draws);
        free(seed.bytes);
    }
    globfree(&files);
    free(pattern);
    return 0;
}
