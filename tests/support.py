"""What several test files share."""

import os
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest

from bluecrab import InputError
from bluecrab.tables import Data

ROOT = Path(__file__).resolve().parents[1]
PUBLISHED, SIMULATED = ROOT / "data" / "published", ROOT / "data" / "simulated"
CHAPTERS = [
    "dredge",
    "survival",
    "mortality",
    "juvenile",
    "recreational",
    "tagging",
    "stock",
    "synthesis",
]
BLUECRAB = [sys.executable, "-m", "bluecrab"]

# Lambert et al. (2006), Table 2.
WINTER = [219, 537, 985, 647], [[60, 2, 1, 2], [0, 125, 10, 1], [0, 0, 245, 14], [0, 0, 0, 145]]

# For runs that test something other than the simulations.
_SMALL = ["simulated_surveys", "simulated_cohorts", "simulated_harvests", "simulated_studies"]
QUICK = [word for name in _SMALL for word in ("-p", name, "20")] + ["-p", "replicates", "200"]


def outside(name):
    """A file of other people's data, which the project may not distribute."""
    path = Path(os.environ.get("BLUECRAB_OUTSIDE", ROOT.parent / "shared" / "outside"), name)
    if not path.exists():
        pytest.skip(f"{name} is not distributed; set BLUECRAB_OUTSIDE to a folder that has it")
    return path


def write(folder, **files):
    """Write CSV files from text, in which " / " also ends a line."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text.replace(" / ", "\n") + "\n", encoding="utf-8")
    return folder


def confirm(folder):
    """Paste the line that confirms a folder's doubts, as an analyst does whose data are right."""
    if (data := Data(folder)).doubts():
        try:
            data.check()
        except InputError as error:
            path = folder / "bluecrab.toml"
            lines = path.read_text("utf-8").splitlines() if path.exists() else []
            rest = [line for line in lines if not line.startswith("confirmed =")]
            path.write_text("\n".join([error.problems[-1], *rest, ""]), encoding="utf-8")
    return folder


def bluecrab(*arguments, status=0, **options):
    """Run the command as a user does, and check its exit status."""
    done = subprocess.run(
        [*BLUECRAB, *map(str, arguments)], capture_output=True, encoding="utf-8", **options
    )
    assert done.returncode == status, done.stdout + done.stderr
    assert "Traceback" not in done.stderr
    return done


def jupyter(*arguments, **options):
    """Run Python on one of Jupyter's own commands, which must succeed.

    These pick a kernel's ports before it starts, so a test running beside them can take one
    (jupyter_client issue 487). After that failure, and no other, the command is run again.
    """
    command = [sys.executable, *arguments]
    for _ in range(3):
        done = subprocess.run(command, capture_output=True, errors="replace", **options)
        if done.returncode == 0 or "ZMQError: Address already in use" not in done.stderr:
            break
    assert done.returncode == 0, done.stdout + done.stderr


def papermill(notebook, folder, *arguments, **options):
    """Run a notebook in ``folder`` with plain papermill, which saves it as ran.ipynb."""
    jupyter("-m", "papermill", notebook, "ran.ipynb", *arguments, cwd=folder, **options)


def result(out, name):
    codes = dict.fromkeys(["area", "period", "printed"], str)
    return pd.read_csv(out / "results" / f"{name}.csv", dtype=codes)


def prose(out, chapter):
    """The sentences and captions that a chapter computed."""
    cells = nbformat.read(out / "notebooks" / f"{chapter}.ipynb", 4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    return "\n".join(output.get("data", {}).get("text/plain", "") for output in outputs)


def snapshot(folder):
    return {p.relative_to(folder): p.read_bytes() for p in folder.rglob("*") if p.is_file()}
