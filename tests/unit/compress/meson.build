unit_tests += ['binning', 'inactivation', 'nested', 'subset']
