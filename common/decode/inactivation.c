#include "decode/inactivation.h"

#include <string.h>

#include "base/memory.h"
#include "base/random.h"
#include "code/dense.h"
#include "decode/inactivation_plan.h"

enum { LANE_WORDS = 4, LANES = 64 * LANE_WORDS };

/// One bit in each of several words that go through the plan side by side.
typedef struct {
    uint64_t words[LANE_WORDS];
} Lanes;

struct RlInactivator {
    RlPeeler peeler;
    RlGuessPlan plan;
    uint32_t rows;
    Lanes *sources;   ///< the rows' sums, and after them the guesses
    uint32_t *pivots; ///< for each row of the reduced system, its guess
};

void rl_erased_word(const float *restrict llr, size_t count, RlBit *restrict word) {
    for (size_t i = 0; i < count; i++)
        word[i] = (RlBit)(llr[i] == 0 ? RL_ERASED : llr[i] < 0);
}

RlInactivator *rl_inactivator_create(const RlMatrix *matrix) {
    const uint32_t rows = rl_matrix_rows(matrix);
    const uint32_t guesses = RL_MIN(rl_matrix_columns(matrix), RL_MAX_GUESSES);
    RlInactivator *inactivator = RL_NEW(RlInactivator, 1);
    *inactivator = (RlInactivator){rl_peeler_create(matrix), rl_guess_plan_create(matrix), rows,
                                   RL_NEW(Lanes, rows + guesses), RL_NEW(uint32_t, guesses + 1)};
    return inactivator;
}

void rl_inactivator_destroy(RlInactivator *inactivator) {
    if (!inactivator)
        return;
    rl_peeler_release(&inactivator->peeler);
    rl_guess_plan_release(&inactivator->plan);
    free(inactivator->sources);
    free(inactivator->pivots);
    free(inactivator);
}

static void add_lanes(Lanes *restrict sum, const Lanes *restrict lanes) {
    for (unsigned w = 0; w < LANE_WORDS; w++)
        sum->words[w] ^= lanes->words[w];
}

/// Zeroes all the sources, and returns those of the guesses.
static Lanes *clear_sources(const RlInactivator *inactivator) {
    const size_t count = inactivator->rows + inactivator->plan.guess_count;
    memset(inactivator->sources, 0, count * sizeof(Lanes));
    return inactivator->sources + inactivator->rows;
}

/// Carries a change of the guesses from `first_guess` on through the plan. Afterwards each step's
/// source holds the change of its column, and each spare row that of its sum.
static void propagate(const RlInactivator *inactivator, uint32_t first_guess) {
    const RlGuessPlan plan = inactivator->plan;
    const RlMatrix columns = *inactivator->peeler.columns;
    Lanes *sources = inactivator->sources;
    for (uint32_t s = plan.guess_steps[first_guess]; s < plan.step_count; s++) {
        const Lanes change = sources[plan.steps[s].source];
        RL_FOR_ROW (row, &columns, plan.steps[s].column)
            add_lanes(&sources[row->column], &change);
        sources[plan.steps[s].source] = change;
    }
}

/// What the spare rows say about the guesses, reduced. Its columns are the guesses, then with
/// `slack` one for each row that lets it fail, and last the right-hand side.
static RlDense reduce_spare_rows(const RlInactivator *inactivator, bool slack) {
    const RlGuessPlan *plan = &inactivator->plan;
    const uint32_t unknowns = plan->guess_count + (slack ? plan->spare_count : 0);
    RlDense dense = rl_dense_create(plan->spare_count, unknowns + 1);
    for (uint32_t first = 0; dense.rows > 0 && first < plan->guess_count; first += LANES) {
        const uint32_t count = RL_MIN(plan->guess_count - first, LANES);
        Lanes *guesses = clear_sources(inactivator);
        for (uint32_t lane = 0; lane < count; lane++)
            guesses[first + lane].words[lane / 64] = (uint64_t)1 << lane % 64;
        propagate(inactivator, first);
        for (uint32_t r = 0; r < dense.rows; r++)
            memcpy(rl_dense_row(&dense, r) + first / 64, &inactivator->sources[plan->spare_rows[r]],
                   (count + 63) / 64 * sizeof(uint64_t));
    }
    for (uint32_t r = 0; r < dense.rows; r++) {
        if (slack)
            rl_dense_flip(&dense, r, plan->guess_count + r);
        if (rl_row_parity(inactivator->peeler.rows[plan->spare_rows[r]]))
            rl_dense_flip(&dense, r, unknowns);
    }
    rl_dense_reduce(&dense);
    return dense;
}

/// Lane 0 gets a solution, and the other lanes random solutions of the homogeneous system. A bit
/// is determined if it is 0 in all of those, which a free one is with probability 2^-255.
static void seed_solutions(const RlInactivator *inactivator, const RlDense *reduced) {
    const uint32_t guess_count = inactivator->plan.guess_count;
    uint32_t *pivots = inactivator->pivots;
    uint32_t rank = 0;
    while (rank < reduced->rows &&
           (pivots[rank] = rl_dense_leading_column(reduced, rank)) < guess_count)
        rank++;
    Lanes *guesses = clear_sources(inactivator);
    RlDraws draws = rl_draws_for(0, "free guesses");
    for (uint32_t guess = guess_count; guess-- > 0;) {
        if (rank > 0 && pivots[rank - 1] == guess) {
            rank--;
            guesses[guess].words[0] ^= rl_dense_get(reduced, rank, reduced->columns - 1);
            continue;
        }
        for (unsigned w = 0; w < LANE_WORDS; w++) {
            const uint64_t high = rl_draw_word(&draws);
            guesses[guess].words[w] = high << 32 | rl_draw_word(&draws);
        }
        guesses[guess].words[0] &= ~(uint64_t)1;
        for (uint32_t row = 0; row < rank; row++)
            if (rl_dense_get(reduced, row, guess))
                add_lanes(&guesses[pivots[row]], &guesses[guess]);
    }
}

static bool is_free(const Lanes *change) {
    uint64_t any = change->words[0] >> 1;
    for (unsigned w = 1; w < LANE_WORDS; w++)
        any |= change->words[w];
    return any != 0;
}

/// Corrects a word that the plan filled in with every guess 0. Returns whether the spare rows
/// have a solution.
static bool solve_guesses(const RlInactivator *inactivator, bool slack, RlBit *word) {
    const RlGuessPlan *plan = &inactivator->plan;
    RlDense reduced = reduce_spare_rows(inactivator, slack);
    bool consistent = true;
    for (uint32_t row = 0; row < reduced.rows; row++)
        consistent &= rl_dense_leading_column(&reduced, row) != reduced.columns - 1;
    seed_solutions(inactivator, &reduced);
    rl_dense_release(&reduced);
    propagate(inactivator, 0);
    for (const RlGuessStep *step = plan->steps; step < plan->steps + plan->step_count; step++)
        word[step->column] ^= inactivator->sources[step->source].words[0] & 1;
    return consistent;
}

static bool is_small_enough(const RlGuessPlan *plan, uint64_t unknowns) {
    return plan->guess_count <= RL_MAX_GUESSES &&
           unknowns * plan->spare_count <= (uint64_t)RL_MAX_GUESSES * RL_MAX_GUESSES;
}

RlErasureOutcome rl_inactivator_decode(RlInactivator *inactivator, bool eliminates,
                                       const RlBit *syndrome, RlBit *word) {
    RlPeeler *peeler = &inactivator->peeler;
    RlGuessPlan *plan = &inactivator->plan;
    RlErasureOutcome outcome = {.rounds = rl_peel_coset(peeler, syndrome, word)};
    if (!eliminates || !memchr(word, RL_ERASED, peeler->columns->block_rows)) {
        outcome.checks_hold = rl_peeler_checks_hold(peeler);
        return outcome;
    }
    rl_guess_plan_make(plan, peeler, word);
    outcome.guesses = plan->guess_count;
    const bool solved =
        is_small_enough(plan, plan->guess_count) && solve_guesses(inactivator, false, word);
    outcome.checks_hold = solved;
    for (const RlGuessStep *step = plan->steps; step < plan->steps + plan->step_count; step++) {
        if (solved && !is_free(&inactivator->sources[step->source]))
            continue;
        word[step->column] = RL_ERASED;
        RL_FOR_ROW (row, peeler->columns, step->column)
            outcome.checks_hold &= peeler->rows[row->column].erased >= RL_UNUSABLE_ROW;
    }
    return outcome;
}

void rl_inactivator_satisfy(RlInactivator *inactivator, const RlBit *syndrome, RlBit *word) {
    RlGuessPlan *plan = &inactivator->plan;
    rl_peel_coset(&inactivator->peeler, syndrome, word);
    rl_guess_plan_make(plan, &inactivator->peeler, word);
    if (plan->guess_count > 0 && is_small_enough(plan, plan->guess_count + plan->spare_count))
        solve_guesses(inactivator, true, word);
}
