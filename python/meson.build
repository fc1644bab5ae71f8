# The Python package. With PYTHONPATH=build/python it also works from the build folder.
subdir('relaylab')
