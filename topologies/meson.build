examples_source = custom_target(
  output: 'examples.c',
  command: [find_program('embed.sh'), '@OUTPUT@'],
  build_always_stale: true,
)

if not get_option('wheel')
  install_subdir(
    '.',
    strip_directory: true,
    exclude_files: ['embed.sh', 'meson.build'],
    install_dir: get_option('datadir') / 'relaylab' / 'topologies',
  )
endif
