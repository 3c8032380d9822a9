"""A survey's database, read as agencies export it."""

import shutil

import numpy as np
import pandas as pd
import pytest
from reading import CASES, checked, copied, doubts, laid_out, notes, problems
from support import outside, write

from bluecrab import dredge, survey
from bluecrab.tables import Data

SCALLOPS = """
name = "Weathervane scallop"
chesapeake = false

[parameters]
dredge_width_m = 2.4384

[tables.tows]
file = "scallop_events.csv"
columns = { stratum = "BED_SW", station = "EVENT_ID", distance_m = "TOW_LENGTH_DESIGNATED" }
multiply.distance_m = 1852
keep.GEAR_PERFORMANCE_CODE_SW = 1
keep.STATION_TYPE = ["Standard", "Repeat", "Standard Non-Selected"]
fixed.vessel = "Any"

[tables.crabs]
file = "scallop_catch.csv"
columns.station = "EVENT_ID"
keep = { RACE_CODE = 74120, SCAL_SIZE_CLASS = [1, 2] }

[tables.strata]
file = "scallop_beds.csv"
columns = { stratum = "Bed", area_km2 = "area_nm2" }

[tables.catchability]
fixed = { vessel = "Any", first_year = 2016, last_year = 2018, q = 0.83, se = 0 }
"""
STRATA = "stratum,area_km2 / A,10"


def last_index(folder):
    return survey.Estimates(checked(folder)).index.query("group == 'total'")["index"].iloc[-1]


def test_strata_numbered_within_areas_are_named_by_a_list(tmp_path):
    both = 'columns.stratum = ["Location", "stratum"]'
    (problem,) = problems(copied("strata-within-areas", tmp_path))
    assert f"put {both} under [tables.strata]" in problem
    laid_out(tmp_path, f"[tables.tows] / {both} / [tables.strata] / {both}")
    tows, strata = (pd.read_csv(tmp_path / f"{name}.csv") for name in ("tows", "strata"))
    strata = strata.join(
        tows.query("year == year.max()").groupby(["Location", "stratum"])["catch"].mean(),
        on=["Location", "stratum"],
    )
    right = np.average(strata["catch"], weights=strata["area_km2"])
    assert last_index(tmp_path) == pytest.approx(right) == pytest.approx(5.390, abs=5e-4)


def test_a_part_of_a_key_keeps_its_own_meaning_and_can_be_kept_by(tmp_path):
    tows = "year,stratum,Haul,Vessel,catch / 2030,A,11,1,2 / 2030,A,1.0,11,4 / 2030,A,1,2,90"
    write(tmp_path, tows=tows, strata=STRATA)
    laid_out(
        tmp_path, '[tables.tows] / columns.station = ["Vessel", "Haul"] / keep.Vessel = [1, 11]'
    )
    read = checked(tmp_path)["tows"]
    assert read[["station", "vessel"]].to_numpy().tolist() == [["1, 11", "1"], ["11, 1", "11"]]


def test_a_column_for_each_month_is_added(tmp_path):
    copied("months-across", tmp_path)
    facts = "chesapeake = false / [parameters] / mean_weight_g = 150 / natural_mortality = 0.4"
    laid_out(tmp_path, f"{facts} / [tables.landings] / columns.pounds = {[*range(1, 13)]}")
    data = checked(tmp_path)
    rates = survey.fishing(data, survey.series(data)).query("year == 2024 and group == 'total'")
    landed = pd.read_csv(tmp_path / "landings.csv", index_col=0).loc[2024].sum()
    counted = pd.read_csv(tmp_path / "survey_series.csv", index_col=0)["total_millions"][2024]
    assert rates["u"].item() == pytest.approx(landed * 453.59237 / 150 / counted / 1e6)
    assert rates["u"].item() == pytest.approx(0.297, abs=5e-4)


def test_each_added_column_has_its_own_unit_and_its_own_faults(tmp_path):
    layout = '[tables.landings] / columns.kg = ["Pots (kg)", "Trawl (t)"]'
    write(tmp_path, landings="year,Pots (kg),Trawl (t) / 2030,50000,20 / 2031,60000,30")
    assert checked(laid_out(tmp_path, layout))["landings"]["kg"].tolist() == [70_000, 90_000]
    write(tmp_path, landings="year,Pots (kg),Trawl (t) / 2030,lost,20 / 2031,60000,")
    first, second = problems(tmp_path)
    assert "row 2, column Pots (kg): 'lost'" in first
    assert "row 3, column Trawl (t): the blank would leave the sum short" in second


@pytest.mark.parametrize(
    ("rule", "catches"),
    [
        ("year = { from = 2031 }", [2, 3]),
        ("year = { to = 2031 }", [1, 2]),
        ("Depth = { from = 5, to = 10.5 }", [1, 2]),
        ("Sailed = { from = 2031-03-02 }", [2, 3]),
    ],
)
def test_keep_takes_a_range(tmp_path, rule, catches):
    tows = "year,stratum,catch,Depth,Sailed / 2030,A,1,9,25/2/2030 / 2031,A,2,10.5,2/3/2031"
    write(tmp_path, tows=tows + " / 2032,A,3,100,1/3/2032", strata=STRATA)
    laid_out(tmp_path, f"[tables.tows] / keep.{rule}")
    assert checked(tmp_path)["tows"]["catch"].tolist() == catches


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("keep.year = { from = 2040 }", "no row whose year is from 2040"),
        ("keep.year = { form = 2030 }", "the nearest is 'from'"),
        ('keep.year = { from = "then" }', "a range has numbers or dates"),
        ("keep.stratum = { from = 1 }", "row 2, column stratum: 'A' is not a number"),
        ('columns.year = ["year", "catch"]', "it takes one column"),
        ('columns.catch = ["catch", "Catch"]', "a list of different ones"),
    ],
)
def test_a_wrong_list_or_range_is_one_clear_error(tmp_path, line, said):
    write(tmp_path, tows="year,stratum,catch / 2030,A,1", strata=STRATA)
    (problem,) = problems(laid_out(tmp_path, f"[tables.tows] / {line}"))
    assert said in problem


def test_a_path_may_start_with_a_dot_and_a_backslash():
    assert checked(CASES / "toml-dot-backslash")["tows"]["catch"].tolist() == [1, 4, 0, 12, 3, 0]


def by_hand(folder, hauls, catch, key, number):
    """The last year's stratified mean, with a zero for each haul that has no catch."""
    hauls = pd.read_csv(folder / hauls).rename(columns=str.lower)
    catch = pd.read_csv(folder / catch).rename(columns=str.lower)
    key = [name for name in ("year", "vessel", key) if name in catch]
    caught = catch.eval(number).groupby([catch[name] for name in key]).sum().rename("n")
    last = hauls.join(caught, on=key).fillna(0).query("year == year.max()")
    means = last.groupby("stratum")["n"].mean()
    areas = pd.read_csv(folder / "strata.csv", index_col="stratum")["area_km2"]
    return np.average(means, weights=areas[means.index])


@pytest.mark.filterwarnings("ignore:Left out. Results by age")
@pytest.mark.parametrize(
    ("case", "files", "number", "right"),
    [
        (
            "haul-and-catch-files",
            ("haul.csv", "catch.csv", "haul"),
            "number * (species == 'Blue crab')",
            6.4393,
        ),
        ("fractional-count", ("haul.csv", "specimen.csv", "station_id"), "sampling_factor", 6.4553),
        ("raising-factor", ("HH.csv", "HL.csv", "haulno"), "hlnoatlngt * subfactor", 45.371),
    ],
)
def test_catches_apart_from_their_hauls(case, files, number, right, tmp_path):
    layout = copied(case, tmp_path) / "bluecrab.toml"
    if case == "raising-factor":
        assert 'raise_by = "SubFactor"' in doubts(tmp_path)[0]
        layout.write_text(layout.read_text().replace("count =", 'raise_by = "SubFactor", count ='))
    assert last_index(tmp_path) == pytest.approx(by_hand(tmp_path, *files, number))
    assert last_index(tmp_path) == pytest.approx(right, rel=2e-5)


SETS = "Sailed,stratum,station / 2030-12-20,A,a / 2031-01-15,A,b / 2031-12-19,A,c / 2032-02-01,A,d"


@pytest.mark.parametrize("name", ["date", "year"])
def test_a_catch_takes_the_year_of_its_haul_and_a_haul_that_of_its_date(tmp_path, name):
    crabs = "station,count,Expansion factor / a,2.5,4 / a,1, / d,3,2"
    write(tmp_path, tows=SETS, crabs=crabs, strata=STRATA)
    raised = '[tables.crabs] / columns.raise_by = "Expansion factor"'
    data = checked(laid_out(tmp_path, f'[tables.tows] / columns.{name} = "Sailed" / {raised}'))
    index = survey.Estimates(data).index
    assert index[["year", "group", "index"]].to_numpy().tolist() == [
        [2031, "total", 11 / 2],
        [2032, "total", 6 / 2],
    ]


def test_catches_are_matched_by_date_where_stations_recur(tmp_path):
    tows = "date,stratum,station / 2030-06-01,A,a / 2030-06-02,A,b / 2031-06-01,A,a"
    write(tmp_path, tows=f"{tows} / 2031-06-02,A,b", strata=STRATA)
    write(tmp_path, crabs="Day,station,count / 2030-06-01,a,8 / 2031-06-01,a,6")
    (problem,) = problems(tmp_path)
    assert "such as 'a', more than once" in problem
    assert "give both year" in problem
    data = checked(laid_out(tmp_path, '[tables.crabs] / columns.year = "Day"'))
    assert survey.Estimates(data).index["index"].tolist() == [4, 3]


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"crabs": "station,count,sex / a,,M / b,2,F"}, "row 2, column count: the blank must be"),
        ({"crabs": "station,count / a,1 / z,2"}, "row 3, column station: 'z' is not in tows"),
        ({"crabs": "station,sex,Ind / a,M,40"}, "there is no column width_mm"),
        ({"tows": "date,stratum,station / 2030-06-01,A,a / ,A,b"}, "it gives the tow's year"),
        ({"tows": "date,stratum,station / 2030-06-01,A,a / soon,A,b"}, "'soon' is not a date"),
        ({"tows": "date,stratum,station / 2030-06-01,A,a / 2030-06-02,A,a"}, "'a'"),
    ],
)
def test_one_fault_in_hauls_or_catches_is_one_error(tmp_path, files, said):
    tows = "year,stratum,station / 2030,A,a / 2030,A,b"
    write(tmp_path, **{"tows": tows, "crabs": "station,count / a,1", "strata": STRATA} | files)
    assert [said in problem for problem in problems(tmp_path)] == [True]


def test_keep_excuses_the_catch_of_a_dropped_haul_but_not_of_a_missing_one(tmp_path):
    tows = "year,stratum,Ship,Set,Leg / 2030,A,X,1,fall / 2030,A,X,2,fall / 2030,A,Y,1,May"
    write(tmp_path, tows=tows, crabs="Ship,Set,count / X,1,4 / y,1.0,50", strata=STRATA)
    key = 'columns.station = ["Ship", "Set"]'
    laid_out(tmp_path, f'[tables.tows] / {key} / keep.Leg = "fall" / [tables.crabs] / {key}')
    assert last_index(tmp_path) == 2
    write(tmp_path, crabs="Ship,Set,count / X,1,4 / Z,2,50")
    (doubt,) = doubts(tmp_path)
    assert "such as 'Z, 2', are in no row of tows.csv" in doubt


def test_catches_of_other_years_are_not_given_to_this_years_hauls(tmp_path):
    crabs = "Yr,station,count / 2029,a,50 / 2030,a,1"
    write(tmp_path, tows="year,stratum,station / 2030,A,a", crabs=crabs, strata=STRATA)
    assert 'columns.year = "Yr"' in Data(tmp_path).doubts()[0]


def test_strata_hold_from_the_year_in_which_their_design_began():
    folder = CASES / "design-year"
    means = pd.read_csv(folder / "tows.csv").groupby(["year", "stratum"])["catch"].mean()
    index = survey.Estimates(checked(folder)).index.set_index("year")
    for year, areas in ((2022, [260, 420, 720]), (2024, [300, 500, 600])):  # Mid, North, South
        assert index["index"][year] == pytest.approx(np.average(means[year], weights=areas))
    assert index["index"][2024] == pytest.approx(8.4048, abs=5e-5)
    assert index["ground"].nunique() == 1
    assert "does not list 2021, 2022 and 2024" in notes(folder).replace("2021 to", "2021,")


def test_a_year_missing_from_yearly_areas_is_doubted_and_one_before_them_is_refused(tmp_path):
    tows = "year,stratum,catch" + "".join(f" / {year},A,3" for year in range(2030, 2034))
    write(tmp_path, tows=tows, strata="year,stratum,area_km2 / 2030,A,99 / 2031,A,98 / 2032,A,97")
    assert "2033: most years have their own areas" in doubts(tmp_path)[0]
    write(tmp_path, strata="year,stratum,area_km2 / 2031,A,98")
    (problem,) = problems(tmp_path)
    assert "row 2, column stratum: 'A' has no area for this row's year" in problem


@pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
@pytest.mark.parametrize(
    "strata",
    [
        {"stratum": ["A", "B"], "area_km2": 10},
        {"year": [2030, 2031, 2032], "stratum": ["A", "B", "A"], "area_km2": [10, 30, 10]},
    ],
)
def test_only_years_on_the_same_ground_are_compared(strata):
    tows = pd.DataFrame({"year": [2030, 2031, 2032], "stratum": list("ABA"), "total": [5, 9, 2]})
    tows = pd.concat([tows, tows]).assign(vessel="V", area_m2=100)
    q = pd.DataFrame({"vessel": ["V"], "first_year": 2030, "last_year": 2032, "q": 0.5})
    table = dredge.abundance(tows, pd.DataFrame(strata), q)
    assert table["ground"].tolist() == [1, 2, 1]
    assert dredge.trends(table)["S"].tolist() == [-1]
    assert dredge.trends(table.head(2)).empty
    assert set(dredge.year_to_year(table)["previous_year"]) <= {2030}
    assert 2031 not in set(dredge.year_to_year(table)["year"])


@pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
def test_each_stratum_has_its_own_estimate(tmp_path):
    tows = "year,stratum,vessel,area_m2,catch / 2030,A,V,100,2 / 2030,A,V,100,6 / 2030,B,V,100,1"
    write(tmp_path, tows=tows, strata=f"{STRATA} / B,30")
    assert "abundance" not in survey.Estimates(checked(tmp_path)).strata
    write(tmp_path, catchability="vessel,first_year,last_year,q,se / V,2030,2030,0.5,0.05")
    table = survey.Estimates(Data(tmp_path, {"total_area_km2": 80})).strata
    a, b = table[["stations", "index", "se", "abundance", "abundance_se"]].to_numpy()
    assert a == pytest.approx([2, 4, 2, 1.6e6, 1.6e6 * np.hypot(0.5, 0.1)])
    assert b == pytest.approx([1, 1, np.nan, 1.2e6, np.nan], nan_ok=True)


def scallops(folder):
    for name in ("events", "catch", "beds"):
        shutil.copy(outside(f"scallop_{name}.csv"), folder)
    return folder


@pytest.mark.filterwarnings("ignore:Left out")
def test_alaskas_scallops_give_the_agencys_figures_and_no_trend(tmp_path):
    estimates = survey.Estimates(checked(laid_out(scallops(tmp_path), SCALLOPS)))
    total = estimates.abundance.set_index("year")
    assert total.loc[2018, ["abundance", "se"]].tolist() == pytest.approx(
        [61_433_162, 5_886_061], abs=0.5
    )
    beds = estimates.strata.set_index(["stratum", "year"])["abundance"]
    assert beds["KSH1"].tolist() == pytest.approx([7_955_858, 14_260_067, 22_892_096], abs=0.5)

    tows = pd.read_csv(tmp_path / "scallop_events.csv").query(
        "GEAR_PERFORMANCE_CODE_SW == 1 and STATION_TYPE not in ['Ancillary', 'Experimental']"
    )
    catch = pd.read_csv(tmp_path / "scallop_catch.csv")
    catch = catch.query("RACE_CODE == 74120 and SCAL_SIZE_CLASS <= 2").groupby("EVENT_ID")["COUNT"]
    swept_nm2 = tows["TOW_LENGTH_DESIGNATED"] * 2.4384 / 1852
    density = tows["EVENT_ID"].map(catch.sum()).fillna(0) / swept_nm2 / 0.83
    nm2 = tows["BED_SW"].map(pd.read_csv(tmp_path / "scallop_beds.csv", index_col=0)["area_nm2"])
    right = (density * nm2).groupby([tows["BED_SW"], tows["YEAR"]]).mean()
    assert beds.to_dict() == pytest.approx(right.to_dict())

    assert total["ground"].tolist() == [1, 2, 3]
    assert dredge.trends(estimates.abundance).empty
    assert dredge.trends(estimates.index).empty
    assert dredge.year_to_year(estimates.abundance).empty
