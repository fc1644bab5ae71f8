#include "plan/operations/compress/nested.h"

#include <string.h>

#include "base/memory.h"
#include "decode/inactivation.h"
#include "plan/operations/compress/belief.h"
#include "plan/operations/compress/graphs.h"
#include "plan/operations/compress/subset.h"

RlNestedCode rl_nested_code_draw(const RlLdgm *ldgm, const RlLdpc *binning, uint32_t symbols,
                                 uint64_t seed) {
    RlDraws draws = rl_draws_for(seed, "nested code");
    RlMatrix *sums = rl_ldgm_draw(ldgm, symbols, &draws);
    return (RlNestedCode){sums, rl_ldpc_draw(binning, sums->block_columns, &draws)};
}

void rl_nested_code_release(RlNestedCode *code) {
    rl_matrix_destroy(code->ldgm);
    rl_matrix_destroy(code->binning);
    *code = (RlNestedCode){0};
}

size_t rl_nested_capacity(const RlNestedCode *code) {
    return code->binning->block_rows + rl_subset_capacity(code->ldgm->block_rows);
}

struct RlNestedEncoder {
    RlNestedCode code;
    RlInactivator *solver;
    RlBit *quantised;
    RlBit *wanted, *flips; ///< for each sum
};

RlNestedEncoder *rl_nested_encoder_create(const RlNestedCode *code) {
    const RlMatrix *ldgm = code->ldgm;
    RlNestedEncoder *quantiser = RL_NEW(RlNestedEncoder, 1);
    *quantiser =
        (RlNestedEncoder){*code, rl_inactivator_create(ldgm), RL_NEW(RlBit, ldgm->block_columns),
                          RL_NEW(RlBit, ldgm->block_rows), RL_NEW(RlBit, ldgm->block_rows)};
    return quantiser;
}

void rl_nested_encoder_destroy(RlNestedEncoder *quantiser) {
    if (!quantiser)
        return;
    rl_inactivator_destroy(quantiser->solver);
    free(quantiser->quantised);
    free(quantiser->wanted);
    free(quantiser->flips);
    free(quantiser);
}

size_t rl_nested_compress(RlNestedEncoder *quantiser, RlStream dither, const RlBit *heard,
                          RlBit *message) {
    const RlMatrix *ldgm = quantiser->code.ldgm, *binning = quantiser->code.binning;
    const uint32_t sums = ldgm->block_rows;
    RlBit *wanted = quantiser->wanted, *flips = quantiser->flips;
    rl_random_bits(dither, sums, wanted);
    for (uint32_t i = 0; i < sums / 2; i++) {
        wanted[2 * i] ^= heard[i] == RL_ERASED;
        wanted[2 * i + 1] = heard[i] == RL_ERASED ? RL_ERASED : wanted[2 * i + 1] ^ heard[i];
    }
    memset(quantiser->quantised, RL_ERASED, ldgm->block_columns);
    rl_inactivator_satisfy(quantiser->solver, wanted, quantiser->quantised);

    rl_sum_rows(ldgm, quantiser->quantised, flips);
    for (uint32_t sum = 0; sum < sums; sum++)
        flips[sum] = (flips[sum] ^ wanted[sum]) == 1;
    rl_sum_rows(binning, quantiser->quantised, message);
    return binning->block_rows + rl_subset_encode(flips, sums, message + binning->block_rows);
}

struct RlRestorer {
    RlNestedCode code;
    uint32_t iterations;
    RlBelief *belief;
    RlBit *quantised, *restored;
    RlBit *offsets, *sums; ///< for each sum
};

RlRestorer *rl_restorer_create(const RlNestedCode *code, uint32_t iterations) {
    const RlMatrix *ldgm = code->ldgm;
    RlRestorer *restorer = RL_NEW(RlRestorer, 1);
    *restorer = (RlRestorer){.code = *code,
                             .iterations = iterations,
                             .belief = rl_belief_create(ldgm, code->binning),
                             .quantised = RL_NEW(RlBit, ldgm->block_columns),
                             .restored = RL_NEW(RlBit, ldgm->block_rows / 2),
                             .offsets = RL_NEW(RlBit, ldgm->block_rows),
                             .sums = RL_NEW(RlBit, ldgm->block_rows)};
    return restorer;
}

void rl_restorer_destroy(RlRestorer *restorer) {
    if (!restorer)
        return;
    rl_belief_destroy(restorer->belief);
    free(restorer->quantised);
    free(restorer->restored);
    free(restorer->offsets);
    free(restorer->sums);
    free(restorer);
}

const RlBit *rl_nested_restore(RlRestorer *restorer, RlNestedFrame frame, uint32_t *iterations) {
    const RlMatrix *ldgm = restorer->code.ldgm;
    const uint32_t checks = restorer->code.binning->block_rows, count = ldgm->block_rows;
    RlBit *offsets = restorer->offsets, *sums = restorer->sums;
    *iterations = 0;
    if (frame.length < checks)
        return NULL;
    rl_subset_decode(frame.message + checks, frame.length - checks, count, offsets);
    rl_random_bits(frame.dither, count, sums);
    rl_bits_xor(offsets, sums, count);

    const RlNestedEvidence evidence = {frame.biases, offsets, frame.message, frame.relay_erasure};
    if (!rl_belief_decode(restorer->belief, &evidence, restorer->iterations, restorer->quantised,
                          iterations))
        return NULL;
    rl_sum_rows(ldgm, restorer->quantised, sums);
    rl_bits_xor(sums, offsets, count);
    for (uint32_t i = 0; i < count / 2; i++)
        restorer->restored[i] = sums[2 * i] ? RL_ERASED : sums[2 * i + 1];
    return restorer->restored;
}
