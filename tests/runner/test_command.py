"""The command on the machines that analysts have."""

import errno
import os
import shutil
import stat
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from support import BLUECRAB, PUBLISHED, ROOT, bluecrab, confirm, result, snapshot, write

from bluecrab import cli
from bluecrab.results._files import read_text_table, write_result

CASES = ROOT / "tests" / "cases"
posix = pytest.mark.skipif(os.name == "nt", reason="needs POSIX locales, pipes or permissions")


def check(folder, capsys):
    assert cli.main(["check", str(folder)]) == 0
    return capsys.readouterr().out


@posix
@pytest.mark.slow
def test_awkward_names_under_an_ascii_locale(tmp_path):
    data, scratch, out = tmp_path / "données", tmp_path / "tmp {a} é", tmp_path / "résultats {b}"
    scratch.mkdir()
    write(data, résumé="not a table")
    for name, copy in (("recoveries_winter", "recoveries_été"), ("exploitation", "exploitation")):
        shutil.copy(PUBLISHED / f"{name}.csv", data / f"{copy}.csv")
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    environment = os.environ | ascii_only | {"TMPDIR": str(scratch)}
    bluecrab("run", "mortality", "--data", data, "--out", out, env=environment)
    assert result(out, "direct_mortality")["year"].dropna().min() == 2002
    assert "recoveries_été.csv" in (out / "results/run.json").read_text(encoding="utf-8")


@posix
@pytest.mark.slow
@pytest.mark.parametrize(("case", "status"), [("one-workbook", 0), ("count-na-is-one", 2)])
def test_a_reader_that_leaves_changes_no_exit_status(case, status):
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run([*BLUECRAB, "check", CASES / case], stdout=writer, stderr=writer)
    os.close(writer)
    assert done.returncode == status


def test_check_vouches_only_for_what_it_read(tmp_path, capsys):
    said = check(CASES / "one-workbook", capsys)
    assert "survey.xlsx [strata]" in said
    assert said.endswith("a stock of your own: tows\nNo problems found.\n")
    assert cli.main(["check", str(write(tmp_path, landing="year,kg / 2030,x"))]) == 2
    assert "none of this folder's files would be used" in capsys.readouterr().err
    said = check(confirm(write(tmp_path, exploitation="year,u / 2030,0.5")), capsys)
    assert "Not used, and so not checked: landing.csv" in said
    assert "No problems found" not in said


def test_describe_drafts_a_layout_and_check_stops_while_it_is_one(tmp_path, capsys):
    write(tmp_path, landings="Year,Total (lbs) / 2030,5000")
    assert cli.main(["describe", str(tmp_path)]) == 0
    assert "Total (lbs)" in (tmp_path / "bluecrab.toml").read_text(encoding="utf-8")
    assert cli.main(["check", str(tmp_path)]) == 2
    assert "bluecrab.toml: it is still a draft" in capsys.readouterr().err


def test_the_released_starter_folder_opens_whole_as_the_chesapeakes(capsys):
    said = check(ROOT / "tests/release/6759d52/folder", capsys)
    assert said.endswith("Taken to describe the Chesapeake: survey_series\nNo problems found.\n")
    assert "note:" not in said


def test_a_run_after_a_build_says_what_it_removed(run, capsys):
    assert run() == 0
    assert "this one did not: html and results/abundance.csv." in capsys.readouterr().out
    assert run() == 0
    assert "Removed" not in capsys.readouterr().out


def test_a_full_disk_is_named_and_loses_nothing(run, tmp_path, monkeypatch, capsys):
    before, copy = snapshot(tmp_path / "out"), shutil.copyfile

    def full(source, target, **options):
        if Path(target).is_relative_to(tmp_path / "out"):
            raise OSError(errno.ENOSPC, "No space left on device")
        return copy(source, target, **options)

    monkeypatch.setattr(shutil, "copyfile", full)
    assert run() == 2
    said = capsys.readouterr().err
    assert said.startswith(f"error: {tmp_path / 'out'}")
    assert "No space left on device" in said
    assert snapshot(tmp_path / "out") == before


@posix
def test_results_are_not_staged_in_a_private_folder(run, tmp_path, monkeypatch):
    """It is mode 700 that Windows turns into an access list for the owner alone."""
    modes, replace, out = set(), Path.replace, tmp_path / "out"

    def watched(self, target):
        inner = [folder for folder in self.parents if folder.is_relative_to(out)]
        modes.update(stat.S_IMODE(folder.stat().st_mode) for folder in inner)
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", watched)
    assert run() == 0
    assert modes == {stat.S_IMODE(out.stat().st_mode)}


def test_names_that_excel_would_run_get_an_apostrophe_and_numbers_do_not(tmp_path):
    risky = ["-tag", "+B2", "=1", "@x", "-1+1", "-5-3", "-2*A1", "\tx"]
    plain = ["-0.5", "+3", "-1e-05", "-inf", "-5C", "-1.5 °C", "-", "a-b", "ĉ"]
    table = pd.DataFrame({"-name": risky + plain, "kind": pd.Categorical(risky + plain), "x": -1.5})
    write_result(table, path := tmp_path / "names.csv")
    saved = read_text_table(path)
    assert list(saved) == ["'-name", "kind", "x"]
    assert saved["'-name"].tolist() == saved["kind"].tolist() == [f"'{x}" for x in risky] + plain
    assert set(saved["x"]) == {"-1.5"}
    assert path.read_bytes().startswith(b"'-name")  # no byte-order mark
    assert table["-name"].tolist() == risky + plain
