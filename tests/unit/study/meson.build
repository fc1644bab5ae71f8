unit_tests += ['importance', 'tally', 'wide']
