"""The brief answers five questions about one stock, in words, and on two pages."""

import re
import shutil
from html import unescape

import numpy as np
import pandas as pd
import pytest
from support import PUBLISHED, ROOT, confirm, write
from test_browser import browser, watched  # noqa: F401

from bluecrab import brief, survey
from bluecrab.tables import Data

CASES = ROOT / "tests" / "cases"
OWN_SERIES, OWN_TOWS = CASES / "own-series-bay-landings", CASES / "small-area-bay-threshold"
SERIES = "year,total_millions,juvenile_millions,adult_female_millions,adult_male_millions"
NAME = "<script>alert(1)</script> &amp; $x^$"
QUESTIONS = [
    "How many are there?",
    "Which way is it going?",
    "How hard is it fished?",
    "How sure are we?",
    "What changed?",
]
FACTS = {"mean_weight_g": 200, "stock_mortality": 0.5, "recreational_share": 0.1}
SYMBOLS = r"\b([uqFMSZ]|SE|CV|nan|inf|None)\b|\w_\w|[ĉ=]"

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")


def rows(**columns):
    return pd.DataFrame({"lower": 0.1, "upper": 0.9, "source": "published", **columns})


def yours(**columns):
    return pd.DataFrame({"lower": np.nan, "upper": np.nan, "source": "yours", **columns})


def bay_results():
    """Made-up results, each with a value that is easy to find on the page."""
    return {
        "annual_survival": rows(study=["winter"], period="all", estimate=0.11),
        "joint_mortality": rows(study=["winter"], M=0.77, u_from="file"),
        "fishing_mortality_series": rows(year=[2018, 2019], group="total", u=[0.45, 0.31]),
        "stock_estimates": rows(year=[2018, 2019], quantity="u", estimate=[0.21, 0.22]),
        "abundance": rows(year=[2105], group="total", abundance=987e6, source="simulated"),
        "recreational_harvest": rows(
            area=["total"], method="matched", year=2015, harvest=6.54e6, source="simulated"
        ),
    }


def results(data, tables):
    """These tables, with the series and its status as the dredge chapter saves them."""
    series = survey.series(data)
    return {"series": series, "stock_status": survey.status(data, series)} | tables


def compose(folder=None, tables=None, raised=None, **chosen):
    data = Data(folder, chosen)
    tables = results(data, bay_results() if tables is None else tables)
    return brief.compose(data, tables, raised or [])


def text(html):
    return " ".join(unescape(re.sub(r"<style>.*</style>|<[^>]*>", " ", html, flags=re.S)).split())


def said(*arguments, **chosen):
    words = text(brief.pages(compose(*arguments, **chosen))["brief.html"])
    assert not re.search(SYMBOLS, words)
    return words


@pytest.fixture(scope="module")
def bay():
    return said()


def test_the_bay_in_2026(bay):
    """The series has 152, 133, 108 and 81 million adult females in its last four years."""
    assert bay.startswith("Chesapeake Bay blue crab: a brief for 2026")
    assert re.findall("|".join(map(re.escape, QUESTIONS)), bay) == QUESTIONS
    assert "81 million adult females. That is just above the threshold of 72.5 million" in bay
    assert "below the target of 196 million" in bay
    assert "down 25% from 108 million in 2025. It has now fallen in 3 surveys running" in bay
    assert "Whole stock 349 million up 47%" in bay
    assert "add up to 346 million, not 349 million" in bay  # 81 + 37 + 228 is 346
    assert "no margin of error" in bay
    assert "The status is the same as in 2025" in bay


def test_rival_methods_give_a_range_and_neither_is_shown_as_settled(bay):
    assert (
        "In 2019 the fishery took between 22% and 31% of the whole stock, depending on the" in bay
    )
    assert "7 years before the latest survey" in bay
    assert "The lower figure comes from a model" in bay
    assert "from 2002 to 2005 found that 11% of adult females survived" in bay
    assert "kill about 54% in a year. That is estimated from the tags" in bay  # 1 − exp(−0.77)
    assert "not settled, since the two methods differ" in bay


def test_a_trend_in_fishing_is_told_only_if_the_methods_share_it():
    years, falling = list(range(2010, 2020)), np.linspace(0.5, 0.3, 10)
    tables = {"fishing_mortality_series": rows(year=years, group="total", u=falling)}
    for u, told in ((falling / 2, True), (falling[::-1] / 2, False)):
        tables["stock_estimates"] = rows(year=years, quantity="u", estimate=u)
        assert ("Since 2010 the share caught has tended to fall" in said(None, tables)) == told


def test_the_front_page_opens_with_the_briefs_own_sentences(bay):
    name, sentences = brief.opening(Data(), results(Data(), {}))
    assert name == "Chesapeake Bay blue crab"
    assert len(sentences) == 3
    assert all(sentence in bay for sentence in sentences)


def test_nothing_simulated_and_the_warnings_apart_and_out_of_the_site(tmp_path):
    (tmp_path / "html/_static").mkdir(parents=True)
    brief.write(brief.pages(compose(raised=[f"Set {NAME}."])), tmp_path)
    page, apart = (text((tmp_path / f"{n}.html").read_text("utf-8")) for n in ("brief", "warnings"))
    assert not re.search("987|6.54|2105|simulated|Set |warning", page)
    assert apart.endswith(f"Set {NAME}.")
    assert [path.name for path in tmp_path.glob("html/**/*.html")] == ["brief.html"]


def test_another_stock_gets_none_of_the_bays_results_and_no_verdict_unless_asked():
    tables = {name: bay_results()[name] for name in ("annual_survival", "joint_mortality")}
    words = said(OWN_SERIES, tables)
    assert "up 29% from 35 million in 2017" in words
    assert "no verdict" in words
    assert "How hard is it fished? These data cannot tell. That needs the landings" in words
    assert not re.search("11%|54%|warning|81 million|Chesapeake Bay|Your stock", words)
    points = {"female_threshold_millions": 20, "female_target_millions": 40}
    judged = said(OWN_SERIES, tables, **points)
    assert "just above the target of 40 million" in judged
    assert "has changed: in 2017 the count was between the threshold and the target" in judged


def counted_by_tows(year, status, **columns):
    counts = yours(year=year, group=["total", "female_age1plus"], abundance=[9e6, 3e6], **columns)
    verdict = yours(year=[year], adult_females=3e6, status=status, in_doubt=True)
    return {"abundance": counts.assign(lower=1e6, upper=2e7), "stock_status_tows": verdict}


def test_tows_of_another_stock_lead_with_their_own_status():
    words = said(OWN_TOWS, bay_results() | counted_by_tows(2026, None))
    assert "3 million adult females" in words
    assert "no verdict" in words
    assert "probably between 1 million and 20 million" in words
    assert not re.search("81 million|model|54%", words)
    tables = counted_by_tows(2026, "below the threshold")
    judged = said(OWN_TOWS, tables, female_threshold_millions=4)
    assert "That is below the threshold of 4 million" in judged
    assert "so the status is in doubt" in judged
    assert "target of" not in judged


def test_tows_give_a_series_its_margin_of_error_and_their_own_status(tmp_path):
    shutil.copytree(OWN_TOWS, tmp_path, dirs_exist_ok=True)
    write(tmp_path, survey_series=f"{SERIES} / 2026,10,4,4.2,1.8")
    tables = counted_by_tows(2026, "below the threshold")
    words = said(tmp_path, tables, female_threshold_millions=4)
    assert "4.2 million adult females. That is just above the threshold of 4 million" in words
    assert "The tows of 2026 give 3 million adult females (probably between 1 million" in words
    assert "That is below the threshold, but the range leaves that in doubt" in words


def test_the_surveys_own_share_is_not_called_a_published_one():
    tables = bay_results()
    tables["joint_mortality"]["u_from"] = "series"
    assert not re.search("65%|Hewitt|separate study", said(None, tables))


def test_a_year_that_was_partly_sampled_is_left_out():
    counts = {
        "year": [2029, 2030, 2031],
        "abundance": [5e6, 5.5e6, 5e5],
        "area_share": [1, 1, 0.09],
    }
    words = said(OWN_TOWS, {"abundance": yours(group="total", **counts)})
    assert "The survey of 2030 estimates that there are 5.5 million" in words
    assert "2031 reached only 9% of the area" in words
    assert "up 10% from 5 million in 2029" in words
    assert "500,000" not in words


def test_a_change_that_is_only_in_catchability_is_called_so():
    counts = yours(year=[2030, 2031], group="total", abundance=[16e6, 5.6e6])
    for only_q in (True, False):
        tables = {"abundance": counts, "abundance_changes": yours(year=[2031], only_q=only_q)}
        assert ("down 65%" in said(OWN_TOWS, tables)) != only_q


def two_seasons():
    means = [*range(1, 8), 1.9, 1.8, 1.7, 1.6, 1.5, 1.4, 1.16]
    seasons = np.repeat(["spring", "autumn"], 7)
    index = yours(year=[*range(2011, 2018)] * 2, season=seasons, group="total", index=means)
    return index.assign(lower=0.95 * index["index"], upper=1.1 * index["index"])


def test_an_index_is_never_called_a_count_and_each_season_has_its_own():
    words = said(OWN_TOWS, {"survey_index": two_seasons()}, female_threshold_millions=4)
    assert "How many are there? These data cannot tell" in words
    assert "The spring catch per tow was 7 in 2017. The autumn catch per tow was 1.16" in words
    assert re.search("spring .* up 17% from 6 .* to rise.* autumn .* down 17% .* to fall", words)
    assert "75% above its average" in words  # 7, against the mean of 1 to 7
    assert "How hard is it fished? These data cannot tell" in words
    assert not re.search("abundance|million|there are \\d|the count of|threshold of", words)


def test_a_series_that_is_an_index_is_not_set_against_the_landings():
    tables = {name: bay_results()[name] for name in ("stock_estimates", "fishing_mortality_series")}
    words = said(OWN_SERIES, tables, **FACTS, catchability_ratio=0.5, female_threshold_millions=20)
    assert "The survey index of adult females was 45 in 2018" in words
    assert "took about 22% of the whole stock" in words
    assert "caught in 2019 was probably between 10% and 90%" in words
    assert not re.search("million|31%|threshold of", words)


def test_new_tows_are_told_of_and_extend_series_lets_them_lead(tmp_path):
    """Adult females are 1 per 100 m² with q = 0.5, so 9,812 km² holds 196.24 million."""
    tows = "year,stratum,station,vessel,area_m2,male_age0,female_age0,male_age1plus,female_age1plus"
    write(
        tmp_path,
        tows=f"{tows} / 2027,a,1,V,200,1,1,1,1 / 2027,a,2,V,200,2,1,0,3",
        strata="stratum,area_km2 / a,9812",
        catchability="vessel,first_year,last_year,q / V,2027,2027,0.5",
    )
    (tmp_path / "chesapeake.txt").touch()
    tables = {"abundance": survey.from_tows(Data(tmp_path)).assign(source="yours")}
    words = said(tmp_path, tables)
    assert "The survey of 2026 estimates that there are 81 million" in words
    assert "do not yet include. The tows of 2027 give 196 million" in words
    words = said(tmp_path, tables, extend_series="yes")
    assert "The survey of 2027 estimates that there are 196 million adult females" in words
    assert words.count("196 million adult females") == 1
    assert "up 142% from 81 million" in words
    assert "were made differently" in words
    assert "The analyst supplied the tows" in words


def test_tags_of_another_stock_are_kept_out_of_the_bays_brief(tmp_path):
    shutil.copytree(CASES / "own-tags-bay-exploitation", tmp_path, dirs_exist_ok=True)
    lake = {"annual_survival": rows(study=["lake"], period="all", estimate=0.66, source="yours")}
    alone = said(tmp_path, lake)
    assert "66% of the tagged animals" in alone
    assert "no survey of the stock" in alone
    longer = (PUBLISHED / "survey_series.csv").read_text(encoding="utf-8") + "2028,200,120,50,30"
    beside = said(write(tmp_path, survey_series=longer), lake)
    assert "That is below the threshold" in beside
    assert "from 81 million in 2026" in beside
    assert "tag returns (lake) are left out" in beside
    assert "66%" not in beside


def test_the_stock_has_its_own_name_but_the_bay_is_never_given_it(tmp_path):
    assert "set name" in compose(OWN_SERIES, {}).notes[0]
    (tmp_path / "bluecrab.toml").write_text('name = "Lagoon crab"', encoding="utf-8")
    assert compose(tmp_path).title.startswith("Chesapeake Bay blue crab")
    named = compose(write(tmp_path, survey_series=f"{SERIES} / 2040,5,3,1,1"), {})
    assert (named.title, named.notes) == ("Lagoon crab: a brief for 2040", [])


def test_a_stock_with_no_adults(tmp_path):
    write(tmp_path, survey_series=f"{SERIES} / 2040,5,5,0,0 / 2041,5,5,0,0")
    words = said(confirm(tmp_path), {})
    assert "are 0 adult females" in words
    assert "zero, as in 2040" in words


def test_landings_above_the_count_give_no_share():
    tables = {"fishing_mortality_series": yours(year=[2018], group="total", u=1.3)}
    assert "In 2018 more were landed than the survey counted" in said(OWN_SERIES, tables, **FACTS)


@pytest.mark.slow
@pytest.mark.parametrize("seasons", [0, 9])
def test_it_prints_on_two_pages_and_needs_no_other_file(browser, tmp_path, seasons):  # noqa: F811
    raised = [f"{k}. A warning of some length." * 5 for k in range(300)]
    made = compose(raised=raised)
    if seasons:
        each = [two_seasons()[:7].assign(season=f"{k} {NAME} " * 3) for k in range(seasons)]
        made = compose(OWN_TOWS, {"survey_index": pd.concat(each)}, raised)
    made.answers[-1] = brief.Answer(QUESTIONS[-1], NAME, points=["A long change. " * 8] * 14)
    (path := tmp_path / "brief.html").write_text(brief.pages(made)["brief.html"], encoding="utf-8")
    tab, faults = watched(browser, width=360)
    tab.goto(path.as_uri())
    assert NAME in tab.inner_text("body")
    assert tab.locator("script, link, a, img:not([src^='data:'])").count() == 0
    assert tab.evaluate("document.documentElement.scrollWidth") <= 360
    for paper in ("A4", "Letter"):
        assert len(re.findall(rb"/Type\s*/Page\b", tab.pdf(format=paper))) in (1, 2)
    assert not faults


def test_the_built_book_links_to_the_brief(book):
    written = (book / "brief.html").read_text(encoding="utf-8")
    path = book / "html" / "book" / "stock.html"
    link = re.search(r'href="([^"]*brief\.html)"', path.read_text(encoding="utf-8"))[1]
    assert (path.parent / link).read_text(encoding="utf-8") == written
    words = text(written)
    assert "between 19% and 31% of the whole stock" in words
    assert "8% of adult females survived" in words
    assert "nor the share that dies naturally is settled" in words
    assert not re.search(f"{SYMBOLS}|simulated|yours|recreational fishers took", words)
