"""bluecrab.toml maps a user's files onto the book's tables, and its own faults are named."""

import re
import shutil

import pandas as pd
import pytest
from reading import checked, copied, doubts, laid_out, problems, workbook
from support import PUBLISHED, confirm, outside, snapshot, write

from bluecrab.tables import Data
from bluecrab.tables._starter import start_folder

HAULS = """
[tables.tows]
file = "hauls.csv"
counted = { COMMON = "blue crab" }
columns = { year = "YR", stratum = "REGION", station = "HAUL", catch = "NUM" }
"""
RATES = '[tables.exploitation] / file = "rates.csv" / '


def test_every_key_at_once(tmp_path):
    write(
        tmp_path,
        hauls="Yr,Leg,stratum,station,Taxon,N,Feet,COND / 2030,fall,a,1,crab,4,100,x"
        " / 2030,fall,a,1,spot,9,100,y / 2030,fall,a,2,spot,1,200,x"
        " / 2030,FALL,a,3,crab,,100,x / 2030,spring,a,1,crab,50,100,x",
        zones="stratum,Hectares / a,2500",
    )
    layout = """name\xa0= "Lagoon crab"
        [tables.tows]
        file = "Hauls.CSV"
        keep = { Leg = "fall" }
        counted = { Taxon = ["crab"] }
        columns = { year = "Yr", catch = "N", distance_m = "Feet" }
        codes = { catch = { "" = 0 } }
        fixed = { vessel = "Tern" }
        multiply = { distance_m = 0.3048 }
        unused = ["COND"]
        [tables.strata]
        file = "zones.csv"
        columns = { area_km2 = "Hectares" }
        multiply = { area_km2 = 0.01 }
        [tables.catchability]
        fixed = { vessel = "Tern", first_year = 2030, last_year = 2031, q = 0.25 }"""
    before = snapshot(laid_out(tmp_path, layout))
    data = checked(tmp_path)
    assert data["tows"].to_numpy().tolist() == [
        [2030, "a", "1", "Tern", 30.48, 4],
        [2030, "a", "2", "Tern", 60.96, 0],
        [2030, "a", "3", "Tern", 30.48, 0],
    ]
    assert (data["strata"]["area_km2"].item(), data["catchability"]["q"].item()) == (25, 0.25)
    assert (data.name, Data().name) == ("Lagoon crab", None)
    assert (data.doubts(), data.skipped(), snapshot(tmp_path)) == ([], [], before)
    assert "bluecrab.toml" in set(data.inputs()["file"])


def test_a_haul_without_the_species_is_a_zero(tmp_path):
    data = checked(laid_out(copied("row-per-species", tmp_path), HAULS))
    assert data["tows"]["catch"].tolist() == [6, 0, 3, 0, 2]
    assert "2 of the 5 hauls have no such row" in "".join(data.notes())


def test_a_species_rows_are_summed_only_if_something_tells_them_apart(tmp_path):
    laid_out(copied("row-per-species", tmp_path), HAULS)
    rows = "YR,REGION,HAUL,COMMON,SEX,NUM / 2030,N,1,Blue crab,M,6 / 2030,S,2,Spot,,1 / 2030,N,1,"
    assert Data(write(tmp_path, hauls=rows + "Blue crab,F,2"))["tows"]["catch"].tolist() == [8, 0]
    assert "row 4, column HAUL" in problems(write(tmp_path, hauls=rows + "Blue crab,M,6"))[0]


def test_two_hauls_of_one_name_are_not_taken_for_one(tmp_path):
    laid_out(copied("row-per-species", tmp_path), HAULS)
    write(
        tmp_path,
        hauls="YR,REGION,HAUL,date,COMMON,NUM / 2030,N,1,2030-06-01,Blue crab,6"
        " / 2030,N,1,2030-09-01,Spot,1",
    )
    assert "row 3, column HAUL: '1' repeats" in problems(tmp_path)[0]


def test_messages_use_the_users_names_and_rows(tmp_path):
    write(tmp_path, rates="Rates / Yr,Pct,Fleet / 2029,oops,b / 2030,45,a / 2031,450,a")
    layout = 'columns = { year = "Yr", u = "Pct" } / multiply.u = 0.01 / keep.Fleet = "a"'
    (problem,) = problems(laid_out(tmp_path, RATES + layout))
    assert problem.startswith("rates.csv, row 5, column Pct: '450' times 0.01 is not a number")


def test_a_code_is_not_multiplied_and_headers_may_swap(tmp_path):
    write(tmp_path, life_history="parameter,low,high / weight_g,0.4,none")
    layout = """[tables.life_history]
        columns = { low = "high", high = "low" }
        multiply = { low = 1000, high = 1000 }
        codes.low.none = 25"""
    data = checked(laid_out(tmp_path, layout))
    assert (data["life_history"].iloc[0].tolist(), data.doubts()) == (["weight_g", 25, 400], [])


def test_sheets_are_stacked_and_others_are_still_found_by_name(tmp_path):
    sheets = {
        "North": [["Yr", "u"], [2030, 0.3]],
        "South": [["Yr", "u"], [2031, 0.4]],
        "lab_survival": [["group", "days", "died"], ["a", 1, 1]],
        "Charts": [["none"]],
    }
    start_folder(workbook(tmp_path / "all.xlsx", sheets))
    layout = """unused = ["Charts"]
        [tables.exploitation]
        file = "all.xlsx"
        sheet = ["North", "south"]
        columns.year = "Yr" """
    data = checked(laid_out(tmp_path, layout))
    assert (data["exploitation"]["u"].tolist(), len(data["lab_survival"])) == ([0.3, 0.4], 1)
    assert (data.skipped(), data.doubts()) == (["exploitation.csv"], [])
    laid_out(tmp_path, layout.replace("south", "Suoth"))
    assert "no sheet 'Suoth'; the nearest is 'South'" in problems(tmp_path)[0]


def test_one_file_holds_two_studies_with_their_own_year(tmp_path):
    write(tmp_path, marks="tag,Sex,Out,Back / 1,F,2030-11-05,2031-02-01 / 2,M,2030-11-06,")
    table = 'file = "marks.csv" / columns = { release_date = "Out", recapture_date = "Back" }'
    layout = f'[tables.tags_f] / {table} / keep.Sex = "F" / year_starts = 11 / '
    (doubt,) = doubts(laid_out(tmp_path, layout + f'[tables.tags_m] / {table} / keep.Sex = "M"'))
    data = checked(confirm(tmp_path))
    assert (data.studies["f"].years, data.studies["f"].recoveries.tolist()) == ((2031,), [[1]])
    assert data.studies["m"].years == (2030,)
    assert "released in the second half of their period (calendar years)" in doubt


@pytest.mark.parametrize(
    ("layout", "message"),
    [
        ('nmae = "x"', "no key 'nmae'; the nearest is 'name'"),
        ("name = 3", "name: it must be text"),
        ('chesapeake = "no"', "chesapeake: it must be true or false"),
        ("name = “x”", "cannot be read: .*line 1"),
        ("[tables.tow]", "tables.tow: there is no such table; the nearest is tows"),
        ("[tables.tags]", "Add the study's name"),
        ("[tables.tows]", "tables.tows: no file has that name"),
        (RATES + "colums = {}", "no key 'colums'; the nearest is 'columns'"),
        (RATES + 'columns = "u"', "columns: it must be pairs"),
        (RATES + 'columns.Yr = "year"', "on the left.*no column 'Yr'"),
        (RATES + 'columns.u = "Rat"', "row 1: there is no column 'Rat'.*nearest is 'Rate'"),
        (
            RATES + 'columns.u = "Rate" / keep.Flet = "a"',
            "keep.* no column 'Flet'; the nearest is 'Fleet'",
        ),
        (RATES + 'columns.u = "Rate" / keep.Fleet = "z"', "no row whose Fleet is 'z'.*has 'a'"),
        (RATES + 'columns.u = "Rate" / multiply.se = 2', "there is no column se"),
        (RATES + 'multiply.u = "__import__(1)"', "multiply.u: it must be a number"),
        (RATES + "multiply.u = nan", "multiply.u: it must be"),
        (RATES + "fixed.u = 2", "fixed.u: 2 is not a number, at least 0 and below 1"),
        (RATES + 'codes.u = { x = "high" }', "code 'x': 'high' is not a number"),
        (RATES + 'counted.Fleet = "a"', "Use keep for this table"),
        (RATES + 'sheet = "a"', "names a sheet of rates.csv"),
        (RATES + "year_starts = 4", "for a table of tags"),
        ('[tables.exploitation] / file = "rate.csv"', "no file 'rate.csv'.*nearest is 'rates.csv'"),
        ('[tables.exploitation] / file = "../rates.csv"', "must be a file in the data folder"),
    ],
)
def test_a_fault_in_the_layout_is_named(layout, message, tmp_path):
    (problem,) = problems(laid_out(write(tmp_path, rates="year,Rate,Fleet / 2030,0.3,a"), layout))
    assert re.search(message, problem)


def test_a_value_that_no_row_has_and_a_blank_that_is_not_kept_are_doubted(tmp_path):
    write(tmp_path, rates="year,u,Fleet / 2030,0.3,a / 2031,0.4, / 2032,0.5,b")
    first, second = doubts(laid_out(tmp_path, RATES + 'keep.Fleet = ["a", "bb"]'))
    assert "no row has 'bb'" in first
    assert "a blank Fleet, such as row 3" in second


def test_the_layout_overrides_the_guess_of_whose_crabs_they_are(tmp_path):
    series = (PUBLISHED / "survey_series.csv").read_text() + "2027,301,150,112,39"
    write(tmp_path, survey_series=series, exploitation="year,u / 2030,0.3")
    for said, stock in (("false", "own"), ("true", "chesapeake")):
        data = Data(laid_out(tmp_path, f"chesapeake = {said}"))
        assert {data.stock_of("survey_series"), data.stock_of("exploitation")} == {stock}


GEORGES_BANK = """
[tables.tows]
file = "yellowtail_tows.csv"
columns = { catch = "CATCH_NO_CAL", date = "TOWDATE" }
codes = { catch = { "" = 0 } }
fixed = { vessel = "Any", area_m2 = 38000 }
[tables.strata]
file = "yellowtail_strata.csv"
columns = { area_km2 = "stratum_area" }
[tables.catchability]
fixed = { vessel = "Any", first_year = 1963, last_year = 2020, q = 1 }
"""


def test_georges_bank_as_saved(tmp_path):
    for name in ("yellowtail_tows.csv", "yellowtail_strata.csv"):
        shutil.copy(outside(name), tmp_path)
    data = checked(laid_out(tmp_path, GEORGES_BANK))
    # Its square nautical miles come to about the bay's km², but its coordinates are elsewhere.
    assert (data.stock_of("tows"), data.doubts()) == ("own", [])
    autumn = data["tows"].query("season == 'FALL'")
    means = autumn.groupby(["year", "stratum"])["catch"].mean().unstack()
    area = data["strata"].set_index("stratum")["area_km2"]
    right = pd.read_csv(outside("yellowtail_fall_index.csv"))["mean_per_tow"]
    assert (means @ area / area.sum()).tolist() == pytest.approx(right.tolist(), rel=1e-6)


CLEAN = {
    "pamlico_blue_crab_tows.csv": """[tables.tows]
        file = "{}"
        columns.station = "Stationcode"
        columns.catch = "Numbertotal_new"
        fixed.stratum = "Sound"
        [tables.strata]
        fixed.stratum = "Sound"
        fixed.area_km2 = 1""",
    "pollock_stations.csv pollock_strata.csv": """[tables.tows]
        file = "{}"
        columns.catch = "cpue_kg_per_ha"
        unused = ["station"]
        [tables.strata]
        file = "{}" """,
    "porcelain_crab_survival.csv": """[tables.lab_survival]
        file = "{}"
        columns = {{ group = "Region", days = "Duration", died = "Status" }}""",
    "northern_shrimp.csv": """[tables.survey_series]
        file = "{0}"
        columns = {{ juvenile_millions = "r", adult_millions = "n" }}
        [tables.landings]
        file = "{0}"
        columns.crabs = "C"
        multiply.crabs = 1e6""",
    "depletion_smallmouth_bass.csv": """[tables.depletion]
        file = "{}"
        columns.pass = "day"
        fixed = {{ year = 2000, vessel = "a", experiment = 1 }}""",
    "trout_recoveries.csv": 'tables.recoveries_x.file = "{}"',
    "striped_bass_recoveries.csv": 'tables.recoveries_x.file = "{}"',
    "mallard_adults.inp": 'tables.recoveries_x.file = "{}"',
    "mallard_adult_histories.inp": 'tables.recoveries_x.file = "{}"',
    "mallard_two_ages.inp": 'tables.recoveries_x.file = "{}"',
}


@pytest.mark.parametrize("names", CLEAN)
def test_real_tables_are_read_as_saved_with_no_warning(names, tmp_path):
    for name in names.split():
        shutil.copy(outside(name), tmp_path)
    data = checked(laid_out(tmp_path, CLEAN[names].format(*names.split())))
    data.pair("survey_series", "landings")
    assert (data.doubts(), data.skipped()) == ([], [])
    if "pamlico" in names:
        means = data["tows"].query("year == 2017").groupby("season")["catch"].mean()
        assert means.round(2).to_dict() == {"Spring": 86.80, "Fall": 1.16}
