tools_sources += files(
  'addresses.c',
  'application.c',
  'child.c',
  'command.c',
  'launcher.c',
  'supervised.c',
)
