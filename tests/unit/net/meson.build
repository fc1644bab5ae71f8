unit_tests += ['authenticator', 'batch']
