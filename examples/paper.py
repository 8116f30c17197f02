"""All splits and columns of Baharev and Rév (2008), one after another. `make run` runs this."""

import runpy
from pathlib import Path

for name in ("binary_split", "ternary_split", "one_stage_column", "two_stage_column"):
    runpy.run_path(str(Path(__file__).with_name(f"{name}.py")), run_name="__main__")
