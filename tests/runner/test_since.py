"""--since says what is new, what was revised, what moved and whether the status changed.

``earlier/`` holds some of the results that each release wrote from the bundled data.
"""

import json
import re
import shutil
from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from reading import laid_out
from support import PUBLISHED, bluecrab, result, write

from bluecrab import InputError, results, survey
from bluecrab.brief import Standing, page, what_changed
from bluecrab.results._changes import Run, compare, fingerprints
from bluecrab.tables import Data, chief

EARLIER = Path(__file__).parent / "earlier"
BAY = (PUBLISHED / "survey_series.csv").read_text(encoding="utf-8")
REVISED = BAY.replace("2026,349,228,81,37", "2026,349,228,88,37") + "2027,200,110,60,30"
SERIES = "year,total_millions,juvenile_millions,adult_female_millions,adult_male_millions"
TOWS = "year,stratum,station,vessel,area_m2,catch / 2030,a,1,V,100,1 / 2030,a,2,V,100,3"
GEAR = {
    "strata": "stratum,area_km2 / a,100",
    "catchability": "vessel,first_year,last_year,q / V,2030,2040,0.5",
}

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")


def ran(folder=None, **parameters):
    """The dredge chapter's main results and record, without running its notebook."""
    data = Data(folder, parameters)
    data.check(["tag returns"])
    series = survey.series(data)
    tables = {"series": series, "stock_status": survey.status(data, series)}
    tables["fishing_mortality_series"] = survey.fishing(data, series)
    tables["abundance"] = survey.from_tows(data).assign(source=data.source("tows"))
    for table in tables.values():
        table["source"] = table["source"].map(chief)
    record = {"finished": "2030-05-03T10:00:00+00:00", "parameters": {"dredge": parameters}}
    record |= {"inputs": data.inputs().to_dict("records"), "tables": fingerprints(data)}
    return Run(tables, record)


def listed(comparison, change):
    rows = comparison.changes[comparison.changes["change"] == change]
    return rows[["what", "year", "before", "now"]].to_numpy().tolist()


def words(comparison, folder=None):
    return " ".join(what_changed(comparison, Standing(Data(folder), {})))


@pytest.fixture(scope="module")
def bay():
    return ran()


@pytest.fixture(params=["479c292", "this release"])
def earlier(request, bay):
    return bay if " " in request.param else results.read_run(EARLIER / request.param)


def test_the_same_data_give_no_changes(earlier, bay):
    comparison = compare(earlier, bay)
    assert list(comparison.changes)[:4] == ["what", "year", "before", "now"]
    assert comparison.changes.empty
    assert words(comparison).startswith("Nothing has changed since the last analysis")


def test_a_revision_a_new_year_and_a_fall_below_the_threshold(earlier, tmp_path):
    comparison = compare(earlier, ran(write(tmp_path, survey_series=REVISED)))
    assert ["survey series: adult females", 2026, 81e6, 88e6] in listed(comparison, "revised")
    assert ["survey series: adult females", 2027, None, 60e6] in listed(comparison, "new")
    verdicts = ["between the threshold and the target", "below the threshold"]
    assert listed(comparison, "moved") == [["latest status", 2027, *verdicts]]
    assert set(comparison.changes["year"].dropna()) == {2026, 2027}
    said = words(comparison)
    assert said.startswith(
        "The status has changed: the count of adult females was {}, and is now {}.".format(
            *verdicts
        )
    )
    assert ": the yearly survey figures for 2027." in said
    assert (
        "2026 survey's figure for adult females was revised from 81 million to 88 million" in said
    )
    assert said.count("revised") == 1
    assert ("older release" in said) == ("tables" not in earlier.record)


def test_the_brief_tells_of_a_status_that_a_revision_changed(bay, tmp_path):
    now = ran(write(tmp_path, survey_series=BAY.replace("2026,349,228,81", "2026,349,228,70")))
    said = page(Standing(Data(tmp_path), now.tables), compare(bay, now))
    assert "The status has changed" in said and "revised from 81 million to 70 million" in said


def test_a_brief_with_everything_to_tell_keeps_to_its_length(bay, tmp_path):
    laid_out(
        write(tmp_path, survey_series=REVISED.replace("349,228", "340,219")), "chesapeake = true"
    )
    write(tmp_path, recoveries_a="cohort,released,2030,2031 / a,100,9,4 / b,120,,11")
    write(tmp_path, tows=TOWS, **GEAR | {"strata": "stratum,area_km2 / a,9812"})
    now = ran(tmp_path)
    ends = {"lower": 0.1, "upper": 0.9, "source": "yours"}
    tables = now.tables | {
        "mean_survival": pd.DataFrame({"study": ["a"], "estimate": 0.5, **ends}),
        "annual_survival": pd.DataFrame(
            {"study": "a", "period": ["2030", "2031"], "estimate": 0.5, **ends}
        ),
        "abundance": pd.DataFrame(
            {"year": [2028], "group": "female_age1plus", "abundance": 0.5, **ends}
        ),
        "recreational_harvest": pd.DataFrame(
            {"area": ["total"], "method": "matched", "year": 2030, "harvest": 0.5, **ends}
        ),
    }
    html = page(Standing(Data(tmp_path), tables), compare(bay, now))
    said = BeautifulSoup(html, "html.parser").body.text
    assert len(said.split()) <= 450 and html.count("<img") == 2
    assert all(part in said for part in ("become overfished", "newer count", "survived a year"))


def test_against_the_first_release(bay):
    """It wrote no series.csv. Its series ended in 2025, and had 68.5 million females in 2014."""
    comparison = compare(results.read_run(EARLIER / "6759d52"), bay)
    assert listed(comparison, "new") == [
        ["survey series: adult females", 2026, None, 81e6],
        ["status", 2026, None, "between the threshold and the target"],
    ]
    assert listed(comparison, "revised") == [["survey series: adult females", 2014, 68.5e6, 69e6]]
    said = words(comparison)
    assert re.match("The status has not changed.* the yearly survey figures for 2026", said)
    assert "older release" in said
    assert re.search(r"the last analysis \(\d+ \w+ \d{4}\)", said)


def test_revised_landings_move_the_share_caught(earlier, tmp_path):
    """2019's 61 million pounds are 184 million crabs, of 594 million. Doubled, they are 62%."""
    landings = pd.read_csv(PUBLISHED / "landings.csv")
    landings.loc[landings["year"] == 2019, "pounds"] *= 2
    landings.query("year > 1990").to_csv(tmp_path / "landings.csv", index=False)
    said = words(compare(earlier, ran(tmp_path)))
    assert "The status has not changed" in said
    assert "No longer in the data: the landings for 1990." in said
    assert "landed in 2019 was revised from 184 million to 369 million" in said
    assert "(2019) moved from 31% to 62%" in said


def test_tows_are_compared_year_by_year_whatever_their_order(tmp_path):
    before = ran(write(tmp_path, tows=TOWS, **GEAR))
    header, *old = TOWS.split(" / ")
    added = " / ".join([header, "2031,a,1,V,100.5,2", "2031,a,2,V,100,2", *old[::-1]])
    said = words(compare(before, ran(write(tmp_path, tows=added))), tmp_path)
    assert "New since the last analysis (3 May 2030): the tows for 2031." in said
    assert "No past figure" in said
    said = words(
        compare(before, ran(write(tmp_path, tows=TOWS.replace("100,3", "100,5")))), tmp_path
    )
    assert "There are changes to the tows for 2030." in said
    assert "moved from 4 million to 6 million" in said  # 2, then 3, in 100 m², at q = 0.5
    assert "status" not in said  # which would be the Chesapeake's


def test_a_year_of_tags_is_new_and_not_a_revision(tmp_path):
    tags = "cohort,released,2030,2031 / 2030,100,9,4 / 2031,120,,11"
    before = ran(write(tmp_path, recoveries_lake=tags))
    tags = "cohort,released,2030,2031,2032 / 2030,100,9,4,1 / 2031,120,,11,5 / 2032,90,,,8"
    comparison = compare(before, ran(write(tmp_path, recoveries_lake=tags)))
    assert [row[:2] for row in listed(comparison, "new")] == [["records in recoveries_lake", 2032]]
    assert len(comparison.changes) == 1


def test_another_stock_is_not_taken_for_a_revision(earlier, tmp_path):
    write(tmp_path, survey_series=f"{SERIES} / 2025,5,3,1,1 / 2026,6,3,2,1")
    comparison = compare(earlier, ran(tmp_path))
    assert set(comparison.changes["change"]) == {"new"}
    assert "has no results for this stock" in words(comparison, tmp_path)


def test_a_move_is_named_by_its_season_or_period(bay):
    def with_results(spring, overall):
        index = {"season": ["spring", "autumn"], "index": [spring, 1.0], "year": 2030}
        survival = {"period": ["all", "2003"], "estimate": [overall, overall / 2]}
        tables = {
            "survey_index": pd.DataFrame(index).assign(group="total", source="yours"),
            "annual_survival": pd.DataFrame(survival).assign(study="winter", source="yours"),
        }
        known = bay.record["tables"] | {"tows": bay.record["tables"]["landings"] | {"years": {}}}
        chapters = {"dredge": {}, "survival": {}}
        return Run(tables, bay.record | {"parameters": chapters, "tables": known})

    said = words(compare(with_results(2.0, 0.1), with_results(3.0, 0.2)))
    assert "catch per tow (spring, 2030) moved from 2 to 3." in said
    assert "Survival of the tagged animals moved from 10% to 20%." in said


def test_a_comparison_of_some_chapters_says_so(bay):
    whole = Run(bay.tables, bay.record | {"parameters": {"dredge": {}, "stock": {}}})
    assert "could not be compared" in words(compare(bay, whole))
    assert "could not be compared" not in words(compare(whole, bay))


def test_a_moved_threshold_is_told_and_the_bays_own_is_no_change(bay):
    def judged_by(threshold):
        parameters = {"dredge": {"female_threshold_millions": threshold}}
        return Run(bay.tables, bay.record | {"parameters": parameters})

    moved = words(compare(judged_by(None), judged_by(70)))
    assert "The threshold was changed from 72.5 million to 70 million" in moved
    assert not re.search("was changed|setting", words(compare(judged_by(72.5), judged_by(None))))


def test_a_changed_setting_is_named():
    comparison = compare(ran(mean_weight_g=150), ran(mean_weight_g=170))
    assert comparison.changes.iloc[-1].tolist()[:5:2] == ["parameter mean_weight_g", 150, "set"]
    assert not listed(comparison, "revised")  # though fewer crabs make up the same landings
    assert "differ in 1 technical setting." in words(comparison)


@pytest.mark.parametrize(
    ("file", "content"),
    [
        ("run.json", "{"),
        ("run.json", "[]"),
        ("series.csv", ""),
        ("series.csv", "year;abundance;source\n2026;81;yours"),
        ("series.csv", "year,abundance,source\n2026,check this,yours"),
    ],
)
def test_a_damaged_earlier_run_is_refused_by_name(tmp_path, file, content):
    out = shutil.copytree(EARLIER / "479c292", tmp_path / "old")
    (out / "results" / file).write_text(content, encoding="utf-8")
    with pytest.raises(InputError, match=f"cannot read .*{file}"):
        results.read_run(out)


def test_a_run_may_be_compared_with_the_one_that_it_replaces(run, tmp_path, capsys):
    out = tmp_path / "out"
    assert run() == 0
    record = json.loads((out / "results/run.json").read_text(encoding="utf-8"))
    assert record["tables"]["recoveries_winter"]["stock"] == "chesapeake"
    assert run("--since", str(out)) == 0
    assert "Nothing has changed" in capsys.readouterr().out
    assert result(out, "changes").empty


@pytest.mark.slow
def test_through_the_command(tmp_path):
    data, out = write(tmp_path / "data", survey_series=REVISED), tmp_path / "out"
    options = ["--data", data, "--out", out, "-p", "simulated_surveys", 20]
    said = bluecrab("run", "dredge", *options, "--since", EARLIER / "479c292").stdout
    assert "revised from 81 million to 88 million" in said
    changes = result(out, "changes")
    females = changes.query("what == 'survey series: adult females' and year == 2026")
    assert females[["before", "now"]].astype(float).to_numpy().tolist() == [[81e6, 88e6]]
    assert len(pd.read_excel(out / "results/results.xlsx", "changes")) == len(changes)
