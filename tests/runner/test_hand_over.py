"""A run parses its data folder once, and the command starts without the heavy libraries."""

import subprocess
import sys

import pandas as pd
import pytest
from reading import CASES, copied

from bluecrab import InputError, cli
from bluecrab.runner import run as runner
from bluecrab.tables import Data


def test_help_imports_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "bluecrab", "--help"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip() for line in log.splitlines()}
    assert "bluecrab.cli" in imported and not imported & {"pandas", "numpy", "jupytext"}


def test_a_mistyped_chapter_gets_the_list_of_chapters(capsys):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["run", "dredg"])
    assert "'dredg' is not one of dredge, survival, " in capsys.readouterr().err


def test_tables_are_the_same_once_handed_over(tmp_path):
    fresh, data = (Data(CASES / "one-workbook", {"seed": 5}) for _ in range(2))
    data.hand_over(tmp_path / "checked")
    for theirs in (data, Data.handed_over(tmp_path / "checked", {"seed": 5})):
        theirs["tows"].pop("year")  # a user's copy is their own
        pd.testing.assert_frame_equal(theirs["tows"], fresh["tows"])
        assert list(theirs.studies) == list(fresh.studies)
        pd.testing.assert_frame_equal(theirs.inputs(), fresh.inputs())
        assert (theirs.notes(), theirs.settings) == (fresh.notes(), fresh.settings)


def test_other_parameters_are_reviewed_again(tmp_path):
    Data(CASES / "area-shrinks-silently", {"total_area_km2": 900}).hand_over(tmp_path / "checked")
    with pytest.raises(InputError, match="the area changes"):
        Data.handed_over(tmp_path / "checked", {})["tows"]


def test_a_kernel_does_not_parse_the_folder(tmp_path, monkeypatch):
    folder, execute = copied("two-row-matrix", tmp_path / "data"), runner.execute

    def spoiling(*arguments):
        (folder / "matrix.xlsx").write_text("no workbook", encoding="utf-8")
        return execute(*arguments)

    monkeypatch.setattr(runner, "execute", spoiling)
    options = ["--data", str(folder), "--out", str(tmp_path / "out"), "-p", "replicates", "10"]
    assert cli.main(["run", "survival", *options]) == 0
    notebook = (tmp_path / "out/notebooks/survival.ipynb").read_text("utf-8")
    assert "2023" in notebook and "CHECKED" not in notebook
    assert [path.name for path in folder.iterdir()] == ["matrix.xlsx"]
