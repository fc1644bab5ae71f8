unit_tests += ['cache', 'circulant_inverse', 'encoder', 'graphs', 'lifting', 'refusals', 'standards', 'transport_block']
