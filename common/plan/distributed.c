#include "plan/distributed.h"

#include <string.h>

#include "base/memory.h"

static bool are_equal(const RlPart *a, const RlPart *b) {
    return a->extension == b->extension && a->columns.run_count == b->columns.run_count &&
           memcmp(a->columns.runs, b->columns.runs, a->columns.run_count * sizeof(RlRun)) == 0;
}

int rl_distributed_add_part(RlDistributedCode *distributed, RlPart part) {
    uint32_t index = 0;
    while (index < distributed->part_count && !are_equal(&distributed->parts[index], &part))
        index++;
    if (index == distributed->part_count && index < RL_MAX_PARTS)
        distributed->parts[distributed->part_count++] = part;
    else
        rl_columns_release(&part.columns);
    return index < RL_MAX_PARTS ? (int)index : -1;
}

const RlExtension *rl_distributed_find_extension(const RlDistributedCode *distributed,
                                                 const void *owner, uint32_t number) {
    for (uint32_t i = 0; i < distributed->extension_count; i++)
        if (distributed->extensions[i].owner == owner &&
            distributed->extensions[i].number == number)
            return &distributed->extensions[i];
    return NULL;
}

const RlExtension *rl_distributed_add_extension(RlDistributedCode *distributed,
                                                RlExtension extension, RlError *error) {
    RL_REQUIRE(distributed->extension_count < RL_MAX_PARTS);
    const uint32_t n = distributed->code->n;
    const uint32_t columns = rl_matrix_columns(extension.checks);
    bool *is_new = RL_NEW(bool, columns);
    memset(is_new + n, true, columns - n);
    uint32_t free_bits = 0;
    extension.encoder =
        rl_cache_solver(distributed->cache, extension.checks, is_new, &free_bits, error);
    free(is_new);
    RlExtension *added = &distributed->extensions[distributed->extension_count++];
    *added = extension;
    if (!extension.encoder)
        rl_error_set(error, RL_BAD_INPUT, "the relay's checks leave %u of its bits free",
                     free_bits);
    return extension.encoder ? added : NULL;
}

void rl_distributed_release(RlDistributedCode *distributed) {
    for (uint32_t i = 0; i < distributed->part_count; i++) {
        rl_columns_release(&distributed->parts[i].columns);
        rl_solver_destroy(distributed->parts[i].completion);
    }
    for (uint32_t i = 0; i < distributed->extension_count; i++) {
        rl_matrix_destroy(distributed->extensions[i].checks);
        rl_solver_destroy(distributed->extensions[i].encoder);
    }
}

RlEncoder rl_encoder_create(const RlDistributedCode *distributed) {
    size_t columns = distributed->code->n;
    size_t scratch = rl_solver_scratch_size(distributed->code->encoder);
    for (uint32_t i = 0; i < distributed->part_count; i++)
        if (distributed->parts[i].completion)
            scratch = RL_MAX(scratch, rl_solver_scratch_size(distributed->parts[i].completion));
    for (uint32_t i = 0; i < distributed->extension_count; i++) {
        const RlExtension *extension = &distributed->extensions[i];
        columns = RL_MAX(columns, rl_matrix_columns(extension->checks));
        scratch = RL_MAX(scratch, rl_solver_scratch_size(extension->encoder));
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

void rl_encoder_emit(RlEncoder *encoder, uint32_t part, RlBit *bits) {
    const RlPart *chosen = &encoder->distributed->parts[part];
    if (chosen->extension)
        rl_solver_solve(chosen->extension->encoder, encoder->word, encoder->scratch);
    rl_columns_gather(&chosen->columns, encoder->word, bits);
}
