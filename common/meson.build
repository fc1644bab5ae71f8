# The library behind all five programs. Each folder includes only those above it here.
common_sources = []
common_deps = [
  dependency('jansson', version: '>= 2.14'),
  dependency('libcrypto', version: '>= 3.0'),
  dependency('libsodium', version: '>= 1.0.18'),
  dependency('libuv', version: '>= 1.44'),
  dependency('libxxhash', version: '>= 0.8'),
  # Not through pkg-config: Debian 13's m4ri.pc holds a flag that no compiler takes.
  cc.find_library('m4ri', has_headers: 'm4ri/m4ri.h'),
  dependency('threads'),
  dependency('yaml-0.1', version: '>= 0.2'),
  dependency('zlib', version: '>= 1.2'),
  cc.find_library('m'),
  dependency('dl'),
  wire_dep,
]
cc.has_header('Random123/philox.h', required: true)

# Compiled once for each level of vector kernels.
vector_sources = []

subdir('base')
subdir('config')
subdir('code')
subdir('decode')
subdir('phy')
subdir('analysis')
subdir('plan')
subdir('scheme')
subdir('traffic')
subdir('engine')
subdir('program')
subdir('study')
subdir('net')
subdir('node')

public_header = files('relaylab.h')
common_include = include_directories('.')

vector_libraries = []
foreach level, flags : vector_levels
  vector_libraries += static_library(
    level,
    vector_sources,
    c_args: strict_args + flags,
    dependencies: dependency('jansson'),
  )
endforeach

common_library = static_library(
  'relaylab',
  common_sources,
  c_args: strict_args,
  dependencies: common_deps,
  link_whole: vector_libraries,
)
common_dep = declare_dependency(
  include_directories: common_include,
  link_with: common_library,
  dependencies: common_deps,
)

subdir('theory')
