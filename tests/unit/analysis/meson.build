unit_tests += ['batch_means', 'exit', 'information', 'quantiser']
