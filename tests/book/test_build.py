"""The book on its bundled data, run through papermill."""

import codecs
import hashlib
import json
import re
import shutil
import sys
from xml.etree import ElementTree

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from support import CHAPTERS, PUBLISHED, ROOT, bluecrab, papermill, prose, result, snapshot

GROUPS = "abundance se_sampling se lower upper"
# Each main result file's key, and the other columns that users may rely on.
RESULTS = {
    "ledger": ("id", "paper location quantity printed computed tolerance status note kind"),
    "survival_models": (
        "study model",
        "parameters neg2loglik deviance chi_square df aic qaic weight",
    ),
    "survival_estimates": ("study model parameter period", "estimate se lower upper"),
    "direct_mortality": ("year", "S u F M lower upper"),
    "joint_mortality": ("study", "M lower upper reporting_rate"),
    "selectivity": ("study", "estimate lower upper M reporting_rate p_value"),
    "indirect_mortality": ("method", "low high"),
    "abundance": ("year group", GROUPS),
    "fishing_mortality": ("year group", "u F lower upper"),
    "decay": ("cohort method", "rate_per_day se lower upper"),
    "kaplan_meier": ("group day", "at_risk survival se lower upper"),
    "recreational_harvest": ("area method", "harvest lower upper"),
    "sector_exploitation": ("area sector method month", "u"),
}


def test_every_printed_number_has_a_verdict_and_none_fails(book):
    ledger = result(book, "ledger")
    assert set(ledger["status"]) == {"reproduced", "differs", "not_reproducible"}
    reproduced = ledger.query("status == 'reproduced'")["paper"].value_counts()
    least = {
        "lambert2006": 101,
        "hewitt2007": 31,
        "sharov2003": 15,
        "hewitt2008": 8,
        "semmler2021": 25,
    }
    assert all(reproduced[paper] >= count for paper, count in least.items())


def test_just_the_computed_entries_have_a_kind(book):
    ledger = result(book, "ledger")
    assert set(ledger["kind"].dropna()) == {"estimate", "arithmetic", "consistency"}
    assert ledger["kind"].notna().equals(ledger["computed"].notna())


def test_the_readme_repeats_the_books_own_figures(book):
    counts = result(book, "ledger")["status"].value_counts()
    readme = " ".join((ROOT / "README.md").read_text(encoding="utf-8").split())
    assert f"{counts['reproduced']} match the printed value, {counts['differs']} differ" in readme
    assert f"{counts['not_reproducible']} need records" in readme
    females = result(book, "stock_status")["adult_females"].iloc[-1]
    assert f"{females / 1e6:.0f} million adult females" in readme


@pytest.mark.parametrize("name", RESULTS)
def test_result_files_have_their_columns_and_one_row_a_key(book, name):
    table, (key, values) = result(book, name), map(str.split, RESULTS[name])
    assert set(key + values) <= set(table)
    assert not table.duplicated([*key, "source"]).any()
    assert set(table["source"]) <= {"published", "simulated"}


def test_the_ledgers_page_offers_the_result_file(book):
    path = book / "html/_static/ledger.csv"
    pd.testing.assert_frame_equal(pd.read_csv(path, dtype={"printed": str}), result(book, "ledger"))
    assert path.read_bytes().startswith(codecs.BOM_UTF8)  # for Excel
    tolerances = pd.read_csv(path, dtype=str)["tolerance"].dropna()
    assert "0.9906" in set(tolerances) and tolerances.str.len().max() <= 12


def article(book, page):
    html = (book / f"html/book/{page}.html").read_text(encoding="utf-8")
    return BeautifulSoup(html, "html.parser").article


def test_the_front_page_gives_the_stock_in_words_and_nothing_simulated(book):
    front = article(book, "intro")
    assert "81 million adult females" in front.select_one(".bc-verdicts").text
    assert front.select("figure img")
    assert not front.select(".math, table, .bc-findings")
    assert "simulated" not in front.text.lower()


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_one_notebook_makes_two_pages_that_lose_nothing(book, chapter):
    pages = article(book, chapter), article(book, f"{chapter}-further")
    assert pages[1].h1.text.startswith("Going further")
    assert pages[0].select("#exercises") and not pages[1].select("#exercises")
    shown = 0
    for page in pages:
        labels = [x.text for x in page.select("figcaption > strong, .bc-caption > strong")]
        for kind in ("Figure", "Table"):
            mine = [label for label in labels if label.startswith(kind)]
            assert mine == [f"{kind} {n + 1}." for n in range(len(mine))]
        shown += len(labels)
        for caption in page.select("figcaption:has(> strong), .bc-caption"):
            assert not re.fullmatch(r"\w+ \d+\. *(Data: .*)?", caption.text), "it has no words"
        terms = [link["href"] for link in page.select("a[href^='glossary.html#term']")]
        assert len(terms) == len(set(terms)) > 0
    assert shown == len(re.findall(r"^(Figure|Table) \d+\.", prose(book, chapter), re.M))


def test_invented_numbers_are_labelled(book):
    pages = [article(book, chapter) for chapter in CHAPTERS]
    plots = [caption.text for page in pages for caption in page.select(".solution .bc-caption")]
    assert plots and all("simulated" in caption for caption in plots)
    for name in ("two-cohorts", "two-catches", "creek-and-bay", "one-year"):
        title = ElementTree.parse(ROOT / f"book/drawings/{name}.svg").findtext("{*}title")
        (image,) = [image for page in pages for image in page.find_all("img", alt=title)]
        assert "made-up" in image.find_parent("figure").text, name
    assert "Invented bay: 447 million" in pages[0].text
    assert "The simulated truth is" in prose(book, "recreational")


def test_the_glossary_is_linked_from_whole_terms_in_their_own_sense(book):
    for name in (chapter + part for chapter in CHAPTERS for part in ("", "-further")):
        for link in article(book, name).select("a[href^='glossary.html#term']"):
            assert not re.match(r"stock\|\s+assessment", f"{link.text}|{link.next_sibling}"), name
            assert link.text != "threshold" or link.parent.name == "em", name


def test_the_guide_lists_just_the_files_that_are_written(book):
    guide = (ROOT / "book/guide/results.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`(\w+\.csv)`", guide)) - {"scrapes.csv", "changes.csv"}
    assert listed == {path.name for path in book.glob("results/*.csv")}


def test_the_workbook_has_every_table(book):
    sheets = pd.read_excel(book / "results/results.xlsx", sheet_name=None)
    assert set(sheets) == {path.stem for path in book.glob("results/*.csv")}
    pd.testing.assert_frame_equal(sheets["direct_mortality"], result(book, "direct_mortality"))


def test_the_record_of_the_run(book):
    record = json.loads((book / "results/run.json").read_text(encoding="utf-8"))
    checksum = hashlib.sha256((PUBLISHED / "exploitation.csv").read_bytes()).hexdigest()
    entry = next(x for x in record["inputs"] if x["file"] == "exploitation.csv")
    assert (entry["source"], entry["sha256"]) == ("published", checksum)
    assert record["packages"]["pandas"] == pd.__version__
    assert record["parameters"]["dredge"]["natural_mortality"] == 0.375
    assert record["seeds"]["synthesis"] == 1


@pytest.mark.slow
def test_the_same_inputs_give_identical_files(book, tmp_path):
    bluecrab("run", *CHAPTERS, "--out", tmp_path)
    first, second = (
        {k: v for k, v in snapshot(f / "results").items() if k.suffix == ".csv"}
        for f in (book, tmp_path)
    )
    assert len(first) > len(RESULTS)
    assert first == second


def test_progress_is_shown_and_nothing_is_warned_of(book):
    log = (book.parent / "log.txt").read_text(encoding="utf-8")
    assert re.search(r"\[(\d+)/\1\]", log)
    assert not re.search("^warning", log, re.M)


def test_no_page_shows_a_path_a_warning_or_a_raw_object(book):
    raw = r"Traceback|\b(Runtime|User|Future)Warning|dtype[:=]|np\.float64\(|<Figure|object at 0x"
    paths = [re.escape(str(path)) for path in (ROOT / "src", book, sys.prefix)]
    for page in [*book.glob("html/book/**/*.html"), *book.glob("notebooks/*")]:
        assert not re.search("|".join([raw, *paths]), page.read_text(encoding="utf-8")), page.name


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_each_chapter_has_its_figures_and_solved_exercises(book, chapter):
    page = (book / "html/book" / f"{chapter}.html").read_text(encoding="utf-8")
    assert page.count("<figcaption") >= 2
    assert page.count('class="exercise admonition"') == page.count('class="solution dropdown') >= 5


@pytest.mark.slow
def test_a_downloaded_chapter_runs_from_any_folder(book, tmp_path):
    shutil.copy(book / "html/_sources/book/mortality.ipynb", tmp_path)
    papermill("mortality.ipynb", tmp_path)
    ran = nbformat.read(tmp_path / "ran.ipynb", 4)
    assert (
        sum("image/png" in o.get("data", {}) for c in ran.cells for o in c.get("outputs", [])) >= 4
    )
    assert sorted(path.name for path in tmp_path.iterdir()) == ["mortality.ipynb", "ran.ipynb"]


@pytest.mark.slow
def test_plain_papermill_writes_the_same_files_and_shares_the_ledger(book, tmp_path):
    for chapter in ("survival", "mortality", "mortality"):
        papermill(book / f"notebooks/{chapter}.ipynb", tmp_path, "-p", "out_dir", "a/b")
    written = {path.name: path.read_text("utf-8") for path in tmp_path.glob("a/b/*")}
    ledger = written.pop("ledger.csv").splitlines()
    assert {"survival_models.csv", "direct_mortality.csv"} <= set(written)
    assert written == {name: (book / "results" / name).read_text("utf-8") for name in written}
    assert "\n".join(ledger[1:]) in (book / "results/ledger.csv").read_text("utf-8")
    assert {line.split(".")[0] for line in ledger[1:]} >= {"lambert", "hewitt2007"}


def test_nothing_on_the_bundled_data_is_called_the_readers(book):
    for path in book.glob("notebooks/*.ipynb"):
        assert not re.search(r"Data: [^.]*yours", prose(book, path.stem)), path.name
