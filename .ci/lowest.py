"""Print pip's constraints for the oldest libraries that the package allows, and pin the rest."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COLAB = {"nbclient": "0.10.4", "traitlets": "5.7.1"}  # these come with its old kernel

project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
lowest = dict(line.split(",")[0].split(">=") for line in project["dependencies"]) | COLAB
for name, version in lowest.items():
    # NumPy 2.0 has no wheels for later Pythons, which get the newest of each library.
    print(f"{name}=={version} ; python_version < '3.13'")
for pin in re.finditer(r"^([\w.-]+)==.*", (ROOT / "requirements.txt").read_text("utf-8"), re.M):
    if pin[1] not in lowest:
        print(pin[0])
