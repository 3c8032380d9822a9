"""The brief gives a manager the verdicts on one stock, in a page."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from reading import laid_out
from support import PUBLISHED, QUICK, ROOT, bluecrab, outside, write
from test_browser import watched

from bluecrab import InputError, brief, survey
from bluecrab.tables import Data

CASES = ROOT / "tests" / "cases"
OWN_SERIES, OWN_TOWS = CASES / "own-series-bay-landings", CASES / "small-area-bay-threshold"
BAY = (PUBLISHED / "survey_series.csv").read_text(encoding="utf-8")
NAME = "<script>alert(1)</script> &amp; $x^$"
SYMBOLS = r"\b([uqFMSZ]|SE|CV|nan|inf|None)\b|\w_\w|[ĉ=]| [.,]"

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")


def yours(**columns):
    return pd.DataFrame({"lower": np.nan, "upper": np.nan, "source": "yours", **columns})


def standing(folder=None, tables=None, **chosen):
    """These results, with the series as the dredge chapter saves it."""
    data = Data(folder, chosen)
    return brief.Standing(data, {"series": survey.series(data)} | (tables or {}))


def text(html):
    page = BeautifulSoup(html, "html.parser")
    words = " ".join((page.body or page).get_text().split())
    assert not re.search(SYMBOLS, words.replace(NAME, ""))
    assert len(words.split()) <= 450 and len(page.select("img")) <= 2
    return words


def said(*arguments, **chosen):
    return text(brief.page(standing(*arguments, **chosen)))


def test_the_bay_opens_with_its_three_verdicts():
    """The series has 108 and then 81 million females. The report of 2025 gives 22% and 37%."""
    u = yours(year=[2025], quantity="u", estimate=0.61, source="published")
    words = said(None, {"stock_estimates": u})
    assert re.match(
        "Chesapeake Bay blue crab: a brief for 2026 Is the stock overfished. No. .*81 million "
        "adult females.* 72.5 million.* Is there overfishing. Not in 2024; not known since. "
        ".*22% of the females.* than 37%. What changed. .* down 25%, from 108 million in 2025. It "
        "has fallen in 3 surveys running.* lowest since 2014",
        words,
    )
    assert not re.search("61%|natural|model|simulated", words)


def test_a_new_year_below_the_threshold_leads_and_takes_only_its_own_credit(tmp_path):
    words = said(write(tmp_path, survey_series=BAY + "2027,250,150,69,31"))
    assert "Is the stock overfished? Yes. The survey of 2027 estimated 69 million" in words
    assert "What changed? The stock has become overfished." in words
    assert "figures for 1990 to 2026 are those of Maryland's" in words
    assert "figures for 2027 are from the analyst's" in words


def test_a_newer_official_rate_is_taken_from_the_landings(tmp_path):
    landings = (PUBLISHED / "landings.csv").read_text(encoding="utf-8") + "2025,40000000,0.41"
    words = said(write(tmp_path, landings=landings))
    assert re.search("overfishing. Yes. .* for 2025, when the fishery took 41%", words)
    assert "In 2024 the share caught was within its threshold" in words
    assert "in 1990 to 2019 are Maryland's" in words and "in 2025 are from the analyst's" in words


def test_another_stock_has_none_of_the_bays_figures_and_no_verdict_until_it_has_limits():
    words = said(OWN_SERIES)
    assert words.startswith("Your stock: a brief for 2018 Is the stock overfished? Not known.")
    assert "up 29%, from 35 million in 2017" in words
    assert not re.search("Chesapeake|Maryland|72.5|22%|37%|crabs", words)
    assert "The stock is no longer overfished" in said(OWN_SERIES, female_threshold_millions=40)


@pytest.mark.parametrize(
    ("limit", "verdict"), [(None, "Not known"), (0.2, "Yes"), (0.4, "Probably not"), (0.5, "No")]
)
def test_another_stocks_overfishing_is_judged_by_one_figure(limit, verdict):
    tables = {
        "stock_estimates": yours(year=[2018], quantity="u", estimate=0.3, lower=0.25, upper=0.45),
        "fishing_mortality_series": yours(year=[2018], group="total", u=0.55),
    }
    facts = {"mean_weight_g": 200, "recreational_share": 0, "exploitation_threshold": limit}
    words = said(OWN_SERIES, tables, **facts)
    assert f"Is there overfishing? {verdict}." in words
    assert "30% of the animals (95% interval 25% to 45%)" in words
    assert not re.search("55%|ecreational", words)


def test_a_series_may_have_errors_and_one_group_alone(tmp_path):
    """With a CV of 0.2, the limits are 10 over and times exp(1.96 √ln 1.04) = 1.474."""
    series = "year,adult_female_millions,adult_female_se / 2030,12,2 / 2031,10,2"
    words = said(write(tmp_path, survey_series=series), female_threshold_millions=8)
    assert "10 million adult females (95% interval 6.78 million to 14.7 million)" in words
    assert "Probably not" in words and "may be chance" in words and "margin" not in words
    words = said(write(tmp_path, survey_series="year,adult_male_millions / 2030,4 / 2031,5"))
    assert "estimated 5 million adult males" in words


@pytest.mark.parametrize(
    ("series", "message"),
    [
        ("year,total_millions,adult_femal_millions / 2030,9,4", "If it is adult_female_millions"),
        ("year,total_millions,total_se / 2030,9,900000", "same unit"),
    ],
)
def test_a_slip_in_such_a_series_stops_the_run(tmp_path, series, message):
    with pytest.raises(InputError, match=message):
        Data(write(tmp_path, survey_series=series)).check()


def two_seasons():
    means = [*range(1, 8), 1.9, 1.8, 1.7, 1.6, 1.5, 1.16]
    seasons = ["spring"] * 7 + ["autumn"] * 6
    years = [*range(2011, 2018), *range(2012, 2018)]
    index = yours(year=years, season=seasons, group="total", index=means)
    return index.assign(lower=0.95 * index["index"], upper=1.1 * index["index"])


def test_an_index_has_a_trend_and_a_status_and_is_never_called_a_count():
    words = said(OWN_TOWS, {"survey_index": two_seasons()}, index_threshold=2)
    assert "overfished? No. In spring 2017 the catch per tow of animals was 7" in words
    assert "tended to rise" in words and "In autumn 2017 the catch per tow" in words
    assert "million" not in words
    words = said(OWN_TOWS, {"survey_index": two_seasons()}, index_threshold=2, season="Autumn")
    assert "overfished? Yes. In autumn 2017" in words and "tended to fall" in words


def test_a_year_that_was_partly_sampled_is_left_out():
    counts = {"year": [2029, 2030, 2031], "abundance": [5e6, 5.5e6, 5e5], "area_share": [1, 1, 0.1]}
    words = said(OWN_TOWS, {"abundance": yours(group="total", **counts)})
    assert "The survey of 2030 estimated 5.5 million" in words
    assert "2031 missed part of the area" in words and "500,000" not in words


def test_surveys_of_different_ground_are_not_compared():
    counts = yours(year=[2030, 2031], group="total", abundance=[16e6, 5e6], ground=[1, 2])
    words = said(OWN_TOWS, {"abundance": counts})
    assert "What changed? Not known." in words and "16 million" not in words


@pytest.mark.parametrize("only_q", [True, False])
def test_a_change_that_is_only_in_catchability_is_not_given(only_q):
    counts = yours(year=[2030, 2031], group="total", abundance=[16e6, 5.6e6])
    tables = {"abundance": counts, "abundance_changes": yours(year=[2031], only_q=only_q)}
    assert ("down 65%" in said(OWN_TOWS, tables)) != only_q


def test_new_tows_are_told_of_and_extend_series_lets_them_lead(tmp_path):
    """Adult females are 1 per 100 m² with q = 0.5, so 9,812 km² holds 196.24 million."""
    tows = "year,stratum,station,vessel,area_m2,male_age0,female_age0,male_age1plus,female_age1plus"
    write(
        tmp_path,
        tows=f"{tows} / 2027,a,1,V,200,1,1,1,1 / 2027,a,2,V,200,2,1,0,3",
        strata="stratum,area_km2 / a,9812",
        catchability="vessel,first_year,last_year,q / V,2027,2027,0.5",
    )
    laid_out(tmp_path, "chesapeake = true")
    tables = {"abundance": survey.from_tows(Data(tmp_path)).assign(source="yours")}
    words = said(tmp_path, tables)
    assert re.search("2026 estimated 81 million.* newer count.* 2027 estimated 196 million", words)
    words = said(tmp_path, tables, extend_series="yes")
    assert "overfished? No. The survey of 2027 estimated 196 million adult females" in words
    assert "up 142%, from 81 million" in words and "newer" not in words


def test_tags_of_another_stock_are_kept_out_of_the_bays_brief(tmp_path):
    shutil.copytree(CASES / "own-tags-bay-exploitation", tmp_path, dirs_exist_ok=True)
    lake = {"mean_survival": yours(study=["lake"], estimate=0.66)}
    assert "66% of the tagged animals" in said(tmp_path, lake)
    assert "66%" not in said(write(tmp_path, survey_series=BAY + "2027,200,120,50,30"), lake)


def test_the_bay_is_never_given_the_users_name(tmp_path):
    assert said(laid_out(tmp_path, 'name = "Lagoon crab"')).startswith("Chesapeake Bay blue crab")


def test_it_prints_on_a_page_or_two_and_needs_no_other_file(browser, tmp_path):
    folder = shutil.copytree(OWN_TOWS, tmp_path / "in")
    laid_out(folder, f"name = '{NAME}' / animal = '{NAME}'")
    each = [two_seasons()[:7].assign(season=f"{k} {NAME} " * 3) for k in range(9)]
    page = brief.page(standing(folder, {"survey_index": pd.concat(each)}))
    (path := tmp_path / "brief.html").write_text(page, encoding="utf-8")
    tab, faults = watched(browser, width=360)
    tab.goto(path.as_uri())
    assert f"catch per tow of {NAME}" in tab.inner_text("body")
    assert tab.locator("script, link, img:not([src^='data:'])").count() == 0
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format=paper))) in (1, 2)
    assert not faults


def test_the_built_book_and_its_brief_link_to_each_other_and_open_alike(book):
    front = book / "html/book/intro.html"
    page = BeautifulSoup(front.read_text(encoding="utf-8"), "html.parser")
    for path in (
        front.parent / page.select_one("a[href$='brief.html']")["href"],
        book / "brief.html",
    ):
        written = BeautifulSoup(path.read_text(encoding="utf-8"), "html.parser")
        assert (path.parent / written.a["href"]).resolve() == (book / "html/index.html").resolve()
        assert text(str(page.select_one(".bc-verdicts"))) in text(str(written))
        assert len(written.select("img")) == 2
    assert not list(book.glob("html/**/warnings.html"))


REAL = {
    "sturgeon_tags.csv": (
        "survival",
        """animal = "sturgeon"
        [tables.tags_sturgeon]
        file = "sturgeon_tags.csv"
        columns = { tag = "TagNum", release_date = "RelDate", recapture_date = "RetDate" }
        year_starts = 8""",
        r"6\d% of the tagged sturgeon .* survived a year.* twelve months from August",
    ),
    "tanner_crab_series.csv": (
        "dredge stock",
        """animal = "legal males"
        stages = ["recruits", "post-recruits"]
        parameters = { catchability_ratio = 1, stock_mortality = 0.3, recreational_share = 0 }
        [tables.survey_series]
        file = "tanner_crab_series.csv"
        columns.year = "Survey Year"
        columns.juvenile_millions = "Recruit"
        columns.adult_millions = "Post-recruit"
        [tables.landings]
        file = "tanner_crab_series.csv"
        columns = { year = "Survey Year", crabs = "Catch (Number)" }""",
        "index of legal males was 14.4.* 2020, when the fishery took 67%.* For recruits.* model",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("file", REAL)
def test_real_stocks_are_told_of_in_their_own_words(file, tmp_path):
    chapters, layout, sentences = REAL[file]
    (folder := tmp_path / "in").mkdir()
    shutil.copy(outside(file), laid_out(folder, layout))
    bluecrab("run", *chapters.split(), "--data", folder, "--out", tmp_path / "out", *QUICK)
    files = tmp_path.glob("out/results/*.csv")
    tables = {path.stem: pd.read_csv(path, dtype={"period": str}) for path in files}
    page = brief.page(brief.Standing(Data(folder), tables))
    assert re.search(sentences, text(page)) and "<img" in page
    assert not re.search("juvenile|ecreational|weigh|crab\\b(?<!bluecrab)", text(page))
