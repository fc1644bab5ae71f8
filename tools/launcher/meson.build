tools_sources += files('addresses.c', 'child.c', 'command.c', 'launcher.c', 'supervised.c')
