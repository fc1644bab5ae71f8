#include "code/generator.h"

#include <string.h>

#include "base/memory.h"
#include "base/simd.h"

enum {
    MOST_BITS = 2048, ///< of a message, and of the rest of a word
    STRIPE_BITS = 2 * 8 * sizeof(RlPiece),
    GROUP_BITS = 4, ///< of a message, that choose one sum of rows from a table
    GROUP_SUMS = 1 << GROUP_BITS,
};

struct RlGenerator {
    uint32_t k;
    RlColumns others;
    size_t stripes, groups;
    RlPiece *sums; ///< packed, in two pieces each; by stripe, group, and the group's value
};

static RlPiece *table_of(const RlGenerator *generator, size_t stripe, size_t group) {
    return generator->sums + 2 * (stripe * generator->groups + group) * GROUP_SUMS;
}

/// Enters the row of one message bit, and its sums with those of the group's earlier bits.
static void add_row(RlPiece *table, size_t bit, const RlBit *row) {
    RlPiece *with_row = table + (2U << bit);
    rl_bits_pack(row, STRIPE_BITS, (uint8_t *)with_row);
    for (size_t piece = 2; piece < 2U << bit; piece++)
        with_row[piece] = table[piece] ^ with_row[piece % 2];
}

RlGenerator *rl_generator_create(const RlSolver *encoder, const RlColumns *information,
                                 uint32_t n) {
    const uint32_t k = information->count;
    if (k > MOST_BITS || n - k > MOST_BITS)
        return NULL;
    bool *is_information = RL_NEW(bool, n);
    rl_columns_mark(information, is_information, true);
    RlGenerator *generator = RL_NEW(RlGenerator, 1);
    generator->k = k;
    generator->others = rl_columns_where(is_information, n, false);
    generator->stripes = rl_round_up(n - k, STRIPE_BITS) / STRIPE_BITS;
    generator->groups = rl_round_up(k, 8) / GROUP_BITS;
    generator->sums = RL_NEW(RlPiece, 2 * generator->stripes * generator->groups * GROUP_SUMS);

    RlBit *word = RL_NEW(RlBit, n);
    uint8_t *scratch = RL_NEW(uint8_t, rl_solver_scratch_size(encoder));
    RlBit message[MOST_BITS] = {0};
    RlBit others[MOST_BITS] = {0};
    for (size_t bit = 0; bit < k; bit++) {
        message[bit] = 1;
        rl_columns_scatter(information, message, word);
        message[bit] = 0;
        rl_solver_solve(encoder, word, scratch);
        rl_columns_gather(&generator->others, word, others);
        for (size_t stripe = 0; stripe < generator->stripes; stripe++)
            add_row(table_of(generator, stripe, bit / GROUP_BITS), bit % GROUP_BITS,
                    others + stripe * STRIPE_BITS);
    }
    free(is_information);
    free(word);
    free(scratch);
    return generator;
}

void rl_generator_destroy(RlGenerator *generator) {
    if (!generator)
        return;
    rl_columns_release(&generator->others);
    free(generator->sums);
    free(generator);
}

/// Each byte of the packed message is two groups.
RL_VECTORISED static void add_sums(const RlPiece *table, const uint8_t *message, size_t bytes,
                                   RlPiece sum[2]) {
    RlPiece low = {0};
    RlPiece high = {0};
    for (size_t i = 0; i < bytes; i++, table += (size_t)4 * GROUP_SUMS) {
        const RlPiece *first = table + (size_t)2 * (message[i] % GROUP_SUMS);
        const RlPiece *second = table + (size_t)2 * (GROUP_SUMS + message[i] / GROUP_SUMS);
        low ^= first[0] ^ second[0];
        high ^= first[1] ^ second[1];
    }
    sum[0] = low;
    sum[1] = high;
}

void rl_generator_complete(const RlGenerator *generator, const RlBit *message, RlBit *word) {
    const size_t k = generator->k;
    uint8_t packed[MOST_BITS / 8];
    RlBit others[MOST_BITS];
    rl_bits_pack(message, k, packed);
    for (size_t stripe = 0; stripe < generator->stripes; stripe++) {
        RlPiece sum[2];
        add_sums(table_of(generator, stripe, 0), packed, (k + 7) / 8, sum);
        rl_bits_unpack((const uint8_t *)sum, STRIPE_BITS, others + stripe * STRIPE_BITS);
    }
    rl_columns_scatter(&generator->others, others, word);
}
