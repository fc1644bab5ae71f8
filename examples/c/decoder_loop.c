// A code on a channel of one's own, here a binary symmetric one: encode, flip, decode, count.
//   cc decoder_loop.c $(pkg-config --cflags --libs relaylab) -lm && ./a.out ../relay.yaml
#include <math.h>
#include <relaylab.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { FRAMES = 500 };

static void check(RelaylabStatus status) {
    if (status != RELAYLAB_OK) {
        fprintf(stderr, "%s\n", relaylab_error());
        exit((int)status);
    }
}

static double uniform(void) {
    static uint64_t state = 1;
    state = state * 6364136223846793005U + 1442695040888963407U;
    return (double)(state >> 11) / 9007199254740992.0;
}

static int count_frame_errors(RelaylabLab *lab, const RelaylabCode *code, double crossover) {
    uint8_t *sent = malloc(FRAMES * code->k);
    uint8_t *found = malloc(FRAMES * code->k);
    uint8_t *words = malloc(FRAMES * code->n);
    float *llrs = malloc(FRAMES * code->n * sizeof *llrs);
    if (!sent || !found || !words || !llrs)
        exit(RELAYLAB_FAILED);

    for (size_t i = 0; i < FRAMES * code->k; i++)
        sent[i] = uniform() < 0.5;
    check(relaylab_encode(lab, FRAMES, sent, words));
    const float size = (float)log((1 - crossover) / crossover);
    for (size_t i = 0; i < FRAMES * code->n; i++)
        llrs[i] = words[i] ^ (uniform() < crossover) ? -size : size;
    const RelaylabDecoding decoding = {.size = sizeof decoding, .messages = found};
    check(relaylab_decode(lab, FRAMES, llrs, &decoding));

    int errors = 0;
    for (size_t frame = 0; frame < FRAMES; frame++)
        errors += memcmp(sent + frame * code->k, found + frame * code->k, code->k) != 0;
    free(sent);
    free(found);
    free(words);
    free(llrs);
    return errors;
}

int main(int argc, char **argv) {
    const RelaylabLoadOptions options = {.size = sizeof options, .path = argc > 1 ? argv[1] : NULL};
    RelaylabLab *lab;
    const RelaylabCode *code;
    check(relaylab_load(&options, &lab));
    check(relaylab_code(lab, &code));
    for (int percent = 2; percent <= 14; percent += 3)
        printf("crossover %.2f: %d of %d frames wrong\n", percent / 100.0,
               count_frame_errors(lab, code, percent / 100.0), FRAMES);
    relaylab_close(lab);
    return 0;
}
