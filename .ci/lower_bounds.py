"""Print pyproject.toml's lower bounds as exact pins, for pip's --constraint."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
for group in (project["dependencies"], *project["optional-dependencies"].values()):
    for requirement in group:
        if ">=" in requirement:
            print(re.sub(r"\[.*\]", "", requirement).replace(">=", "=="))
