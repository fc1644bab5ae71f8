unit_tests += ['decoder', 'kernels', 'lane_interleaver', 'memory', 'soft_output']

# Its own copies of the AVX-512 kernels take the place of the library's.
if 'avx512' in vector_levels and cc.has_header('simde/x86/avx512.h')
  emulation_args = ['-DRL_VECTOR_BYTES=64', '-DRL_EMULATE_VECTORS', '-Wno-psabi', '-fwrapv']
  if get_option('b_sanitize') != 'none'
    # These two would check only SIMDe's own code, and take over a minute to compile.
    emulation_args += ['-fno-sanitize=undefined', '-fno-sanitize-address-use-after-scope']
  endif
  test(
    'decode/kernels with emulated AVX-512',
    executable(
      'test_decode_emulated',
      'kernels.c',
      vector_sources,
      c_args: emulation_args,
      override_options: 'optimization=1',
      dependencies: support_dep,
    ),
    suite: 'unit',
    protocol: 'tap',
    env: {'CMOCKA_MESSAGE_OUTPUT': 'TAP'},
    timeout: 300,
  )
endif
