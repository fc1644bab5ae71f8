/// NumPy's .npy format: one array of numbers.
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "base/error.h"

enum { RL_NPY_MAX_DIMENSIONS = 8 };

typedef struct {
    char kind; ///< as in a dtype: b for booleans, i, u, f, or c for complex numbers
    unsigned item_bytes;
    bool big_endian;
    bool fortran_order; ///< the first index runs fastest
    unsigned dimensions;
    size_t shape[RL_NPY_MAX_DIMENSIONS];
    size_t count;        ///< of items; it may be 0
    const uint8_t *data; ///< borrowed from the file's bytes
} RlNpyArray;

/// Whether the bytes start as a .npy file does.
bool rl_npy_recognise(const void *bytes, size_t size);

/// Checks the header, and that all items are there. A failure is bad input at `place`.
bool rl_npy_parse(const void *bytes, size_t size, RlPlace place, RlNpyArray *array, RlError *error);

/// The parts of the item at `index`, in the order of the file.
double rl_npy_real(const RlNpyArray *array, size_t index);
double rl_npy_imaginary(const RlNpyArray *array, size_t index);
