#include "decode/kernels.h"

#include "decode/min_sum.h"
#include "decode/sum_product.h"

const RlKernels *rl_kernels(RlAlgorithm algorithm, RlSimd level) {
    return algorithm == RL_SUM_PRODUCT ? RL_KERNELS_AT(level, rl_sum_product)
                                       : RL_KERNELS_AT(level, rl_min_sum);
}

const RlKernels *rl_single_lane_kernels(RlAlgorithm algorithm) {
    return algorithm == RL_SUM_PRODUCT ? &rl_sum_product_single_lane : &rl_min_sum_single_lane;
}
