#include "scheme/distributed.h"

#include <string.h>

#include "base/memory.h"

static void add_part(RlDistributedCode *distributed, RlPart part) {
    RL_REQUIRE(distributed->slot_count < RL_MAX_SLOTS);
    distributed->slot_part[distributed->slot_count++] = distributed->part_count;
    distributed->parts[distributed->part_count++] = part;
}

void rl_distributed_add_columns(RlDistributedCode *distributed, RlColumns columns) {
    add_part(distributed, (RlPart){.columns = columns});
}

bool rl_distributed_add_extension(RlDistributedCode *distributed, RlMatrix *checks, RlColumns sent,
                                  bool replaces_checks, RlError *error) {
    const uint32_t n = distributed->code->n;
    bool *is_new = RL_NEW(bool, rl_matrix_columns(checks));
    memset(is_new + n, true, rl_matrix_columns(checks) - n);
    uint32_t free_bits = 0;
    RlSolver *encoder = rl_cache_solver(distributed->cache, checks, is_new, &free_bits, error);
    free(is_new);
    add_part(distributed, (RlPart){sent, checks, replaces_checks, encoder});
    return encoder ||
           RL_FAIL(error, RL_BAD_INPUT, "the relay's checks leave %u of its bits free", free_bits);
}

void rl_distributed_repeat(RlDistributedCode *distributed, uint32_t slot_count) {
    for (; distributed->slot_count < slot_count; distributed->slot_count++)
        distributed->slot_part[distributed->slot_count] = distributed->part_count - 1;
}

void rl_distributed_release(RlDistributedCode *distributed) {
    for (uint32_t p = 0; p < distributed->part_count; p++) {
        rl_columns_release(&distributed->parts[p].columns);
        rl_matrix_destroy(distributed->parts[p].checks);
        rl_solver_destroy(distributed->parts[p].encoder);
    }
    rl_solver_destroy(distributed->completion);
}

RlEncoder rl_encoder_create(const RlDistributedCode *distributed) {
    size_t columns = distributed->code->n;
    size_t scratch = rl_solver_scratch_size(distributed->code->encoder);
    if (distributed->completion)
        scratch = RL_MAX(scratch, rl_solver_scratch_size(distributed->completion));
    for (uint32_t p = 0; p < distributed->part_count; p++) {
        const RlPart *part = &distributed->parts[p];
        if (part->checks) {
            columns = RL_MAX(columns, rl_matrix_columns(part->checks));
            scratch = RL_MAX(scratch, rl_solver_scratch_size(part->encoder));
        }
    }
    return (RlEncoder){distributed, RL_NEW(RlBit, columns), RL_NEW(uint8_t, scratch)};
}

void rl_encoder_release(RlEncoder *encoder) {
    free(encoder->word);
    free(encoder->scratch);
}

void rl_encoder_load(RlEncoder *encoder, const RlBit *message) {
    rl_code_encode(encoder->distributed->code, message, encoder->word, encoder->scratch);
}

void rl_encoder_emit(RlEncoder *encoder, uint32_t slot, RlSignal *signal) {
    const RlPart *part = rl_slot_part(encoder->distributed, slot);
    if (part->checks)
        rl_solver_solve(part->encoder, encoder->word, encoder->scratch);
    rl_columns_gather(&part->columns, encoder->word, signal->bits);
    signal->format = rl_format_of_bits(part->columns.count);
    signal->format.shaped = slot == 0;
}
