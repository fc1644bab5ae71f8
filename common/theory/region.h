/// Where a protograph decodes, in the plane of two SNRs: those of its layout's two intervals,
/// such as the source's slot and all later ones. It depends on the code alone, so one map serves
/// all fades at all points.
#pragma once

#include "theory/fading.h"
#include "theory/model.h"

typedef struct RlRegion RlRegion;

/// For a model with a protograph, and two intervals at most. It must outlive it.
RlRegion *rl_region_create(const RlModel *model);
void rl_region_destroy(RlRegion *region);

/// For links with Gaussian LLRs. It runs EXIT analysis as it first meets each direction.
RlJudge rl_region_judge(RlRegion *region);
