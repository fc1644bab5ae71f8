unit_tests += ['forwarding', 'receiver', 'superposition', 'trace']
