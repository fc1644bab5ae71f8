/// The linear programs of a nested LDGM-LDPC code (the compress-forward paper's eq. 9 and 15).
/// The caller frees the results, which are empty if there is no solution.
#pragma once

#include "plan/operations/compress/margins.h"

/// The quantiser of lowest rate that meets a share `load` of its sums, with bits of `degree` and
/// sums of up to `max_degree`.
RlLdgm rl_design_ldgm(double load, uint32_t degree, uint32_t max_degree);

/// The fewest checks that meet the demand.
RlDegrees rl_design_binning_checks(const RlBinningDemand *demand);
