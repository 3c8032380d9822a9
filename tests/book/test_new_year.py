"""The guide's walk-through, followed to the letter."""

import json
import re
import shlex
import shutil

import pytest
from support import ROOT, bluecrab, result

from bluecrab import DataWarning, survey
from bluecrab.tables import Data

GUIDE = (ROOT / "book/guide/new-year.md").read_text(encoding="utf-8")


def follow(folder, book):
    """Do each step in turn, and give what each command said."""
    for step in re.finditer(r"(?:`(\S+)`:\n\n)?```(bash|text)\n(.*?)```", GUIDE, re.S):
        file, kind, content = step.groups()
        if content == "bluecrab build --out last-year\n":  # which the tests have built already
            shutil.copytree(book, folder / "last-year")
        elif kind == "bash":
            yield bluecrab(*shlex.split(content)[1:], cwd=folder).stdout
        else:
            mode = "w" if GUIDE[: step.start()].endswith("the whole of ") else "a"
            with (folder / "my-data" / file).open(mode, encoding="utf-8") as table:
                table.write(content)


@pytest.mark.slow
def test_from_tows_to_the_brief(tmp_path, book):
    steps = follow(tmp_path, book)
    _, checked = next(steps), next(steps)
    assert re.search("Chesapeake: tows, landings, exploitation", checked)
    assert not re.search("of your own|note:|warning:", checked)

    with pytest.warns(DataWarning, match="extend_series"):
        assert survey.series(Data(tmp_path / "my-data"))["year"].max() == 2026

    said = next(steps)
    out = tmp_path / "spring"
    status = result(out, "stock_status").iloc[-1]
    females = (0.25 * 4400 + 0.5 * 2100 + 1 * 3312) * 1e6 / (180 * 0.25)
    assert (status["year"], status["adult_females"]) == (2027, pytest.approx(females))
    assert status["lower"] < females < status["upper"]
    assert f"| {females / 1e6:.0f} million |" in GUIDE
    assert f"| {status['status']} |" in GUIDE
    front = (out / "html/book/intro.html").read_text(encoding="utf-8")
    assert re.search("2027 estimated 121 million", front)
    inputs = json.loads((out / "results/run.json").read_text(encoding="utf-8"))["inputs"]
    changed = {"tows", "strata", "catchability", "landings", "exploitation", "recoveries_winter"}
    changed |= {"bluecrab"}
    assert {file["file"].split(".")[0] for file in inputs if file["source"] == "yours"} == changed

    brief = (out / "brief.html").read_text(encoding="utf-8")
    assert "The survey of 2027 estimated 121 million adult females" in brief
    for words in ("tows for 2027", "landings for 2020", "No past figure"):
        assert words in said
        assert words in brief

    assert result(out, "direct_mortality")["year"].max() == 2005
    landed = result(out, "fishing_mortality").query("year == 2020 and group == 'total'")
    assert landed["crabs"].item() == pytest.approx(42e6 * 453.59237 / 150)
    ledger = result(out, "ledger").set_index("id")["status"]
    assert ledger["lambert.winter.c_hat"] == "replaced"
    assert ledger["lambert.summer.selected"] == "reproduced"

    (said,) = steps
    assert "adult females was revised from 121 million to 112 million" in said
    assert "The status has not changed" in said
    status = result(tmp_path / "summer", "stock_status").iloc[-1]
    assert (status["year"], status["adult_females"]) == (2027, 112e6)
