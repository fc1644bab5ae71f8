/// Bisection on a condition that, once it holds, holds for all larger values.
#pragma once

#include <stdbool.h>

typedef bool RlCondition(void *context, double x);

typedef struct {
    double fails, holds;
} RlBracket;

/// Narrows a bracket, whose ends it does not try, to `width`.
static inline RlBracket rl_bisect(RlCondition *condition, void *context, RlBracket bracket,
                                  double width) {
    while (bracket.holds - bracket.fails > width) {
        const double middle = (bracket.fails + bracket.holds) / 2;
        *(condition(context, middle) ? &bracket.holds : &bracket.fails) = middle;
    }
    return bracket;
}
