# protoc-c is deprecated from protobuf-c 1.5.1. protoc finds the plugin protoc-gen-c on PATH.
protoc = find_program('protoc-c', 'protoc', native: true)
wire_sources = []
wire_headers = []
foreach name : ['cache', 'wire']
  generated = custom_target(
    input: name + '.proto',
    output: [name + '.pb-c.c', name + '.pb-c.h'],
    command: [protoc, '--proto_path=@CURRENT_SOURCE_DIR@', '--c_out=@OUTDIR@', '@INPUT@'],
  )
  wire_sources += generated
  wire_headers += generated[1]
endforeach
protobuf_dep = dependency('libprotobuf-c', version: '>= 1.4')
wire_dep = declare_dependency(
  sources: wire_headers,
  include_directories: '.',
  link_with: static_library('wire', wire_sources, dependencies: protobuf_dep),
  dependencies: protobuf_dep,
)
