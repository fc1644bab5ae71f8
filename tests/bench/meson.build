# The plain kernels once more, as a compiler that does not vectorise would make them.
unvectorised = static_library(
  'unvectorised',
  '../../common/decode/min_sum.c',
  c_args: [
    '-fno-tree-vectorize',
    '-fno-tree-slp-vectorize',
    '-Drl_min_sum_plain=min_sum_unvectorised',
    '-Drl_min_sum_single_lane=unvectorised_single_lane',
    '-Drl_min_sum_to_llrs=unvectorised_to_llrs',
  ],
  dependencies: common_dep,
)
executable('bench_kernels', 'kernels.c', link_with: unvectorised, dependencies: support_dep)
