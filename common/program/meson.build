common_sources += files('log.c', 'options.c', 'output.c')
