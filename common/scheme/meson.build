common_sources += files(
  'amplify_forward.c',
  'bilayer.c',
  'coded_cooperation.c',
  'decode_forward.c',
  'decoding_relay.c',
  'direct.c',
  'distributed.c',
  'graph.c',
  'scheme.c',
  'split.c',
  'split_extend.c',
  'split_model.c',
  'split_search.c',
  'station.c',
  'table.c',
)
subdir('compress')
