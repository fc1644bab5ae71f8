# With -Dfuzzers=true each target is a libFuzzer program. Otherwise it is a short test, which
# mutates its seeds with a fixed generator.
fuzz_targets = [
  'added_curves', 'datagram', 'description', 'event', 'matrix', 'topology', 'trace', 'traffic',
]

# matrix.c again, kept to one format. Each .mat file takes a process, so that gets fewer mutations.
matrix_formats = {
  'matrix_gzip': ['-DSTART="\\037\\213"'],
  'matrix_market': ['-DSTART="%%MatrixMarket"'],
  'matrix_mat': ['-DSTART="MATLAB 5.0"', '-DMUTATIONS=10'],
  'matrix_npy': ['-DSTART="\\223NUMPY"'],
  'matrix_octave': ['-DSTART="# name:"'],
  'matrix_table': [],
}

foreach name : fuzz_targets + matrix_formats.keys()
  main = name in matrix_formats ? 'matrix.c' : f'@name@.c'
  keywords = {'c_args': matrix_formats.get(name, []), 'dependencies': [support_dep] + (name == 'added_curves' ? [tools_dep] : [])}
  sources = [main] + (name == 'datagram' ? model_network_source : [])
  if get_option('fuzzers')
    executable(f'fuzz_@name@', sources, link_args: '-fsanitize=fuzzer', kwargs: keywords)
  else
    test(
      f'fuzz/@name@',
      executable(f'fuzz_@name@', sources + ['driver.c'], kwargs: keywords),
      args: meson.current_source_dir() / 'seeds' / name,
      suite: 'fuzz',
      timeout: 300,
    )
  endif
endforeach
