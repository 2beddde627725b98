"""Print the lowest versions that pyproject.toml allows, as requirements for pip.

Without arguments, those of the required packages; otherwise those of the extras named.
"""

import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
groups = [project["optional-dependencies"][extra] for extra in sys.argv[1:]]
for group in groups or [project["dependencies"]]:
    print(*(each.replace(">=", "==") for each in group if ">=" in each), sep="\n")
