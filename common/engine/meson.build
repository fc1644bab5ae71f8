common_sources += files(
  'decoder_cache.c',
  'decoding.c',
  'importance.c',
  'knowledge.c',
  'pipeline.c',
  'reception.c',
  'scoring.c',
  'trace.c',
  'worker.c',
)
