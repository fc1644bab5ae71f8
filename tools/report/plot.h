/// From results to a figure: which quantity is drawn against which.
#pragma once

#include "report/figure.h"
#include "report/subjects.h"

typedef enum { RL_PLOT_FER, RL_PLOT_BER, RL_PLOT_THROUGHPUT, RL_PLOT_REQUIRED } RlQuantity;

/// The first four are swept. RL_BY_X is the cases' own `x`, and RL_BY_CASE has a tick for each.
typedef enum {
    RL_BY_EBN0,
    RL_BY_ESN0,
    RL_BY_ERASURE,
    RL_BY_CROSSOVER,
    RL_BY_X,
    RL_BY_CASE
} RlAbscissa;

/// Their keys in the results; both end with NULL.
extern const char *const rl_quantity_names[];
extern const char *const rl_abscissa_names[];

typedef struct {
    RlQuantity y;
    RlAbscissa x;
    RlWords flows; ///< names, or "total" for all together; by default each of several
    const char *title, *x_title, *y_title; ///< NULL for no title, and for an axis's usual one
} RlPlot;

/// What suits the results, when `x` may be known already.
RlQuantity rl_usual_quantity(RlSubjects subjects, const RlAbscissa *x);
RlAbscissa rl_usual_abscissa(RlSubjects subjects, RlQuantity y);

/// Refuses a plot that some subject has no place in.
bool rl_plot_check(const RlPlot *plot, RlSubjects subjects, RlError *error);

/// The caller releases it. It borrows from the subjects and the plot.
RlFigure rl_plot_figure(const RlPlot *plot, RlSubjects subjects);

/// "Eb/N0 (dB)" for "ebn0_db", and so on.
const char *rl_swept_title(const char *key);
