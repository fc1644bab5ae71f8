unit_tests += ['evolution', 'fading', 'region', 'shaping']
