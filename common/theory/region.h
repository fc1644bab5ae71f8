/// Where a protograph decodes, in the plane of two SNRs: that of slot 0, and the sum of those of
/// the later slots. It depends on the code alone, so one map serves all fades at all points.
#pragma once

#include "theory/fading.h"
#include "theory/model.h"

typedef struct RlRegion RlRegion;

/// For a model with a protograph, whose later slots all carry the same bits. It must outlive it.
RlRegion *rl_region_create(const RlModel *model);
void rl_region_destroy(RlRegion *region);

/// For networks without erasure links. It runs EXIT analysis as it first meets each direction.
RlJudge rl_region_judge(RlRegion *region);
