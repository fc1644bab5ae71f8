unit_tests += ['authenticator', 'batch', 'socket']
