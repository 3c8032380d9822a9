"""Mistakes that would change an answer are read rightly or stop the run. Clean data do not."""

import re
import shutil

import pandas as pd
import pytest
from reading import CASES, checked, copied, doubts, laid_out, problems, workbook
from support import PUBLISHED, SIMULATED, confirm, write

from bluecrab import juvenile, survey
from bluecrab.runner.preflight import review_folder
from bluecrab.tables import Data
from bluecrab.tables._starter import start_folder

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")


@pytest.mark.parametrize(
    ("case", "warning"),
    [
        ("filtered-rows", "hidden rows are read like the rest .14 to 17"),
        ("one-tow-in-hectares", "row 3, column area_m2: '0.02' .* unit"),
        ("widths-in-cm", "2026: the widest crab is 17 mm.* centimetres"),
        ("crabs-joined-twice", "every row appears twice"),
        ("two-seasons-pooled", "10 June 2030 and 15 September 2030 .* season"),
        ("area-shrinks-silently", "2031: .* from 110 to 10 km²"),
        ("mixed-simulated", "copy of the simulated example"),
        ("code-999", "row 13, column catch: '999' .* code for a missing value"),
        ("landings-in-thousands", "2010 to 2026: .* wrong unit"),
        ("running-totals", "running totals"),
        ("year-without-crabs", "2027: a survey has no rows in crabs.csv"),
        ("mark-covariate-as-group", "groups=1"),
        ("known-fate", "look like known fates"),
        ("agency-workbook-edited", "COND .* may mark dead crabs"),
        ("sas-day-numbers", "SAS and Stata count from 1960, which gives 2024-06-0"),
    ],
)
def test_cases_that_stop_until_they_are_confirmed(case, warning):
    found = doubts(CASES / case)
    assert found
    assert all(re.search(warning, doubt) for doubt in found)
    assert problems(CASES / case)[:-2] == found


def millions(folder, group="total"):
    table = survey.from_tows(
        Data(folder, {"dredge_width_m": 1.83, "adult_width_mm": 60})
    ).set_index("group")
    return table.loc[group, "abundance"] / 1e6


@pytest.mark.parametrize(
    ("case", "layout", "group", "right"),
    [
        # Means of 3 and 2 crabs in 200 m², over 100 and 200 km², with a q of 0.5, are 7 million.
        ("one-tow-in-hectares", 'tables.tows.codes.area_m2."0.02" = 200', "total", 7),
        ("widths-in-cm", "tables.crabs.multiply.width_mm = 10", "age0", 24.96),
        ("widths-in-cm", "tables.crabs.multiply.width_mm = 10", "age1plus", 21.88),
        ("measured-subsample", "", "total", 70),
    ],
)
def test_once_corrected_they_give_the_right_number(case, layout, group, right, tmp_path):
    assert checked(laid_out(copied(case, tmp_path), layout)).doubts() == []
    assert millions(tmp_path, group) == pytest.approx(right, abs=0.005)


def test_a_sample_that_is_raised_is_said_to_be():
    (note,) = checked(CASES / "measured-subsample").notes()
    assert "raised to the catch" in note


def test_a_visible_sheet_beats_a_hidden_one_and_a_hidden_one_alone_is_named(tmp_path):
    assert Data(CASES / "hidden-sheet")["exploitation"]["u"].item() == 0.3
    sheets = {"Notes": [["text"]], "exploitation": [["year", "u"], [2030, 0.9]]}
    hide = ('(name="exploitation"[^>]*)state="visible"', r'\1state="veryHidden"')
    column = ("<sheetData>", '<cols><col min="2" max="2" hidden="1"/></cols><sheetData>')
    sheet, columns = checked(workbook(tmp_path / "all.xlsx", sheets, hide, column)).notes()
    assert "'exploitation' is hidden, but is read" in sheet
    assert columns.endswith("these columns are hidden, but are read: u")


def test_merged_cells_are_filled():
    assert Data(CASES / "merged-dead")["crabs"]["dead"].tolist() == [1, 1, 1, 0, 0, 0]
    assert Data(CASES / "merged-sex")["landings"]["sex"].tolist() == list("FFFM")
    assert "".join(Data(CASES / "merged-cells")["lab_survival"]["group"]) == "AAAAAABBBBBB"
    decay = juvenile.decay(Data(CASES / "merged-optional-column")["scrapes"], methods=["counts"])
    assert decay["rate_per_day"].item() == pytest.approx(0.0998, abs=5e-5)


def test_a_merged_amount_may_be_a_total(tmp_path):
    rows = [["year", "sex", "kg"], [2030, "M", 900_000], [None, "F", None]]
    merge = '</sheetData><mergeCells><mergeCell ref="A2:A3"/><mergeCell ref="C2:C3"/></mergeCells>'
    (doubt,) = doubts(workbook(tmp_path / "landings.xlsx", {"a": rows}, ("</sheetData>", merge)))
    assert "column kg, a merged cell gives its number to each" in doubt


def scaled(column, factor, rows=slice(None)):
    def change(table):
        values = table[column].astype(float)
        values.iloc[rows] *= factor
        return table.assign(**{column: values})

    return change


def with_column(name, *values):
    return lambda table: table.assign(
        **{name: [values[k % len(values)] for k in range(len(table))]}
    )


def first_is(column, value):
    return lambda table: table.assign(**{column: [value, *table[column][1:]]})


def twice(table):
    return pd.concat([table, table])


def in_feet(table):
    return table.assign(distance_m=table["distance_m"] * (1 + 2.28 * (table["year"] == 2103)))


def running(table):
    return table.assign(catch=table.groupby(["year", "vessel", "experiment"])["catch"].cumsum())


def swapped(a, b):
    return lambda table: table.rename(columns={a: b, b: a})


SLIPS = [
    ("tows", scaled("distance_m", 0.001), "row 2, column distance_m.* unit"),
    ("tows", scaled("distance_m", 0.1, slice(40)), "column distance_m.* usual size"),
    ("tows", in_feet, "2103: the tows are 3.. times"),
    ("tows", with_column("Valid", "Y", "N"), "Valid .* may mark rows to leave out"),
    ("tows", with_column("Species", "crab", "spot"), "several species"),
    ("tows", with_column("catch", 0), "fewer than this tow's live crabs"),
    ("crabs", scaled("width_mm", 10), "column width_mm.* usually below 300"),
    ("crabs", first_is("width_mm", 999), "row 2, column width_mm"),
    ("crabs", lambda t: pd.concat([t, t[t["year"] == 2102]]), "2102: every row"),
    ("crabs", lambda t: pd.concat([t, t[100:500]]), "repeat those from row \\d+ on"),
    ("crabs", lambda t: t.assign(dead=1 - t["dead"]), "most crabs are read as dead"),
    ("crabs", with_column("dead", 1, None, 0, 0), "row 3, column dead: the blank is read as 0"),
    ("crabs", with_column("Frequency", 1, 4), "Frequency .* each row now counts as one"),
    ("strata", scaled("area_km2", 1e6), "column area_km2.* unit"),
    ("depletion", running, "running totals"),
    ("landings", scaled("pounds", 0, [3]), "1993: landings of 0"),
    ("landings", scaled("pounds", 0.001, [3]), "1993: .* wrong unit"),
    ("survey_series", scaled("adult_female_millions", 0.001, [3]), "row 5, column adult_female"),
    ("survey_series", scaled("adult_male_millions", 0, [2]), "no crabs at all"),
    ("survey_series", lambda t: pd.concat([t, t[-1:].assign(year=2027)]), "same figures"),
    ("winter_mortality", first_is("temperature_c", 35.4), "row 2, column temperature_c"),
    ("winter_mortality", lambda t: t.assign(**t.filter(like="dead") / 100), "write 20"),
    ("exploitation", with_column("se", 0.9), "larger than its u"),
    ("exploitation", with_column("se", 0.05, None), "row 3, column se.* known exactly"),
    ("life_history", lambda t: t.replace({16.5: 61.7}), "too warm"),
    ("life_history", lambda t: t.replace({176: 17.6, 235: 23.5}), "width in mm"),
    ("life_history", lambda t: t.replace({25: 0.025, 450: 0.45}), "weights in grams"),
    ("life_history", lambda t: t.replace({1: 12, 1.67: 20}), "beyond the greatest age"),
    ("life_history", lambda t: t.replace({0.47: 0.04, 1.09: 0.08}), "too slow for a year"),
    ("survey_series", with_column("adult_millions", 5), "far from the sum of the two sexes"),
    ("scrapes", scaled("area_m2", 10.76, [4]), "row 6, column area_m2"),
    ("scrapes", first_is("tagged", 9999), "code for a missing value"),
    ("scrapes", twice, "every row appears twice"),
    ("emigration", scaled("minutes", 1 / 60), "column minutes"),
    ("emigration", twice, "every row appears twice"),
    ("lab_survival", twice, "every row appears twice"),
    ("lab_survival", lambda t: t.assign(died=1 - t["died"]), "wrong way round"),
    ("molts", swapped("width_before_mm", "width_after_mm"), "columns' order"),
    ("molts", twice, "every row appears twice"),
    ("commercial_harvest", scaled("crabs", 1e-3), "not as bushels or thousands"),
]
COMPANIONS = [
    ["tows", "crabs", "strata", "depletion"],
    ["scrapes", "emigration"],
    ["lab_survival", "molts"],
    ["releases", "recaptures", "areas", "commercial_harvest"],
]


@pytest.mark.parametrize(("name", "slip", "warning"), SLIPS, ids=[f"{x[0]}: {x[2]}" for x in SLIPS])
def test_a_slip_in_a_bundled_table_is_doubted(name, slip, warning, tmp_path):
    group = next((names for names in COMPANIONS if name in names), [])
    for other in group:
        shutil.copy(SIMULATED / f"{other}.csv", tmp_path)
    table = pd.read_csv((SIMULATED if group else PUBLISHED) / f"{name}.csv", dtype={"area": str})
    slip(table).to_csv(tmp_path / f"{name}.csv", index=False)
    assert [doubt for doubt in Data(tmp_path).doubts() if re.search(warning, doubt)]


@pytest.mark.parametrize("source", [PUBLISHED, SIMULATED], ids=lambda path: path.name)
def test_the_bundled_tables_themselves_are_not(source, tmp_path):
    for file in checked(None).inputs()["file"]:
        if (source / file).exists():
            shutil.copy(source / file, tmp_path)
    assert checked(tmp_path).doubts() == []


@pytest.mark.parametrize(
    ("files", "warning"),
    [
        ({"recoveries_x": "cohort,released,1,2,3 / a,90,9,12,13 / b,90,,8,11"}, "running totals"),
        (
            {
                "tows": "year,stratum,catch" + " / 2030,a,1" * 23 + " / 2030,a,3" * 8,
                "strata": "stratum,area_km2 / a,9",
            },
            "no tow is empty",
        ),
        (
            {
                "recoveries_x": "cohort,released,a,b / a,90,9,3",
                "periods_x": "period,months,start,end / a,1,2030-01-01,2030-12-31"
                " / b,1,2031-01-01,2031-12-31",
            },
            "row 2, column months.* far from the time between",
        ),
        ({"landings": "year,State,kg / 1990,A,1e5 / 1990,,2e5"}, "row 3 names no part"),
        (
            {
                "tows": "year,stratum,distance_m,catch / 2030,a,100,2 / 2031,a,200,4",
                "strata": "stratum,area_km2 / a,9",
            },
            "2030: the tows are 0.5 times",
        ),
        ({"landings": "year,sex,kg / 2030,F,9e5 / 2031,,8e5"}, "row 3, column sex.* same as above"),
        (
            {"landings": "year,State,kg / 1990,A,1e5 / 1990,B,2e5 / 1990,Bay,3e5"},
            "row 4 .* the sum",
        ),
    ],
)
def test_slips_in_small_tables(files, warning, tmp_path):
    (doubt,) = doubts(write(tmp_path, **files))
    assert re.search(warning, doubt)


@pytest.mark.parametrize(
    ("files", "note"),
    [
        ({"recoveries_x": "cohort,released,1,2 / a,400,90,0 / b,400,,0"}, "not in yet"),
        (
            {"landings": "year,State,kg / 1990,A,9e5 / 1990,B,8e5 / 1991,A,7e5"},
            "no row for State B",
        ),
        (
            {"recoveries_x": "cohort,released,2030 / a,9,1", "covariates": "period,x / first,1"},
            "match none of the studies'",
        ),
        (
            {"tows": "year,stratum,catch / 2030,a,1", "strata": "stratum,area_km2 / a,9 / b,9"},
            "a stratum has no tows in 2030",
        ),
    ],
)
def test_what_only_leaves_a_result_out_is_a_note(files, note, tmp_path):
    assert note in " ".join(checked(write(tmp_path, **files)).notes())


def test_a_header_that_names_another_unit(tmp_path):
    write(tmp_path, landings="year,Harvest (1000 lbs) / 2030,20000")
    layout = '[tables.landings] / columns.kg = "Harvest (1000 lbs)" / '
    assert checked(laid_out(tmp_path, layout))["landings"]["kg"].item() == pytest.approx(9_071_847)
    (doubt,) = doubts(laid_out(tmp_path, layout + "multiply.kg = 1000"))
    assert "multiply.kg = 453.5924 under [tables.landings]" in doubt
    assert doubts(laid_out(tmp_path, layout + "multiply.kg = 453.6")) == []


def test_a_row_of_units_is_obeyed_and_an_unclear_header_is_not(tmp_path):
    write(tmp_path, lab_survival="group,days,died / ,hours, / a,30,1")
    assert Data(tmp_path)["lab_survival"]["days"].item() == pytest.approx(1.25)
    write(tmp_path, lab_survival="group,Day(s),died / a,30,1")
    data = Data(confirm(laid_out(tmp_path, 'tables.lab_survival.columns.days = "Day(s)"')))
    assert data["lab_survival"]["days"].item() == 30


@pytest.mark.parametrize(
    ("place", "layout", "stock", "warning"),
    [
        ("", "", "own", None),
        ("", "chesapeake = true", "chesapeake", None),
        ("", "chesapeake = false", "own", None),
        ("38.2,-76.2", "", "chesapeake", None),
        ("41.5,-67.0", "", "own", None),
        ("41.5,-67.0", "chesapeake = true", "chesapeake", "they lie elsewhere"),
    ],
)
def test_the_area_alone_never_decides(place, layout, stock, warning, tmp_path):
    write(
        tmp_path,
        tows=f"year,stratum,vessel,area_m2,catch,Latitude,Longitude / 2030,a,V,100,3,{place}",
        strata="stratum,area_km2 / a,10871",
        catchability="vessel,first_year,last_year,q / V,2030,2030,0.2",
    )
    data = Data(laid_out(tmp_path, layout))
    assert [warning in doubt for doubt in data.doubts()] == [True] * bool(warning)
    confirm(tmp_path)
    assert Data(tmp_path).stock_of("tows") == stock


def test_a_workbook_that_is_cut_short_is_refused(tmp_path):
    (path,) = copied("agency-workbook-edited", tmp_path).iterdir()
    path.write_bytes(path.read_bytes()[:90_000])
    assert "is damaged" in problems(tmp_path)[0]


def test_the_review_fails_if_no_file_would_be_used(tmp_path):
    assert review_folder(tmp_path, {})[0] == []
    (problem,), lines = review_folder(write(tmp_path, yellowtail_tows="a,b / 1,2"), {})
    assert "none of this folder's files would be used" in problem
    assert "The nearest known name is tows.csv" in lines[0]
    start_folder(tmp_path)
    assert "there is no other table of tows" in review_folder(tmp_path, {})[0][0]
    assert review_folder(confirm(tmp_path), {})[0] == []


def test_swapped_columns_of_tags_are_refused(tmp_path):
    for name in COMPANIONS[-1]:
        shutil.copy(SIMULATED / f"{name}.csv", tmp_path)
    releases = pd.read_csv(tmp_path / "releases.csv", dtype=str)
    swapped("standard_tags", "high_reward_tags")(releases).to_csv(tmp_path / "releases.csv")
    assert "column standard_tags" in problems(tmp_path)[0]
