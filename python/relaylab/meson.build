package_files = public_header + files(
  '__init__.py',
  '_arrays.py',
  '_code.py',
  '_frames.py',
  '_functions.py',
  '_lab.py',
  '_library.py',
  '_results.py',
  '_serve.py',
  '_topology.py',
  'py.typed',
)

if get_option('wheel')
  python.install_sources(package_files, subdir: 'relaylab', pure: false)
  subdir_done()
endif

# Meson's own choice is not on the path of Debian's Python below /usr/local.
packages_dir = get_option('python_dir')
if packages_dir == ''
  packages_dir = run_command(
    python,
    files('../site_folder.py'),
    get_option('prefix'),
    check: true,
  ).stdout().strip()
endif
install_data(package_files, install_dir: packages_dir / 'relaylab')
# The link is relative, so that it holds wherever the prefix is unpacked.
installed_library = run_command(
  'realpath',
  ['--canonicalize-missing', '--no-symlinks', '--relative-to'],
  get_option('prefix') / packages_dir / 'relaylab',
  get_option('prefix') / get_option('libdir') / 'librelaylab.so.0',
  check: true,
).stdout().strip()
install_symlink('librelaylab.so', pointing_to: installed_library, install_dir: packages_dir / 'relaylab')

foreach file : package_files
  custom_target(
    input: file,
    output: '@PLAINNAME@',
    command: ['ln', '-sfr', '@INPUT@', '@OUTPUT@'],
    build_by_default: true,
  )
endforeach
custom_target(
  input: library,
  output: 'librelaylab.so',
  command: ['ln', '-sfr', '@INPUT@', '@OUTPUT@'],
  build_by_default: true,
)
