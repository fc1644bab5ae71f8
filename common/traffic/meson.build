common_sources += files(
  'counts.c',
  'delays.c',
  'fair_queue.c',
  'file_in.c',
  'file_out.c',
  'frame.c',
  'grant.c',
  'playout.c',
  'queue.c',
  'reassembly.c',
  'settings.c',
)
