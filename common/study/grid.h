/// A topology's `grid`, written out as cases.
#pragma once

#include "config/value.h"

/// A list like `cases`, with an item for each combination of the grid's values and each of `cases`,
/// which may be NULL. The first path varies fastest. The caller owns it, even after a failure.
RlValue *rl_grid_cases(const RlValue *grid, const RlValue *cases, RlError *error);
