common_sources += files(
  'circulants.c',
  'decoder.c',
  'erasures.c',
  'inactivation.c',
  'inactivation_plan.c',
  'interleaved.c',
  'kernels.c',
  'lane_interleaver.c',
  'message_passing.c',
  'min_sum.c',
  'peeling.c',
  'settings.c',
  'sum_product.c',
  'window.c',
  'windowed.c',
)
vector_sources += files('vector/min_sum.c', 'vector/sum_product.c')
