# A library of its own, so that the daemons link neither it nor GSL.
theory_deps = [common_dep, dependency('gsl', version: '>= 2.7')]
theory_library = static_library(
  'theory',
  files(
    'compression_section.c',
    'densities.c',
    'diversity.c',
    'evolution.c',
    'fading_section.c',
    'floor.c',
    'gaussians.c',
    'layout.c',
    'link_budget.c',
    'matrix_ensemble.c',
    'model.c',
    'model_of_matrix.c',
    'multi_edge.c',
    'outline.c',
    'predictor.c',
    'quadrature.c',
    'region.c',
    'required.c',
    'sampling.c',
    'shaping.c',
    'system.c',
    'theory.c',
    'threshold.c',
    'threshold_section.c',
  ),
  c_args: strict_args,
  dependencies: theory_deps,
)
theory_dep = declare_dependency(link_with: theory_library, dependencies: theory_deps)
