unit_tests += ['yaml']
