"""Install the lowest version of each dependency that pyproject.toml allows. tox runs this."""

import re
import subprocess
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
declared = [*project["dependencies"], *extras["serve"], *extras["cluster"]]
pins = ["==".join(re.match(r"([\w-]+)>=([\d.]+)", text).groups()) for text in declared]
subprocess.run([sys.executable, "-m", "pip", "install", "--quiet", *pins], check=True)
