/// A chain of two states is the same as this: at some steps, which are chosen independently, it
/// restarts from a fresh draw. At the others it keeps its state or, if its runs are shorter than
/// independent draws would make them, changes it. So a state depends only on the last restart. The
/// steps are cut into cells, each of which draws its own restarts.
#include "phy/gilbert.h"

#include "base/exact_math.h"
#include "base/float_math.h"
#include "base/random.h"

enum { RESTARTS_IN_A_CELL = 16 };

typedef struct {
    uint64_t key;
    bool alternates;
    double bad_at_zero, bad_at_restart; ///< chances
    double gap_scale;                   ///< 1 over the logarithm of the chance of no restart
    uint64_t cell_steps;
} Process;

typedef struct {
    uint64_t step;
    bool bad;
} Restart;

static Process process_of(const RlGilbert *chain) {
    const double share = chain->bad_share;
    const double leave = RL_MIN(1 / chain->mean_run, (1 - share) / RL_MAX(share, 1e-300));
    const double enter = share < 1 ? leave * share / (1 - share) : 1;
    const bool alternates = enter + leave > 1;
    const double restart = RL_MAX(alternates ? 2 - enter - leave : enter + leave, 1e-12);
    return (Process){.key = chain->key,
                     .alternates = alternates,
                     .bad_at_zero = share,
                     .bad_at_restart = (alternates ? 1 - leave : enter) / restart,
                     .gap_scale = restart < 1 ? 1 / rl_ln(1 - restart) : 0,
                     .cell_steps = (uint64_t)(RESTARTS_IN_A_CELL / restart)};
}

static double uniform(RlDraws *draws) {
    return (rl_draw_word(draws) + 0.5) * 0x1p-32;
}

/// The first restart at or after `step`. It does not count if it is beyond the cell of `draws`.
static Restart draw_restart(const Process *process, RlDraws *draws, uint64_t step) {
    if (step == 0)
        return (Restart){0, uniform(draws) < process->bad_at_zero};
    const uint64_t gap = (uint64_t)(rl_lnf((float)uniform(draws)) * process->gap_scale);
    return (Restart){step + gap, uniform(draws) < process->bad_at_restart};
}

static RlDraws draws_of(const Process *process, uint64_t cell) {
    return rl_draws((RlStream){process->key, cell, 0});
}

/// The last cell that has a restart at or before `step`. Cell 0 has one at its start.
static uint64_t cell_of_last_restart(const Process *process, uint64_t step) {
    for (uint64_t cell = step / process->cell_steps;; cell--) {
        RlDraws draws = draws_of(process, cell);
        const uint64_t start = cell * process->cell_steps;
        const uint64_t found = draw_restart(process, &draws, start).step;
        if (found <= step && found < start + process->cell_steps)
            return cell;
    }
}

void rl_gilbert_states(const RlGilbert *chain, uint64_t first, size_t count, float *states) {
    const Process process = process_of(chain);
    first %= 1ULL << 62; // so that no sum of steps wraps round
    Restart last = {0};
    size_t done = 0;
    for (uint64_t cell = cell_of_last_restart(&process, first); done < count; cell++) {
        RlDraws draws = draws_of(&process, cell);
        const uint64_t end = (cell + 1) * process.cell_steps;
        for (uint64_t step = cell * process.cell_steps; done < count; step = last.step + 1) {
            const Restart next = draw_restart(&process, &draws, step);
            for (; done < count && first + done < RL_MIN(next.step, end); done++)
                states[done] = last.bad == (process.alternates && (first + done - last.step) % 2);
            if (next.step >= end)
                break;
            last = next;
        }
    }
}
