/// The sizes of a 5G NR code (3GPP TS 38.212): its base graph, code blocks and lifting size.
#pragma once

#include <stdbool.h>

#include "code/nr/graphs.h"

enum {
    RL_NR_LARGEST_Z = 384,
    RL_NR_PUNCTURED_COLUMNS = 2, ///< of the base graph; they are never sent
    RL_NR_BLOCK_CRC_BITS = 24,
    RL_NR_VERSIONS = 4,
};

/// The word has the code blocks side by side. Each has `block_bits`, then filler bits, then parity.
typedef struct {
    const RlNrGraph *graph; ///< NULL for a code of another family
    uint32_t z, set;        ///< the lifting size, and the index of its set
    uint32_t rows;          ///< of the base graph that are kept; the others' parity is never sent
    uint32_t blocks;        ///< C
    uint32_t block_bits;    ///< K': what a block encodes, with its CRCs
    uint32_t payload;       ///< A, of a transport block; 0 for a bare code block
    uint32_t n;             ///< G: the bits of one transmission
} RlNrLayout;

/// The standard's choice of base graph, 1 or 2, for a payload at a target rate.
uint32_t rl_nr_choose_graph(uint32_t payload, double rate);

/// The most bits that one code block of that graph encodes.
uint32_t rl_nr_largest_block(uint32_t graph);

/// The length of a transport block's own CRC.
uint32_t rl_nr_payload_crc_bits(uint32_t payload);

/// The fewest bits in whole symbols that carry `k` at no more than `rate`.
double rl_nr_length_for_rate(uint32_t k, double rate, uint32_t bits_per_symbol);

/// Both keep only the rows that redundancy version 0 needs.
RlNrLayout rl_nr_layout_of_block(uint32_t graph, uint32_t k, uint32_t n);
RlNrLayout rl_nr_layout_of_transport(uint32_t graph, uint32_t payload, uint32_t n);

/// The columns of one code block.
static inline uint32_t rl_nr_block_columns(const RlNrLayout *layout) {
    return (layout->graph->message_columns + layout->rows) * layout->z;
}
