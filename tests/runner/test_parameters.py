"""[parameters] in bluecrab.toml, and where another stock's results go."""

import re

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from reading import laid_out
from support import PUBLISHED, QUICK, bluecrab, papermill, result, write

from bluecrab import InputError
from bluecrab.pages import Page
from bluecrab.tables import Data

NAME = "<b>Lake</b> *trout*"
TAGS = "cohort,released,2030,2031,2032 / a,900,90,45,22 / b,900,,92,44 / c,900,,,88"


def soup(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


def test_a_value_that_is_given_wins_over_the_folder_and_that_over_the_default(tmp_path):
    laid_out(tmp_path, "[parameters] / seed = 5 / c_hat = 2 / extend_series = true")
    stored = Data(tmp_path).settings
    assert (stored.seed, stored.c_hat, stored.extend_series, stored.replicates) == (
        5,
        2,
        "yes",
        4000,
    )
    given = Page("survival", tmp_path, None, {"seed": 1, "c_hat": "none", "replicates": None})
    assert (given.data.settings.seed, given.data.settings.c_hat) == (1, None)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("stock_mortallity = 0.3", "no such parameter; the nearest is stock_mortality"),
        ("stock_mortality = -1", "is not a number, at least 0"),
        ("seed = [1, 2]", "is not a whole number"),
    ],
)
def test_a_bad_parameter_in_the_folder_is_an_error(tmp_path, line, message):
    with pytest.raises(InputError, match=rf"bluecrab.toml, \[parameters\].*{message}"):
        Data(laid_out(tmp_path, f"[parameters] / {line}")).check()


def test_a_fact_set_for_another_stock_is_not_the_bays_nor_the_bays_its(tmp_path):
    write(tmp_path, tows="year,stratum,catch / 2030,a,1", strata="stratum,area_km2 / a,5")
    data = Data(tmp_path, {"female_threshold_millions": 5})
    assert data.constant("female_threshold_millions", "tows") == 5
    assert data.constant("female_threshold_millions", "survey_series") == 72.5
    assert data.constant("female_target_millions", "tows") is None


@pytest.mark.parametrize("content", [b"cohort,tide,count\na,1,3\n", b"", b"\xff\xfe,source\n"])
def test_a_chapter_replaces_only_results(tmp_path, content):
    page, rows = Page("juvenile", None, tmp_path), pd.DataFrame({"cohort": ["a"]})
    for _ in range(2):
        page.save("decay", rows, "simulated")
    (tmp_path / "emigration.csv").write_bytes(content)
    with pytest.raises(InputError, match=r"emigration\.csv is not a result"):
        page.save("emigration", rows, "simulated")
    assert (tmp_path / "emigration.csv").read_bytes() == content


@pytest.mark.slow
def test_tags_alone_give_their_results_alone_and_publish_nothing_private(tmp_path):
    data, out = write(tmp_path / "in", recoveries_lake=TAGS, salaries="a,b / 1,2"), tmp_path / "out"
    write(data, lab_survival="group,days,died,observer / a,1,1,Secret / a,3,0,Secret")
    laid_out(data, f"name = '{NAME}'")
    said = bluecrab("build", "--data", data, "--out", out, *QUICK).stdout
    assert "salaries.csv" in said
    assert not re.search(r"^warning.*(landings|exploitation\.csv|survey_series)", said, re.M)
    sources = {p.stem: set(pd.read_csv(p)["source"]) for p in out.glob("results/*.csv")}
    assert set(pd.read_excel(out / "results/results.xlsx", None)) == set(sources)
    assert sources.pop("ledger") and "annual_survival" in sources
    assert set().union(*sources.values()) == {"yours"}
    assert set(result(out, "examples/stock_status")["source"]) == {"published"}
    front, lesson = (soup(out / f"html/book/{name}.html") for name in ("intro", "dredge"))
    assert front.article.h1.text.startswith(NAME) and front.title.text.count(NAME) == 2
    assert NAME in lesson.select_one(".navbar-brand").text
    assert not [page for page in out.rglob("*.html") if NAME in page.read_text("utf-8")]
    assert "Chesapeake" not in front.article.text.partition("What five papers")[0]
    assert "did not run on your data" in lesson.select_one("h1 + .bc-whose").text
    assert "ran on your data" in soup(out / "html/book/survival.html").select_one(".bc-whose").text
    entry = soup(out / "warnings.html").find(string=re.compile("observer")).parent.text
    assert "Your file: lab_survival.csv. Touches: the juvenile chapter" in entry
    assert "salaries" in (out / "warnings.html").read_text("utf-8")
    for path in filter(lambda path: path.is_file(), (out / "html").rglob("*")):
        assert not re.search(rb"salaries|Secret", path.read_bytes()), path


@pytest.mark.slow
def test_plain_papermill_takes_the_folders_parameters_and_p_wins(book, tmp_path):
    (data := tmp_path / "in").mkdir()
    (data / "recoveries_winter.csv").write_bytes((PUBLISHED / "recoveries_winter.csv").read_bytes())
    laid_out(data, "[parameters] / c_hat = 3")
    for given, c_hat in (([], 3), (["-p", "c_hat", "2"], 2)):
        folders = ["-p", "data_dir", "in", "-p", "out_dir", "results"]
        papermill(book / "notebooks/survival.ipynb", tmp_path, *folders, *given)
        assert set(result(tmp_path, "survival_models")["c_hat"]) == {c_hat}
