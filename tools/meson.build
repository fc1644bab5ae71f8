# What only `relaylab` needs, so that a lab machine's daemons link few libraries.
tools_sources = []
tools_deps = [theory_dep]
subdir('design')
subdir('launcher')
subdir('watch')
subdir('report')
subdir('cli')

tools_include = include_directories('.')
tools_library = static_library('tools', tools_sources, c_args: strict_args, dependencies: tools_deps)
tools_dep = declare_dependency(
  include_directories: tools_include,
  link_with: tools_library,
  dependencies: tools_deps,
)
