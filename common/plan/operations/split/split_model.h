/// Judges splits by protograph EXIT analysis. The protograph is the code's own base matrix if that
/// is small. Otherwise it is a sample of the rows, whose columns of equal kind are merged until
/// they have their true degree.
#pragma once

#include "plan/operations/split/split.h"

/// The relay's link is not known when the code is built, so a split is judged with that link as
/// strong as the source's, and stronger by 7 and by 14 dB.
enum { RL_SPLIT_LINKS = 3 };

/// For each of those, the Es/N0 that the source's link needs, as a power ratio.
typedef struct {
    double of_link[RL_SPLIT_LINKS];
} RlSplitThresholds;

typedef struct RlSplitModel RlSplitModel;

/// For each block column: a number that rises with its degree, and is the same for those that the
/// analysis cannot tell apart by themselves. The caller frees them.
uint32_t *rl_split_column_kinds(const RlCode *code);

/// NULL if even a sample would be too large.
RlSplitModel *rl_split_model_create(const RlCode *code, const uint32_t *kinds, uint32_t parts);
void rl_split_model_destroy(RlSplitModel *model);

/// Whether it is the base matrix itself, and so tells the effect of moving a single block.
bool rl_split_model_is_exact(const RlSplitModel *model);

/// The work done so far, in messages passed.
uint64_t rl_split_model_work(const RlSplitModel *model);

/// With `near`, it looks within a few percent of those, and gives infinity for what is worse.
RlSplitThresholds rl_split_thresholds(RlSplitModel *model, const RlSplit *split,
                                      const RlSplitThresholds *near);
