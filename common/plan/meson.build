common_sources += files(
  'air.c',
  'build.c',
  'check.c',
  'description.c',
  'distributed.c',
  'graph.c',
  'latency.c',
  'network.c',
  'noise.c',
  'operation.c',
  'plan.c',
  'walk.c',
)
subdir('operations')
