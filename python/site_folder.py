"""Prints the folder below a prefix in which this Python looks for packages."""

import pathlib
import site
import sys

prefix = pathlib.Path(sys.argv[1])
searched = [path for path in map(pathlib.Path, site.getsitepackages())
            if path.parents[2] == prefix]
version = f"python{sys.version_info.major}.{sys.version_info.minor}"
print(searched[0] if searched else prefix / "lib" / version / "site-packages")
