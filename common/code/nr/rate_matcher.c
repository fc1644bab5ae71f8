#include "code/nr/rate_matcher.h"

#include "base/error.h"
#include "base/memory.h"

/// `count` columns of the block at `offset`, round its circular buffer from where the version
/// starts. The buffer lacks the punctured columns, and the filler bits are passed over.
static RlColumns select_bits(const RlNrLayout *layout, uint32_t offset, uint32_t version,
                             uint32_t count) {
    const uint32_t start = RL_NR_PUNCTURED_COLUMNS * layout->z;
    const uint32_t parity = layout->graph->message_columns * layout->z;
    const uint32_t end = rl_nr_block_columns(layout);
    RlColumns selected = {0};
    uint32_t column = start + layout->graph->version_starts[version] * layout->z;
    while (selected.count < count) {
        if (column >= layout->block_bits)
            column = RL_MAX(column, parity);
        const uint32_t stop = column < parity ? layout->block_bits : end;
        rl_columns_add(&selected, offset + column, RL_MIN(stop - column, count - selected.count));
        column = stop == end ? start : stop;
    }
    return selected;
}

RlColumns rl_nr_match_rate(const RlNrLayout *layout, uint32_t version, uint32_t bits_per_symbol) {
    RL_REQUIRE(version < RL_NR_VERSIONS && (version == 0 || layout->rows == layout->graph->rows));
    // With QPSK the order of a bare code block's bits is that of its buffer.
    const uint32_t ways = layout->payload == 0 && bits_per_symbol == 2 ? 1 : bits_per_symbol;
    const uint32_t symbols = layout->n / bits_per_symbol;
    RlColumns sent = {0};
    for (uint32_t block = 0; block < layout->blocks; block++) {
        // The later blocks get a symbol more, where the symbols do not divide evenly.
        const uint32_t count = block + 1 == layout->blocks
                                   ? layout->n - sent.count
                                   : (symbols + block) / layout->blocks * bits_per_symbol;
        RlColumns selected =
            select_bits(layout, block * rl_nr_block_columns(layout), version, count);
        rl_columns_add_interleaved(&sent, &selected, ways);
        rl_columns_release(&selected);
    }
    return sent;
}
