wire_sources = custom_target(
  input: 'wire.proto',
  output: ['wire.pb-c.c', 'wire.pb-c.h'],
  command: [
    # protoc-c is deprecated from protobuf-c 1.5.1. protoc finds the plugin protoc-gen-c on PATH.
    find_program('protoc-c', 'protoc', native: true),
    '--proto_path=@CURRENT_SOURCE_DIR@',
    '--c_out=@OUTDIR@',
    '@INPUT@',
  ],
)
protobuf_dep = dependency('libprotobuf-c', version: '>= 1.4')
wire_dep = declare_dependency(
  sources: wire_sources[1],
  include_directories: '.',
  link_with: static_library('wire', wire_sources, dependencies: protobuf_dep),
  dependencies: protobuf_dep,
)
