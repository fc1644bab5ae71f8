common_sources += files('exit.c', 'information.c', 'quantiser.c', 'reciprocal.c')
