unit_tests += ['datagrams', 'fair_queue', 'file', 'frame']
