/// What the unit tests share. It brings cmocka in too.
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "code/family.h"

#define TEST(name) static void name(void **state __attribute__((unused)))

/// How many rounds a long randomised test makes: `all` with RELAYLAB_LONG_TESTS, else an eighth.
static inline unsigned rounds(unsigned all) {
    return getenv("RELAYLAB_LONG_TESTS") ? all : (all + 7) / 8;
}

/// Unlike cmocka's own, it fails on NaN and infinity.
#define assert_near(value, expected, tolerance)                                                    \
    check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line);

/// `count` successes in `trials` are within four standard deviations of `probability`.
#define assert_binomial(count, trials, probability)                                                \
    assert_near((double)(count), (double)(trials) * (probability),                                 \
                4 * sqrt((double)(trials) * (probability) * (1 - (probability))))

#define assert_contains(text, part) check_contains(text, part, __FILE__, __LINE__)
void check_contains(const char *text, const char *part, const char *file, int line);

/// From a `code` section in YAML. With `error` NULL, a failure fails the test.
RlCode *code_from_yaml(const char *yaml, RlError *error);

/// A matrix in which each block is there with probability `density`.
RlMatrix *random_matrix(RlDraws *draws, uint32_t z, uint32_t rows, uint32_t columns,
                        double density);

/// The word of a random message. The caller frees it.
RlBit *random_word(const RlCode *code, RlDraws *draws);

/// H times the word is zero, worked out from the definition of a block.
bool satisfies(const RlMatrix *matrix, const RlBit *word);
