project(
  'relaylab',
  'c',
  version: '0.2.0',
  license: 'GPL-3.0-or-later',
  meson_version: '>= 1.0.0',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')

add_project_arguments(
  '-D_GNU_SOURCE',
  '-DRL_VERSION="@0@"'.format(meson.project_version()),
  # Results are the same on every CPU only if no multiplication is fused with an addition.
  '-ffp-contract=off',
  # These two change no value, and let loops with sqrt or a choice be vectorised.
  '-fno-math-errno',
  '-fno-trapping-math',
  # No program replaces our functions, so they may be inlined in position-independent code too.
  '-fno-semantic-interposition',
  language: 'c',
)

# The compiler's flags for each level of vector kernels that this architecture has.
vector_levels = {}
if host_machine.cpu_family() == 'x86_64'
  add_project_arguments('-DRL_X86_KERNELS', language: 'c')
  vector_levels = {
    'avx2': ['-DRL_VECTOR_BYTES=32', '-mavx2', '-mtune=skylake'],
    'avx512': ['-DRL_VECTOR_BYTES=64', '-mavx512bw', '-mavx512dq', '-mprefer-vector-width=512'],
  }
elif host_machine.cpu_family() == 'aarch64'
  add_project_arguments('-DRL_NEON_KERNELS', language: 'c')
  vector_levels = {'neon': ['-DRL_VECTOR_BYTES=16']}
endif

# For the product's code; tests go without.
strict_args = ['-Wconversion', '-Wshadow', '-Wstrict-prototypes', '-Wmissing-prototypes', '-Wvla']

subdir('proto')
subdir('common')
subdir('daemons')

python = import('python').find_installation()
subdir('library')
subdir('python')
subdir('topologies')
subdir('tools')

# All five programs are at the top of the build folder, since `relaylab` looks for the daemons beside itself.
programs = [
  executable(
    'relaylab',
    cli_sources + examples_source,
    c_args: strict_args,
    dependencies: tools_dep,
    install: true,
  ),
]
foreach name, main : daemon_mains
  programs += executable(name, main, c_args: strict_args, dependencies: daemon_dep, install: true)
endforeach

if not get_option('wheel')
  subdir('examples')
  subdir('packaging')
endif

cmocka_dep = dependency('cmocka', version: '>= 1.1', required: get_option('tests'))
if cmocka_dep.found()
  subdir('tests')
endif
