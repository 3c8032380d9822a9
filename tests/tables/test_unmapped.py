"""Forms that are read with no mapping, and messages that must name the true cause."""

import re
import tracemalloc

import pandas as pd
import pytest
from reading import CASES, checked, problems
from support import confirm, write

from bluecrab.tables import Data

STRATA = "stratum,area_km2 / a,10"


def test_tows_with_only_a_stratum_and_a_catch(tmp_path):
    data = checked(write(tmp_path, tows="year,stratum,catch / 2030,a,1 / 2030,a,1", strata=STRATA))
    assert data["tows"]["station"].tolist() == ["1", "2"]
    assert (data.get("catchability"), data.get("depletion"), data.doubts()) == (None, None, [])


def test_a_stratum_may_go_unsampled_in_a_year():
    data = checked(CASES / "unsampled-stratum")
    assert ("a stratum has no tows in 2031" in data.notes()[0], data.doubts()) == (True, [])


def test_depletion_alone():
    data = checked(CASES / "depletion-alone")
    assert (data.get("tows"), data["depletion"]["catch"].tolist()) == (None, [80, 40, 20, 10])
    assert data.pair("tows", "landings").table.empty


@pytest.mark.parametrize(
    ("tows", "outcome"),
    [
        ("2030,,2030-11-28 / 2030,,2030-12-02", None),
        ("2030,fall,2030-12-02 / 2031,spring,2031-03-01", None),
        ("2030,fall,2030-12-20 / 2030,fall,2031-01-04", None),
        ("2031,winter,2030-12-02 / 2031,winter,2031-01-04", None),
        ("2030,winter,2030-12-02", "December 2030 belongs to 2031"),
        ("2030,,2030-12-02 / 2031,,2031-03-01", "December 2030 belongs to 2031"),
        ("2029,fall,2030-10-02", "is not the year"),
        ("2030,,2030-12-02", "If it is a winter survey"),
        ("2030,,2030-10-02 / 2031,,2031-03-20 / 2031,,2031-10-02", "two cruises"),
    ],
)
def test_december_belongs_to_the_next_year_in_a_winter_survey_only(tows, outcome, tmp_path):
    rows = " / ".join(f"a,1,{row}" for row in tows.split(" / "))
    data = Data(write(tmp_path, tows=f"stratum,catch,year,season,date / {rows}", strata=STRATA))
    try:
        data.check()
        said = data.doubts()
    except ValueError as error:
        said = data.doubts() or error.problems
    assert [outcome in one for one in said] == [True] * bool(outcome)


def test_a_station_may_be_towed_in_each_season(tmp_path):
    tows = "year,season,stratum,station / 2030,June,a,1 / 2030,Sum,a,1"
    write(tmp_path, tows=tows.replace("Sum", "Fall"), strata=STRATA)
    write(tmp_path, crabs="year,season,station,width_mm,sex / 2030,fall,1,90,F")
    assert problems(tmp_path)[-1] == 'confirmed = ["tows: no June crabs in 2030"]'
    assert Data(confirm(tmp_path))["crabs"]["season"].item() == "Fall"
    write(tmp_path, crabs="year,station,width_mm,sex / 2030,1,90,F")
    assert "or give both season" in problems(tmp_path)[0]
    assert "'Sum' seems to mark a row of totals" in problems(write(tmp_path, tows=tows))[0]


def test_a_season_that_only_names_the_winter_does_not_split_the_series(tmp_path):
    tows = "year,season,stratum,catch / 2030,2029-30,a,1 / 2031,2030-31,a,1"
    assert "season" not in Data(write(tmp_path, tows=tows, strata=STRATA))["tows"]


def test_a_series_needs_one_group_and_no_more(tmp_path):
    series = checked(CASES / "series-without-sexes")["survey_series"]
    assert series.loc[0, ["juvenile_millions", "adult_millions"]].tolist() == [395.9, 124.7]
    assert series["adult_female_millions"].isna().all()
    young = checked(write(tmp_path, survey_series="year,juvenile_millions / 2030,5"))
    assert young["survey_series"]["juvenile_millions"].item() == 5
    assert "millions" in problems(write(tmp_path, survey_series="year,remark / 2030,a"))[0]


def test_an_index_is_not_doubted_for_its_size_once_it_is_declared(tmp_path):
    series = "year,juvenile_millions,adult_millions / 2030,2,1"
    data = Data(write(tmp_path, survey_series=series, landings="year,crabs / 2030,2e8"))
    assert "catchability_ratio" in data.doubts()[0]
    data = Data(tmp_path, {"catchability_ratio": 1})
    data.pair("survey_series", "landings")
    assert data.doubts() == []


def test_counts_of_laboratory_crabs():
    crabs = Data(CASES / "lab-counts")["lab_survival"]
    assert (1 - crabs.groupby("group")["died"].mean()).tolist() == pytest.approx([0.90, 0.15])


def test_releases_and_returns_in_two_files(tmp_path):
    data = checked(CASES / "tags-in-two-files")
    study = data.studies["x"]
    assert (study.years, study.released.tolist()) == ((2030, 2031), [3, 2])
    assert study.recoveries.tolist() == [[1, 1], [0, 1]]
    assert "calendar years" in data.notes()[0]
    write(
        tmp_path,
        tags_x="tag,release_date / A,2030-04-01 / B,2031-04-01",
        returns_x="tag,recapture_date / a,2031-07-01 / A,2030-08-01",
    )
    assert Data(tmp_path).studies["x"].recoveries.tolist() == [[1, 0], [0, 0]]


def test_landings_by_state():
    assert Data(CASES / "landings-by-state")["landings"].to_numpy().tolist() == [[2030, 3e6]]


@pytest.mark.parametrize(
    ("rows", "outcome"),
    [
        ("Month,kg / 2030,6,1e5 / 2030,7,2e5", 3e5),
        ("State,kg / 2030,A,1e5 / 2030,B,2e5 / 2030,Total,3e5", 3e5),
        ("State,Gear,kg / 2030,A,pot,1e5 / 2030,A,line,2e5 / 2030,A,All gears,3e5", 3e5),
        ("State,kg / 2030,A,1e5 / 2030,B,2e5 / 2030,b.,2e5", "row 4.*repeats .* year and State"),
        ("State,kg / 2030,A,1e5 / 2030,B,", "row 3, column kg: the blank would leave the sum"),
        ("Status,kg / 2030,preliminary,1e5 / 2030,final,2e5", "row 3.*repeats"),
        ("Edition,kg / 2030,first,1e5 / 2030,second,2e5", "row 3.*repeats"),
        ("Dollars,kg / 2030,5,1e5 / 2030,6,2e5", "row 3.*repeats"),
        ("State,kg,pounds / 2030,A,1e5, / 2030,B,,2e5", "exactly one of"),
    ],
)
def test_landings_are_summed_only_over_true_parts(rows, outcome, tmp_path):
    write(tmp_path, landings=f"year,{rows}")
    if isinstance(outcome, str):
        assert re.search(outcome, problems(tmp_path)[0])
    else:
        assert Data(tmp_path)["landings"]["kg"].item() == outcome


def test_dates_from_sas_and_codes_guarded_from_excel():
    assert set(Data(CASES / "sas-date")["tows"]["date"]) == {pd.Timestamp(2030, 10, 14)}
    tows = Data(CASES / "equals-quoted-codes")["tows"]
    assert (set(tows["stratum"]), set(tows["vessel"])) == ({"01"}, {"Tern"})


def test_footnotes_and_a_repeated_header_are_skipped(tmp_path):
    rows = "year,u / 2030,0.3 / year,u / 2031,0.4 /  / 2031 is early, and may change, we think / *a"
    data = checked(write(tmp_path, exploitation=rows))
    assert data["exploitation"]["u"].tolist() == [0.3, 0.4]
    assert re.findall(r"rows? (\d[\w ]*?) skipped", "".join(data.notes())) == ["3", "6 and 7"]


@pytest.mark.parametrize(
    "rows",
    [
        "a,three,1 / a,4,1",
        "a,(3),1 / a,4,1",
        "June wild,3,dead / June wild,4,dead / July wild,not seen,dead",
        "a,3,1 / a,4,1 / b,,",
        "a,3,1 / a,4,1 / ,5,1",
        "a,3,1 / The females follow / b,4,1",
        "a,3,1 / a,4,1 / Mean,9,1",
    ],
)
def test_a_row_that_may_be_a_record_is_never_skipped(rows, tmp_path):
    assert problems(write(tmp_path, lab_survival=f"group,days,died / {rows}"))


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        ("own-headers", "are Tank, Time and Status, .* needs group, days and died.* bluecrab.toml"),
        ("quoted-own-headers", "are Tank, Time and Status, .* needs group, days and died"),
        ("state-letters", "histories of several states.* over 6 occasions"),
        ("first-cohort-blames-rest", "row 2, column cohort: '2029' has no column of its own"),
        ("tags-in-e-notation", "column tag: '9.85121E.14' .* a spreadsheet has rounded"),
    ],
)
def test_the_true_cause_is_named_and_nothing_else(case, cause):
    (problem,) = problems(CASES / case)
    assert re.search(cause, problem)


def test_a_period_with_a_thousands_separator():
    assert Data(CASES / "covariates-period")["covariates"]["period"][0] == "2002"


def test_millions_of_columns_are_refused_without_being_split(tmp_path):
    (tmp_path / "exploitation.csv").write_text("year,u" + ",ab" * 3_000_000)
    tracemalloc.start()
    (problem,) = problems(tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "at most 1,000 columns" in problem
    assert peak < 60e6  # a list of its cells alone would take 180 MB
