tools_deps += [
  dependency('libmicrohttpd', version: '>= 0.9.73'),
  dependency('ncursesw', version: '>= 6.0', include_type: 'system'),
]
tools_sources += files(
  'exporter.c',
  'lines.c',
  'metrics.c',
  'page.c',
  'query.c',
  'screen.c',
  'tables.c',
  'targets.c',
  'traffic.c',
  'watcher.c',
)
