# librelaylab: the functions of common/relaylab.h, and no other symbol.
library_dependencies = [theory_dep, daemon_dep]
library_sources = files(
  'arrays.c',
  'call.c',
  'code.c',
  'codec.c',
  'frames.c',
  'lab.c',
  'recorder.c',
  'run.c',
  'serve.c',
  'user.c',
)
library_settings = {
  'c_args': strict_args,
  'dependencies': library_dependencies,
  'include_directories': include_directories('../daemons'),
  # Under a launcher, a thread of the library lasts as long as the process, so it is never unloaded.
  'link_args': [
    '-Wl,--version-script=' + meson.current_source_dir() / 'relaylab.map',
    '-Wl,-z,nodelete',
  ],
  'link_depends': 'relaylab.map',
  'install': true,
}

if get_option('wheel')
  # A wheel holds no links, and Python alone loads the library from it.
  library = shared_library(
    'relaylab',
    library_sources,
    kwargs: library_settings,
    install_dir: python.get_install_dir(subdir: 'relaylab', pure: false),
  )
else
  library = shared_library(
    'relaylab',
    library_sources,
    kwargs: library_settings,
    version: meson.project_version(),
    soversion: 0,
  )
  install_headers(public_header)
  import('pkgconfig').generate(
    name: 'relaylab',
    description: 'LDPC codes on relay channels: runs, theory, encoding and decoding',
    libraries: ['-L${libdir}', '-lrelaylab'],
  )
endif
library_dep = declare_dependency(link_with: library, include_directories: common_include)
