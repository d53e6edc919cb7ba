import compileall
from pathlib import Path

import matplotlib

import paramscan

matplotlib.use("Agg")
# Many tests start the command. Without bytecode, each start would compile the package.
compileall.compile_dir(Path(paramscan.__file__).parent, quiet=2)
