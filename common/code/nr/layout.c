#include "code/nr/layout.h"

#include <math.h>

#include "base/memory.h"

enum { CORE_ROWS = 4, LARGEST_SHORT_PAYLOAD = 3824, MOST_BITS_PER_SYMBOL = 8 };

uint32_t rl_nr_choose_graph(uint32_t payload, double rate) {
    const bool second =
        payload <= 292 || (payload <= LARGEST_SHORT_PAYLOAD && rate <= 0.67) || rate <= 0.25;
    return second ? 2 : 1;
}

uint32_t rl_nr_largest_block(uint32_t graph) {
    return rl_nr_graphs[graph - 1].message_columns * RL_NR_LARGEST_Z;
}

uint32_t rl_nr_payload_crc_bits(uint32_t payload) {
    return payload > LARGEST_SHORT_PAYLOAD ? 24 : 16;
}

double rl_nr_length_for_rate(uint32_t k, double rate, uint32_t bits_per_symbol) {
    // A rate such as 1/3 is rounded, and that must not cost a symbol.
    return bits_per_symbol * ceil(k / (rate * bits_per_symbol) * (1 - 1e-12));
}

static uint32_t divide_up(uint32_t a, uint32_t b) {
    return (a + b - 1) / b;
}

/// The smallest size a 2^j that holds a block in the columns that the standard fills.
static void choose_lifting(RlNrLayout *layout, uint32_t graph) {
    static const uint32_t FACTORS[RL_NR_SETS] = {2, 3, 5, 7, 9, 11, 13, 15};
    const uint32_t k = layout->block_bits;
    const uint32_t filled = graph == 1 ? 22 : k > 640 ? 10 : k > 560 ? 9 : k > 192 ? 8 : 6;
    layout->z = UINT32_MAX;
    for (uint32_t set = 0; set < RL_NR_SETS; set++) {
        uint32_t z = FACTORS[set];
        while (filled * z < k)
            z *= 2;
        if (z < layout->z) {
            layout->z = z;
            layout->set = set;
        }
    }
}

/// The most bits that version 0 sends of one block, with any modulation.
static uint32_t longest_share(const RlNrLayout *layout) {
    uint32_t longest = divide_up(layout->n, layout->blocks);
    for (uint32_t bits = 2; bits <= MOST_BITS_PER_SYMBOL; bits += 2)
        longest =
            RL_MAX(longest, divide_up(layout->n / bits, layout->blocks) * bits + layout->n % bits);
    return longest;
}

/// A later row has an unsent bit that is in no other row, so it tells the decoder nothing.
static uint32_t rows_for_first_version(const RlNrLayout *layout) {
    const uint32_t k = layout->block_bits;
    const uint32_t systematic = k - RL_MIN(k, RL_NR_PUNCTURED_COLUMNS * layout->z);
    const uint32_t parity = RL_MAX(longest_share(layout), systematic) - systematic;
    return RL_MIN(layout->graph->rows, RL_MAX(CORE_ROWS, divide_up(parity, layout->z)));
}

static RlNrLayout complete(RlNrLayout layout, uint32_t graph) {
    layout.graph = &rl_nr_graphs[graph - 1];
    choose_lifting(&layout, graph);
    layout.rows = rows_for_first_version(&layout);
    return layout;
}

RlNrLayout rl_nr_layout_of_block(uint32_t graph, uint32_t k, uint32_t n) {
    return complete((RlNrLayout){.blocks = 1, .block_bits = k, .n = n}, graph);
}

RlNrLayout rl_nr_layout_of_transport(uint32_t graph, uint32_t payload, uint32_t n) {
    const uint32_t bits = payload + rl_nr_payload_crc_bits(payload);
    const uint32_t largest = rl_nr_largest_block(graph);
    RlNrLayout layout = {.blocks = 1, .block_bits = bits, .payload = payload, .n = n};
    if (bits > largest) {
        layout.blocks = divide_up(bits, largest - RL_NR_BLOCK_CRC_BITS);
        layout.block_bits = divide_up(bits, layout.blocks) + RL_NR_BLOCK_CRC_BITS;
    }
    return complete(layout, graph);
}
