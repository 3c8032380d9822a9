"""The chapters on data that are not the papers'."""

import re

import datasets
import nbformat
import openpyxl
import pytest
from support import CHAPTERS, QUICK, bluecrab, confirm, prose, result, snapshot, write

pytestmark = pytest.mark.slow


def solutions(out, chapter):
    cells = nbformat.read(out / "notebooks" / f"{chapter}.ipynb", 4).cells
    start = next(k for k, cell in enumerate(cells) if "## Exercises" in cell.source)
    return [
        "".join(o.get("text", "") for o in cell.outputs)
        for cell in cells[start:]
        if "outputs" in cell
    ]


def test_quite_different_data_with_hostile_names(book, tmp_path):
    (folder := tmp_path / "données 2038").mkdir()
    inputs, out = snapshot(datasets.different(folder)), tmp_path / "out"
    points = ["-p", "female_threshold_millions", "100", "-p", "female_target_millions", "300"]
    points += ["-p", "dredge_width_m", "1.83", "-p", "adult_width_mm", "60"]
    done = bluecrab("build", "--data", folder, "--out", out, *points, *QUICK)
    assert "warning in" not in done.stdout
    assert snapshot(folder) == inputs

    assert "In 2038, your series has 320 million adult females, which is at or above" in prose(
        out, "dredge"
    )
    joint = result(out, "joint_mortality").iloc[0]
    assert joint["lower"] < 0.2554 < joint["upper"]  # from the true S of 0.6 and u of 0.2
    for name in ("abundance", "decay", "kaplan_meier", "recreational_harvest", "direct_mortality"):
        assert set(result(out, name)["source"]) == {"yours"}
    for chapter in CHAPTERS:
        assert solutions(out, chapter) == solutions(book, chapter)

    for chapter in ("dredge", "survival", "juvenile", "recreational"):
        page = "".join(p.read_text("utf-8") for p in out.glob(f"html/book/{chapter}*.html"))
        assert "<script>alert" not in page
        assert "&lt;script&gt;alert(1)&lt;/script&gt;{doc}`a`" in page
    assert f"'{datasets.HOSTILE}" in set(result(out, "decay")["cohort"])
    cells = [
        c
        for sheet in openpyxl.load_workbook(out / "results/results.xlsx")
        for row in sheet
        for c in row
    ]
    assert {c.data_type for c in cells if c.value == datasets.HOSTILE} == {"s"}


@pytest.mark.parametrize(
    ("make", "chapter", "sentence"),
    [
        (datasets.least, "dredge", "Stratum a has over 10% of the area and one station"),
        (datasets.barren, "recreational", "The movement method has no ratio for x"),
        (datasets.seasonal, "mortality", "no direct estimate of natural mortality"),
    ],
)
def test_thin_data_run_through_and_say_what_is_missing(make, chapter, sentence, tmp_path):
    folder = confirm(make(tmp_path / "in"))
    done = bluecrab("run", *CHAPTERS, "--data", folder, "--out", tmp_path / "out", *QUICK)
    assert "warning in" not in done.stdout
    assert sentence in prose(tmp_path / "out", chapter)
    for name in CHAPTERS:
        assert not re.search(r"\bnan\b", prose(tmp_path / "out", name), re.I)


@pytest.mark.parametrize(
    ("files", "sources"),
    [
        ({"lab_survival": "group,days,died / a,1,1 / a,3,0"}, ["simulated", "yours"]),
        (
            {"scrapes": "cohort,release_date,date,area_m2,tagged / a,2040-07-01,2040-07-02,20,1"},
            ["yours", "simulated"],
        ),
    ],
)
def test_the_field_or_the_laboratory_alone(files, sources, tmp_path):
    bluecrab(
        "run",
        "juvenile",
        "--data",
        write(tmp_path / "in", **files),
        "--out",
        tmp_path / "out",
        *QUICK,
    )
    assert [
        result(tmp_path / "out", name)["source"][0] for name in ("decay", "kaplan_meier")
    ] == sources


def test_parameters_reach_the_results_and_leave_the_ledger_alone(book, tmp_path):
    options = ["-p", "total_area_km2", "4906", "-p", "mean_weight_g", "300"]
    bluecrab("run", "dredge", "--out", tmp_path, *options, *QUICK)
    for name, column in (("abundance", "abundance"), ("fishing_mortality_series", "u")):
        assert result(tmp_path, name)[column].tolist() == pytest.approx(
            result(book, name)[column] / 2
        )
    assert result(tmp_path, "ledger").equals(result(book, "ledger").query("paper == 'sharov2003'"))
