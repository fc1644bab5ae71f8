common_sources += files(
  'bits.c',
  'error.c',
  'exact_math.c',
  'file.c',
  'host_port.c',
  'memory.c',
  'memory_limit.c',
  'npy.c',
  'printable.c',
  'random.c',
  'simd.c',
  'text.c',
)
vector_sources += files('vector/random.c')
