common_sources += files(
  'coded_cooperation.c',
  'compress_forward.c',
  'decode_forward.c',
  'direct.c',
  'scheme.c',
  'slots.c',
  'table.c',
)
