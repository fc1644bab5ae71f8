#include "plan/operations/compress/belief.h"

#include <string.h>

#include "base/memory.h"

/// Messages are biases, P(0) - P(1), which multiply at a check. A bit's belief is its odds,
/// P(0) / P(1), which multiply at the bit. So no logarithm is needed, and every machine agrees.
struct RlBelief {
    const RlMatrix *ldgm, *binning;
    double *odds;
    float *from_sums, *from_checks; ///< for each edge
    struct Input *inputs;           ///< of the one or two rows at hand
};

typedef struct Input {
    double bias;
    double before; ///< the product of the biases before it in its row
} Input;

/// No message is surer than odds of 2^21, so RL_BELIEF_MAX_DEGREE of them fit into a double.
static const double SUREST = 1 - 0x1p-20;

/// The iterations without a new high in the checks' beliefs after which decoding is stuck.
enum { PATIENCE = 40 };

RlBelief *rl_belief_create(const RlMatrix *ldgm, const RlMatrix *binning) {
    RlBelief *belief = RL_NEW(RlBelief, 1);
    *belief = (RlBelief){
        ldgm,
        binning,
        RL_NEW(double, ldgm->block_columns),
        RL_NEW(float, rl_matrix_blocks(ldgm)),
        RL_NEW(float, rl_matrix_blocks(binning)),
        RL_NEW(Input, 2 * rl_matrix_largest_degree(ldgm) + rl_matrix_largest_degree(binning))};
    return belief;
}

void rl_belief_destroy(RlBelief *belief) {
    if (!belief)
        return;
    free(belief->odds);
    free(belief->from_sums);
    free(belief->from_checks);
    free(belief->inputs);
    free(belief);
}

typedef struct {
    const RlBlock *edges;
    float *messages;
    Input *inputs;
    uint32_t degree;
} Row;

static Row row_of(const RlMatrix *matrix, float *messages, uint32_t row, Input *inputs) {
    const uint32_t start = matrix->row_start[row];
    return (Row){matrix->blocks + start, messages + start, inputs, rl_row_degree(matrix, row)};
}

/// Takes the row's old messages out of its bits' beliefs, and returns the bias of their sum.
static inline double listen(Row row, const double *odds) {
    double product = 1;
    for (uint32_t i = 0; i < row.degree; i++) {
        const double old = row.messages[i];
        const double zero = odds[row.edges[i].column] * (1 - old), one = 1 + old;
        row.inputs[i] = (Input){(zero - one) / (zero + one), product};
        product *= row.inputs[i].bias;
    }
    return product;
}

/// Replaces the row's messages, given the bias that its sum has from elsewhere.
static inline void answer(Row row, double bias, double *odds) {
    double after = bias * SUREST;
    for (uint32_t i = row.degree; i-- > 0;) {
        const double old = row.messages[i];
        const double fresh = row.messages[i] = (float)(row.inputs[i].before * after);
        odds[row.edges[i].column] *= (1 + fresh) * (1 - old) / ((1 - fresh) * (1 + old));
        after *= row.inputs[i].bias;
    }
}

static double sign_of(RlBit bit) {
    return 1 - 2 * (int)bit;
}

/// The two sums of a symbol say whether the relay's is erased and, if not, its value. They are
/// (0, a value of the destination's bias) with probability 1 - e, and (1, either) with e.
static void update_symbol(const RlBelief *belief, const RlNestedEvidence *evidence,
                          uint32_t symbol) {
    const double erasure = evidence->relay_erasure;
    const Row flag = row_of(belief->ldgm, belief->from_sums, 2 * symbol, belief->inputs);
    const double flag_sign = sign_of(evidence->offsets[2 * symbol]);
    if (evidence->biases[symbol] == 0) {
        if (erasure != 0.5) {
            listen(flag, belief->odds);
            answer(flag, flag_sign * (1 - 2 * erasure), belief->odds);
        }
        return;
    }
    const Row value =
        row_of(belief->ldgm, belief->from_sums, 2 * symbol + 1, belief->inputs + flag.degree);
    const double value_sign = sign_of(evidence->offsets[2 * symbol + 1]) * evidence->biases[symbol];
    const double received = SUREST * flag_sign * listen(flag, belief->odds);
    const double agrees = SUREST * value_sign * listen(value, belief->odds);
    const double by_value = (1 - erasure) * (1 + agrees), by_flag = (1 - erasure) * (1 + received);
    answer(flag, flag_sign * (by_value - erasure) / (by_value + erasure), belief->odds);
    answer(value, value_sign * by_flag / (by_flag + erasure * (1 - received)), belief->odds);
}

/// Returns how well the checks' inputs agree with the syndrome, as a sum of biases.
static double update_checks(const RlBelief *belief, const RlBit *syndrome) {
    double agreement = 0;
    for (uint32_t check = 0; check < belief->binning->block_rows; check++) {
        const Row row = row_of(belief->binning, belief->from_checks, check, belief->inputs);
        agreement += sign_of(syndrome[check]) * listen(row, belief->odds);
        answer(row, sign_of(syndrome[check]), belief->odds);
    }
    return agreement;
}

static bool has_syndrome(const RlBelief *belief, const RlBit *syndrome) {
    for (uint32_t check = belief->binning->block_rows; check-- > 0;) {
        RlBit sum = syndrome[check];
        RL_FOR_ROW (edge, belief->binning, check)
            sum ^= belief->odds[edge->column] < 1;
        if (sum)
            return false;
    }
    return true;
}

bool rl_belief_decode(RlBelief *belief, const RlNestedEvidence *evidence, uint32_t limit,
                      RlBit *quantised, uint32_t *iterations) {
    const uint32_t bits = belief->ldgm->block_columns, symbols = belief->ldgm->block_rows / 2;
    for (uint32_t bit = 0; bit < bits; bit++)
        belief->odds[bit] = 1;
    memset(belief->from_sums, 0, rl_matrix_blocks(belief->ldgm) * sizeof(float));
    memset(belief->from_checks, 0, rl_matrix_blocks(belief->binning) * sizeof(float));

    bool found = false;
    double best = 0;
    uint32_t done = 0;
    for (uint32_t best_at = 0; !found && done < limit && done < best_at + PATIENCE; done++) {
        for (uint32_t symbol = 0; symbol < symbols; symbol++)
            update_symbol(belief, evidence, symbol);
        const double agreement = update_checks(belief, evidence->syndrome);
        if (agreement > best + 1) {
            best = agreement;
            best_at = done;
        }
        found = has_syndrome(belief, evidence->syndrome);
    }
    *iterations = done;
    for (uint32_t bit = 0; bit < bits; bit++)
        quantised[bit] = belief->odds[bit] < 1;
    return found;
}
