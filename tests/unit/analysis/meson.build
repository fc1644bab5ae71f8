unit_tests += ['exit', 'information', 'quantiser']
