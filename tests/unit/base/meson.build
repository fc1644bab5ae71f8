unit_tests += ['memory', 'random', 'text']
