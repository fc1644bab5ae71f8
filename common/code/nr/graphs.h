/// The two base graphs of 5G NR.
#pragma once

#include <stddef.h>
#include <stdint.h>

enum { RL_NR_SETS = 8 };

typedef struct {
    uint8_t row, column;
    uint16_t shifts[RL_NR_SETS]; ///< for each set of lifting sizes
} RlNrEntry;

typedef struct {
    const RlNrEntry *entries;
    size_t count;
    uint32_t rows;
    uint32_t message_columns;   ///< one parity column for each row follows them
    uint32_t version_starts[4]; ///< in the circular buffer, in columns (table 5.4.2.1-2)
} RlNrGraph;

extern const RlNrGraph rl_nr_graphs[2];
