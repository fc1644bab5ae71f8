common_sources += files(
  'amplified.c',
  'bilayer.c',
  'codeword.c',
  'compressed.c',
  'decisions.c',
  'information.c',
  'split/split.c',
  'split/split_model.c',
  'split/split_search.c',
  'split_extend.c',
  'table.c',
)
subdir('compress')
