common_sources += files('batch_means.c', 'exit.c', 'information.c', 'quantiser.c', 'reciprocal.c')
