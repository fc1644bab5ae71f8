#include "code/dense.h"

#include <m4ri/m4ri.h>
#include <pthread.h>
#include <string.h>

#include "base/memory.h"

/// M4RI keeps a cache of memory blocks that it does not lock.
static pthread_mutex_t m4ri_lock = PTHREAD_MUTEX_INITIALIZER;

RlDense rl_dense_create(uint32_t rows, uint32_t columns) {
    const size_t row_words = ((size_t)columns + 63) / 64;
    return (RlDense){rows, columns, row_words, RL_NEW(uint64_t, rows * row_words)};
}

void rl_dense_release(RlDense *dense) {
    free(dense->words);
    *dense = (RlDense){0};
}

uint32_t rl_dense_reduce(RlDense *dense) {
    if (dense->rows == 0 || dense->columns == 0)
        return 0;
    const size_t row_bytes = dense->row_words * sizeof(uint64_t);
    // M4RI aborts without memory, so the room for its copy and its tables is tried first.
    enum { TABLE_ROWS = 6 << 8, WORTH_TRYING = 1 << 20 };
    if (dense->rows * row_bytes > WORTH_TRYING)
        free(rl_resize(NULL, (size_t)dense->rows + TABLE_ROWS, row_bytes + RL_ALIGNMENT));
    pthread_mutex_lock(&m4ri_lock);
    mzd_t *copy = mzd_init((rci_t)dense->rows, (rci_t)dense->columns);
    for (uint32_t row = 0; row < dense->rows; row++)
        memcpy(mzd_row(copy, (rci_t)row), rl_dense_row(dense, row), row_bytes);
    const rci_t rank = mzd_echelonize_m4ri(copy, 1, 0);
    for (uint32_t row = 0; row < dense->rows; row++)
        memcpy(rl_dense_row(dense, row), mzd_row(copy, (rci_t)row), row_bytes);
    mzd_free(copy);
    pthread_mutex_unlock(&m4ri_lock);
    return (uint32_t)rank;
}

uint32_t rl_dense_leading_column(const RlDense *dense, uint32_t row) {
    const uint64_t *words = rl_dense_row(dense, row);
    for (uint32_t w = 0; w < dense->row_words; w++)
        if (words[w])
            return 64 * w + (uint32_t)__builtin_ctzll(words[w]);
    return dense->columns;
}
