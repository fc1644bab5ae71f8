unit_tests += ['converter', 'fades', 'forwarding', 'qam', 'receiver', 'superposition', 'trace']
