subdir('unit')
subdir('library')
subdir('fuzz')
subdir('bench')
