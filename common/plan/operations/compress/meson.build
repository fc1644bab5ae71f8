common_sources += files(
  'belief.c',
  'codec.c',
  'curves.c',
  'defaults.c',
  'ensembles.c',
  'graphs.c',
  'margins.c',
  'nested.c',
  'settings.c',
  'solvability.c',
  'subset.c',
  'syndrome.c',
)
