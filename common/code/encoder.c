/// From a message to the bits that are sent. code.c builds the code.
#include <string.h>

#include "code/code.h"
#include "code/nr/rate_matcher.h"

/// The CRC's bits, the first of them lowest. `block` is the start of the copy's code block.
static uint32_t compute_crc(const RlWordCrc *field, const RlBit *block) {
    uint32_t state = field->crc.start;
    for (size_t r = 0; r < field->covered.run_count; r++) {
        const RlRun run = field->covered.runs[r];
        state = rl_crc_update(&field->crc, state, block + run.first, run.length);
    }
    return state;
}

static void attach_crcs(const RlCode *code, RlBit *word) {
    for (size_t c = 0; c < code->crc_count; c++) {
        const RlWordCrc *field = &code->crcs[c];
        for (size_t copy = 0; copy < field->copies; copy++) {
            RlBit *block = word + copy * code->block->n;
            const uint32_t value = compute_crc(field, block);
            for (uint32_t i = 0; i < field->crc.bits; i++)
                block[field->first + i] = value >> i & 1;
        }
    }
}

bool rl_code_crcs_hold(const RlCode *code, const RlBit *word) {
    for (size_t c = 0; c < code->crc_count; c++) {
        const RlWordCrc *field = &code->crcs[c];
        for (size_t copy = 0; copy < field->copies; copy++) {
            const RlBit *block = word + copy * code->block->n;
            if (memchr(block + field->first, RL_ERASED, field->crc.bits))
                continue;
            const uint32_t value = compute_crc(field, block);
            for (uint32_t i = 0; i < field->crc.bits; i++)
                if (block[field->first + i] != (value >> i & 1))
                    return false;
        }
    }
    return true;
}

void rl_code_encode(const RlCode *code, const RlBit *message, RlBit *word, uint8_t *scratch) {
    memset(word, 0, code->n);
    rl_columns_scatter(&code->information, message, word);
    if (code->generator) {
        rl_generator_complete(code->generator, message, word);
    } else if (code->block) {
        attach_crcs(code, word);
        for (uint32_t first = 0; first < code->n; first += code->block->n)
            rl_solver_solve(code->encoder, word + first, scratch);
    } else {
        rl_solver_solve(code->encoder, word, scratch);
    }
}

RlColumns rl_code_sent_columns(const RlCode *code, uint32_t version, uint32_t bits_per_symbol) {
    if (code->nr.graph)
        return rl_nr_match_rate(&code->nr, version, bits_per_symbol);
    RL_REQUIRE(version == 0);
    return rl_columns_copy(&code->sent);
}
