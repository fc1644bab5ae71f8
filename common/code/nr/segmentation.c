#include "code/nr/segmentation.h"

#include "base/memory.h"
#include "code/nr/rate_matcher.h"

enum { CRC16 = 0x1021, CRC24A = 0x864cfb, CRC24B = 0x800063 };

RlBlueprint rl_nr_block_blueprint(const RlNrLayout *layout) {
    const RlNrGraph *graph = layout->graph;
    const uint32_t k = layout->block_bits;
    RlMatrixBuilder builder = {.z = layout->z};
    for (const RlNrEntry *entry = graph->entries; entry < graph->entries + graph->count; entry++)
        if (entry->row < layout->rows)
            rl_builder_add(&builder, entry->row, entry->column, entry->shifts[layout->set]);
    return (RlBlueprint){.matrix = rl_builder_finish(&builder),
                         .information = rl_columns_range(0, k),
                         .known = rl_columns_range(k, graph->message_columns * layout->z - k)};
}

static RlMatrix *block_diagonal(const RlMatrix *matrix, uint32_t copies) {
    RlMatrixBuilder builder = {.z = matrix->z};
    for (uint32_t copy = 0; copy < copies; copy++)
        for (uint32_t row = 0; row < matrix->block_rows; row++)
            RL_FOR_ROW (block, matrix, row)
                rl_builder_add(&builder, copy * matrix->block_rows + row,
                               copy * matrix->block_columns + block->column, block->shift);
    return rl_builder_finish(&builder);
}

/// The payload's CRC ends in the last block. Zeros follow it if the blocks do not divide the bits
/// evenly, which they do for every size that the standard allows.
static void segment(RlCode *code, const RlNrLayout *layout) {
    const uint32_t stride = rl_nr_block_columns(layout);
    const uint32_t share = layout->block_bits - (layout->blocks > 1 ? RL_NR_BLOCK_CRC_BITS : 0);
    const uint32_t last = (layout->blocks - 1) * stride;
    for (uint32_t first = 0; first < last; first += stride)
        rl_columns_add(&code->information, first, share);
    const uint32_t rest = layout->payload - code->information.count;
    rl_columns_add(&code->information, last, rest);

    const uint32_t bits = rl_nr_payload_crc_bits(layout->payload);
    rl_columns_add(&code->known, last + rest + bits, share - rest - bits);
    *RL_APPEND(code->crcs, code->crc_count) =
        (RlWordCrc){rl_crc_of_polynomial(bits, bits == 16 ? CRC16 : CRC24A),
                    rl_columns_copy(&code->information), last + rest, 1};
    if (layout->blocks > 1)
        *RL_APPEND(code->crcs, code->crc_count) =
            (RlWordCrc){rl_crc_of_polynomial(RL_NR_BLOCK_CRC_BITS, CRC24B),
                        rl_columns_range(0, share), share, layout->blocks};
}

RlCode *rl_nr_code_create(const RlNrLayout *layout, RlCode *block, uint32_t bits_per_symbol) {
    RlCode *code = rl_code_begin(block_diagonal(block->matrix, layout->blocks));
    code->nr = *layout;
    code->block = rl_code_share(block);
    code->encoder = block->encoder;
    code->rank = layout->blocks * block->rank;
    code->sent = rl_nr_match_rate(layout, 0, bits_per_symbol);
    for (uint32_t first = 0; first < code->n; first += block->n)
        rl_columns_add(&code->known, first + block->k, block->known.count);
    if (layout->payload > 0)
        segment(code, layout);
    else
        code->information = rl_columns_copy(&block->information);
    rl_code_finish(code);
    return code;
}
