/// Protograph EXIT analysis (Liva and Chiani, GLOBECOM 2007): what belief propagation achieves on
/// an infinitely long lifting of a base matrix. It gives the same bits on every machine.
///
/// Channels are given as strengths (see reciprocal.h), one for each column: 0 for a column that is
/// not sent, and INFINITY for a known one. The protograph's own marks are not read.
#pragma once

#include "analysis/reciprocal.h"
#include "code/ensemble.h"

/// A workspace for one thread. Creating it takes a millisecond or two and loading it next to
/// nothing, so a search keeps one for all its candidates.
typedef struct RlExit RlExit;

RlExit *rl_exit_create(RlExitChannel channel);
void rl_exit_destroy(RlExit *analysis);

/// Chooses the graph, and the columns that must converge (NULL for all). It keeps neither pointer.
void rl_exit_load(RlExit *analysis, const RlProtograph *protograph, const bool *wanted);

enum { RL_EXIT_UNLIMITED = 0 };

/// Whether the wanted columns become certain within so many layered iterations. Without a limit it
/// goes on until nothing moves, and resumes from the last failure if no channel is weaker now.
bool rl_exit_converges(RlExit *analysis, const double *strengths, uint32_t iterations);

/// A column's a-posteriori strength, as the last run left it.
double rl_exit_posterior(const RlExit *analysis, uint32_t column);

/// The channels fixed[column] + x scaled[column], for x from `low` to `high`, both positive.
typedef struct {
    const double *fixed; ///< NULL for zeros
    const double *scaled;
    double low, high;
    double precision;    ///< relative: 1e-3 is 0.004 dB
    uint32_t iterations; ///< or RL_EXIT_UNLIMITED
} RlExitSearch;

/// The least x that converges, rounded up by at most the precision. INFINITY if `high` does not,
/// which costs one run: with the best threshold so far as `high`, a search rejects worse candidates
/// quickly.
double rl_exit_threshold(RlExit *analysis, const RlExitSearch *search);
