unit_tests += ['cache', 'encoder', 'graphs', 'lifting', 'refusals', 'standards']
