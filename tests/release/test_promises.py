"""What was written against a release, or stored by it, keeps working.

Each folder here was taken from the commit that it is named for: its public names, its parameters,
the columns of its results, its ledger's ids, the code of its downloaded notebooks, and the folder
that its ``init`` made. The later one also has a lab, as handed out and as solved.
"""

import inspect
import json
import pkgutil
import re
from pathlib import Path

import pandas as pd
import pytest
from support import CHAPTERS, QUICK, papermill

from bluecrab.runner.parameters import defaults, settings
from bluecrab.tables import Data

HERE = Path(__file__).parent


every_release = pytest.mark.parametrize("release", ["6759d52", "479c292"])


def lines(release, name):
    return (HERE / release / name).read_text(encoding="utf-8").splitlines()


@every_release
def test_every_name_and_argument_is_still_there(release):
    for line in lines(release, "names.txt"):
        name, bracket, arguments = line.partition("(")
        owner, _, member = name.rpartition(".")
        if ":" in owner and member in getattr(pkgutil.resolve_name(owner), "__annotations__", ()):
            continue  # a field of a result
        found = pkgutil.resolve_name(name)
        if bracket:
            then = eval(f"lambda {arguments[:-1]}: None", {"inf": float("inf")})
            check_arguments(name, *(inspect.signature(f).parameters for f in (then, found)))


def check_arguments(name, then, now):
    for place, (argument, old) in enumerate(then.items()):
        if old.kind in (old.VAR_POSITIONAL, old.VAR_KEYWORD):
            continue  # the released notebooks pass these
        if old.kind is old.POSITIONAL_OR_KEYWORD:
            assert (list(now)[place], now[argument].kind) == (argument, old.kind), name
        assert old.default in (old.empty, now[argument].default), (name, argument)
    for new in (now[argument] for argument in now.keys() - then.keys()):
        assert new.default is not new.empty or new.kind is new.VAR_KEYWORD, name


@every_release
def test_every_parameter_still_takes_its_released_default(release):
    for chapter, parameters in json.loads("".join(lines(release, "parameters.json"))).items():
        assert set(parameters) <= set(defaults(chapter))
        assert settings([(name, str(value)) for name, value in parameters.items()]) == parameters


@every_release
def test_every_result_file_keeps_its_columns(book, release):
    for name, columns in (line.split(maxsplit=1) for line in lines(release, "columns.txt")):
        assert set(columns.split(",")) <= set(pd.read_csv(book / "results" / name)), name


@every_release
def test_the_ledger_keeps_its_ids(book, release):
    released = " ".join(lines(release, "ledger_ids.txt")).split()
    assert set(released) <= set(pd.read_csv(book / "results/ledger.csv")["id"])


def ran(notebook, folder, *parameters):
    papermill(notebook, folder, *parameters)
    return (folder / "ran.ipynb").read_text("utf-8")


@pytest.mark.slow
@every_release
def test_a_downloaded_notebook_runs_on_a_released_folder(release, tmp_path):
    folder = HERE / release / "folder"
    text = ran(HERE / release / "mortality.ipynb", tmp_path, "-p", "data_dir", folder)
    assert "0.43 to 0.87" in text  # Hewitt et al. 2007, Table 1


@pytest.mark.slow
@pytest.mark.parametrize("chapter", [name for name in CHAPTERS if name != "mortality"])
def test_every_downloaded_notebook_runs_and_calls_no_bundled_data_yours(chapter, tmp_path):
    text = ran(HERE / f"479c292/{chapter}.ipynb", tmp_path, "-p", "out_dir", "out", *QUICK)
    assert not re.search(r"Data: [^.]*yours", text)
    sources = pd.concat(pd.read_csv(path)["source"] for path in tmp_path.glob("out/*.csv"))
    assert set(sources) <= {"published", "simulated"}


@pytest.mark.slow
@pytest.mark.parametrize(("lab", "right"), [("lab", False), ("lab-solved", True)])
def test_a_released_lab_still_checks_its_answers(lab, right, tmp_path):
    last = json.loads(ran(HERE / f"479c292/{lab}.ipynb", tmp_path))["cells"][-1]
    assert re.search(rf"\b{7 * right} of 7\b", str(last["outputs"]))


@every_release
@pytest.mark.parametrize("name", ["survey_series", "landings", "exploitation", "winter_mortality"])
def test_a_released_folder_opens_whole(release, name):
    folder = HERE / release / "folder"
    data, stored = Data(folder), pd.read_csv(folder / f"{name}.csv")
    data.check()
    assert list(data.studies) == ["winter", "summer", "twice_yearly"]
    stored = stored.drop(columns="reported_female_exploitation", errors="ignore")
    pd.testing.assert_frame_equal(data[name][stored.columns], stored, check_dtype=False)
