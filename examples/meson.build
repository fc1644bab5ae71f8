# The C examples are built, so that the tests can run them; only their sources are installed.
foreach name : ['decoder_loop', 'relay']
  executable(
    name,
    f'c/@name@.c',
    c_args: strict_args,
    dependencies: [library_dep, cc.find_library('m')],
  )
endforeach

install_subdir(
  '.',
  strip_directory: true,
  exclude_files: 'meson.build',
  install_dir: get_option('datadir') / 'relaylab' / 'examples',
)
