#include "decode/kernels.h"

#include "decode/min_sum.h"
#include "decode/sum_product.h"

const RlKernels *rl_kernels(RlAlgorithm algorithm, RlSimd level) {
    static const struct {
        const RlKernels *min_sum, *sum_product;
    } LEVELS[] = {
        [RL_SIMD_SCALAR] = {&rl_min_sum_plain, &rl_sum_product_plain},
#ifdef RL_X86_KERNELS
        [RL_SIMD_AVX2] = {&rl_min_sum_avx2, &rl_sum_product_avx2},
        [RL_SIMD_AVX512] = {&rl_min_sum_avx512, &rl_sum_product_avx512},
#endif
    };
    return algorithm == RL_SUM_PRODUCT ? LEVELS[level].sum_product : LEVELS[level].min_sum;
}

const RlKernels *rl_single_lane_kernels(RlAlgorithm algorithm) {
    return algorithm == RL_SUM_PRODUCT ? &rl_sum_product_single_lane : &rl_min_sum_single_lane;
}
