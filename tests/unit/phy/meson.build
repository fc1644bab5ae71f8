unit_tests += ['receiver']
