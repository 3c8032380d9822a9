"""Files as analysts keep them: read rightly, or refused with the cause."""

import re
import shutil
from datetime import date

import numpy as np
import pandas as pd
import pytest
from reading import CASES, checked, doubts, notes, problems, workbook
from support import PUBLISHED, ROOT, SIMULATED, confirm, outside, write

from bluecrab import survival
from bluecrab.tables import Data
from bluecrab.tables._starter import start_folder

SURVEY = {
    "strata": "stratum,area_km2 / a,10",
    "catchability": "vessel,first_year,last_year,q / V,2020,2040,0.2",
}
TOWS = ["year", "stratum", "station", "vessel", "area_m2", "catch"]


@pytest.mark.parametrize(
    ("case", "first", "count"),
    [
        ("date-formulas", r"tags_x.xlsx, row \d+, column recapture_date: the formula has no", None),
        ("formula-no-saved-value", "tows.xlsx, row 2, column area_m2: the formula has no saved", 4),
        ("count-na-is-one", "crabs.csv, row 3, column count: '#N/A' is a spreadsheet's error", 2),
        ("december-in-wrong-winter", "tows.csv, row 2, .* December 2025 belongs to 2026", 4),
    ],
)
def test_cases_that_are_refused_cell_by_cell(case, first, count):
    found = problems(CASES / case)
    assert re.match(first, found[0])
    assert count in (None, len(found))


def test_dates_with_saved_values():
    study = Data(CASES / "date-formulas-control").studies["x"]
    fit = survival.fit(study, survival="constant", recovery="constant")
    assert fit.annual_survival()["estimate"].item() == pytest.approx(0.104, abs=5e-4)


def test_day_numbers_follow_the_workbooks_date_system():
    study = Data(CASES / "day-numbers-1904").studies["x"]
    assert study.years[0] == 2021  # day 42,749 from 1 January 1904 is 15 January 2021


def test_a_code_with_a_decimal_is_the_same_code():
    assert Data(CASES / "station-with-decimal")["tows"]["station"].tolist() == list("11234")
    assert Data(CASES / "stratum-with-decimal")["tows"]["stratum"].tolist() == list("1122")
    for name in ("station", "stratum"):
        assert f"{name} '1.0' is read as the code '1'" in notes(CASES / f"{name}-with-decimal")


def test_columns_taken_as_percent_dead_are_named():
    said = notes(CASES / "winter-extra-columns")
    assert "the columns tows, salinity, small, large are taken as percent dead" in said


def test_a_year_with_only_some_groups(tmp_path):
    data = checked(CASES / "series-partial-year")
    assert data["survey_series"].iloc[-1].fillna(-1).tolist() == [2026, 301, -1, 112, -1]
    assert not data.notes()
    header = ",".join(data["survey_series"])
    assert "no abundance" in problems(write(tmp_path, survey_series=f"{header} / 2030,,,,"))[0]


def test_a_hint_never_points_to_another_columns_header():
    found = {p.split("no column ")[1] for p in problems(CASES / "wrong-nearest-header")}
    assert {"adult_female_millions", "adult_male_millions"} < found
    assert "juvenile_millions; the nearest is 'Juvenile crabs in millions'" in found


def test_words_for_dead_and_alive(tmp_path):
    assert Data(CASES / "dead-alive-words")["lab_survival"]["died"].tolist() == [1, 0, 1]
    write(
        tmp_path,
        lab_survival="group,days,died / a,1,Died / a,2,censored",
        molts="group,molt,width_before_mm,width_after_mm,tag_retained / a,1,9,12,Lost",
    )
    data = Data(tmp_path)
    assert data["lab_survival"]["died"].tolist() == [1, 0]
    assert data["molts"]["tag_retained"].tolist() == [0]


def test_what_r_writes(tmp_path):
    study = Data(CASES / "r-row-names").studies["x"]
    assert (study.periods, study.released.tolist()) == (("2011", "2012", "2013"), [500, 400, 450])
    shutil.copy(CASES / "r-row-names/recoveries_x.csv", tmp_path)
    write(
        tmp_path,
        periods_x='"","period","season" / "1",2011,NA / "2",2012,NA / "3",2013,NA',
        winter_mortality='"","year","temperature_c","small" / "1",2030,2,5',
        lab_survival='"group","days","died" / "NA",3,TRUE',
    )
    data = Data(tmp_path)
    assert data.studies["x"].seasons is None
    assert list(data["winter_mortality"]) == ["year", "temperature_c", "small"]
    assert data["lab_survival"]["group"].tolist() == ["NA"]


def test_minus_one_is_a_blank_before_release_only(tmp_path):
    header = "cohort,released,2030,2031 / "
    write(tmp_path, recoveries_x=header + "a,90,9,3 / b,80,-1,8")
    assert Data(tmp_path).studies["x"].recoveries.tolist() == [[9, 3], [0, 8]]
    write(tmp_path, recoveries_x=header + "a,90,9,-1 / b,80,-1,8")
    assert "row 2, column 2031: the blank comes after release" in problems(tmp_path)[0]


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#REF!", "#NAME?", "#WERT!", "#####"])
def test_a_spreadsheets_error_is_never_a_blank_or_a_name(error, tmp_path):
    write(
        tmp_path,
        exploitation=f"year,u,se / 2030,0.5,{error}",
        lab_survival=f"group,days,died,remarks / {error},1,1,{error} / #2,1,1,",
        winter_mortality=f"year,temperature_c,small,large / 2030,2,1,{error}",
        recoveries_x=f"cohort,released,2030,2031,{error} / a,90,9,3,1",
    )
    found = problems(tmp_path)
    assert len(found) == 4
    assert all(error in problem and "spreadsheet's error" in problem for problem in found)


def test_na_where_a_blank_stands_for_a_value_is_noted(tmp_path):
    write(
        tmp_path,
        **SURVEY,
        tows="year,stratum,station,vessel,area_m2 / 2030,a,1,V,9",
        crabs="year,station,width_mm,sex,dead / 2030,1,50,M,NA / 2030,1,50,M,dead",
    )
    assert "dead 'NA' is read as a blank, and so as 0" in notes(tmp_path)


@pytest.mark.parametrize(
    ("days", "wrong"),
    [
        ({"2029-12-10": 2030, "2030-03-01": 2030}, 0),
        ({"2029-11-10": 2029}, 0),
        ({"2029-11-10": 2029, "2030-01-05": 2030}, 1),
        ({"2029-12-10": 2029, "2030-01-05": 2029}, 2),
    ],
)
def test_a_tow_belongs_to_the_winter_that_it_was_made_in(days, wrong, tmp_path):
    rows = " / ".join(f"{year},a,{day},V,9,1,{day}" for day, year in days.items())
    write(tmp_path, **SURVEY, tows=f"{','.join(TOWS)},date / {rows}")
    assert len(problems(tmp_path) if wrong else checked(tmp_path).notes()) == wrong


def test_landings_in_the_wrong_unit(tmp_path):
    assert re.search("2016 to 2019: .* wrong unit", *doubts(CASES / "landings-in-millions"))
    write(tmp_path, landings=(PUBLISHED / "landings.csv").read_text() + "2020,42000,")
    assert re.search("2020: .* wrong unit", *doubts(tmp_path))
    shutil.copy(CASES / "own-series-bay-landings/survey_series.csv", tmp_path)
    for pounds, doubted in ((20_000, True), (20_000_000, False)):
        data = Data(
            write(tmp_path, landings=f"year,pounds / 2016,{pounds}"), {"mean_weight_g": 150}
        )
        assert any("wrong unit" in doubt for doubt in data.doubts()) == doubted


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("landings", "year,kg / 2030,5 / 2031,6 / Grand Total,11", "row 4.*totals"),
        ("landings", "year,kg / 2030,5 / 2031,6 / ,11", "row 4.*totals"),
        ("lab_survival", "group,days,died / a,5,1 / a,3,0 / a Total,8,1 / b,1,1", "row 4.*totals"),
        ("recoveries_x", "cohort,released,2030,2031 / a,9,2,1 / b,9,,2 / Sum,18,2,3", "totals"),
        ("lab_survival", "group,days,died / ,(d),1=yes / a,3,0", "row 2.*units"),
        ("winter_mortality", "year,temperature_c,dead / ,°C,% / 2030,2,5", "row 2.*units"),
        ("lab_survival", "group,days,died / a,1,1 / a,2,1 / Average,1.5,1", "row 4.*totals"),
        ("exploitation", "year,u / ,- / 2030,0.5", "row 2.*units"),
    ],
)
def test_a_row_of_totals_or_units_is_skipped_and_named_once(name, text, cause, tmp_path):
    data = checked(confirm(write(tmp_path, **{name: text})))
    (note,) = (note for note in data.notes() if "skipped" in note)
    assert re.search(cause, note)
    records = text.count(" / ") - 1
    assert len(data.studies["x"].released if name == "recoveries_x" else data[name]) == records


def test_names_that_differ_only_in_how_they_were_typed_are_one_group(tmp_path):
    write(tmp_path, lab_survival="group,days,died / June 1,1,1 / june 1.,2,1 / June \uff11,3,0")
    assert set(Data(tmp_path)["lab_survival"]["group"]) == {"June 1"}


def test_a_workbook_that_cannot_be_opened_is_named_as_that(tmp_path):
    (tmp_path / "spring.xlsx").write_bytes(b"")
    assert "spring.xlsx is damaged" in problems(tmp_path)[0]
    start_folder(tmp_path)  # these copies are not the user's own records
    assert "spring.xlsx is damaged" in problems(tmp_path)[0]
    write(tmp_path, lab_survival="group,days,died / a,1,1")
    assert "spring.xlsx is damaged" in notes(tmp_path)


def test_one_workbook():
    data = checked(CASES / "one-workbook")
    assert data["tows"]["catch"].sum() == 16
    assert data.inputs().query("file == 'survey.xlsx'")["sheet"].tolist() == ["tows", *SURVEY]
    assert not data.notes()


def test_every_table_in_one_workbook_beside_what_init_left(tmp_path):
    start_folder(tmp_path)
    names = ("scrapes", "emigration", "lab_survival", "molts")
    tables = {name.title(): pd.read_csv(SIMULATED / f"{name}.csv") for name in names}
    tables["Exploitation"] = pd.DataFrame({"year": [2030], "u": 0.5})
    tables["recoveries"] = pd.DataFrame({"cohort": ["a"], "released": 90, 2030: 9})
    tables["landing"] = tables["Notes"] = pd.DataFrame({"year": [2030], "kg": 5})
    with pd.ExcelWriter(tmp_path / "Spring.xlsx") as book:
        for title, table in tables.items():
            table.to_excel(book, sheet_name=title, index=False)
    assert ["no other table of landings" in doubt for doubt in doubts(tmp_path)] == [True]
    data = checked(confirm(tmp_path))
    assert data.sources("scrapes", "molts") == "simulated"
    assert (data["exploitation"]["year"].item(), data.studies["spring"].years) == (2030, (2030,))
    assert data.skipped() == ["Spring.xlsx, sheet landing", "exploitation.csv"]
    write(tmp_path, exploitation="year,u / 2031,0.4")
    assert "Keep the one that is right" in doubts(tmp_path)[0]
    assert Data(confirm(tmp_path))["exploitation"]["year"].item() == 2031


def test_a_tables_workbook_may_hold_its_companions_or_any_title(tmp_path):
    sheets = {
        "Data": [TOWS, [2030, "a", 1, "V", 9, 1]],
        "Strata": [["stratum", "area_km2"], ["a", 10]],
        "Areas": [["swept by hand"]],
    }
    write(workbook(tmp_path / "tows.xlsx", sheets), catchability=SURVEY["catchability"])
    data = checked(tmp_path)
    assert (data["strata"]["area_km2"].item(), data.source("areas")) == (10, "simulated")
    assert data.skipped() == ["tows.xlsx, sheet Areas"]


def test_a_sheet_for_each_year():
    assert Data(CASES / "sheet-per-year")["tows"]["year"].tolist() == [2026] * 4 + [2027] * 4
    assert "the sheets '2026', '2027' are stacked" in notes(CASES / "sheet-per-year")


def test_yearly_sheets_need_no_year_column_and_are_named_in_errors(tmp_path):
    def folder(header, *rows):
        sheets = {"Tows 2030": [TOWS[1:], ["a", 1, "V", 9, 1]], "Tows 2031": [header, *rows]}
        return write(workbook(tmp_path / "survey.xlsx", sheets), **SURVEY)

    row = [2, 9, "v", 1, "A"]
    tows = Data(folder(TOWS[:0:-1], row))["tows"]
    assert tows[["year", "vessel", "catch"]].to_numpy().tolist() == [[2030, "V", 1], [2031, "V", 2]]
    (problem,) = problems(folder(TOWS[:0:-1], row, row))
    assert re.match(r"survey.xlsx, sheet Tows 2031, row 3, .* of sheet Tows 2031, row 2", problem)
    (problem,) = problems(folder([*TOWS[:1:-1], "zone"], row))
    assert problem == "survey.xlsx, sheet Tows 2031, row 1: there is no column stratum"


def test_a_sheet_whose_year_was_not_updated_is_doubted(tmp_path):
    titles = {"2029-30": 2030, "2031": 2031, "2032": 2031}
    sheets = {title: [TOWS, [year, "a", title, "V", 9, 1]] for title, year in titles.items()}
    (said,) = doubts(write(workbook(tmp_path / "tows.xlsx", sheets), **SURVEY))
    assert re.findall(r"sheet (\S+): its rows are of (\d+)", said) == [("2032", "2031")]


@pytest.mark.parametrize(("suffix", "study"), [("", "spring"), ("_x", "x")])
def test_tags_with_a_sheet_for_each_year(suffix, study, tmp_path):
    header, years = ["tag", "release_date", "recapture_date"], (2030, 2031)
    sheets = {f"tags{suffix} {y}": [header, [y, date(y, 2, 1), date(2031, 3, 1)]] for y in years}
    periods = [[year, date(year, 1, 1), date(year, 12, 31)] for year in years]
    sheets[f"periods{suffix}"] = [["period", "start", "end"], *periods]
    studies = Data(workbook(tmp_path / "spring.xlsx", sheets)).studies
    assert counts(studies[study]) == ([1, 1], [[0, 1], [0, 1]])


def test_a_copy_of_a_years_sheet_is_not_counted_twice(tmp_path):
    rows = [["group", "days", "died"], ["a", 1, 1]]
    workbook(tmp_path / "lab_survival.xlsx", {"2030": rows, "2030 (2)": rows})
    assert "more than one sheet" in problems(tmp_path)[0]


STRICT = [
    (
        r"schemas.openxmlformats.org/(spreadsheetml|officeDocument|drawingml)/2006",
        r"purl.oclc.org/ooxml/\1",
    ),
    ("<workbook ", '<workbook conformance="strict" '),
]
DROP_DOWN = '<extLst><ext uri="{CCE6A557-97BC-4b89-ADB6-D9C93CAAB3DF}"/></extLst></worksheet>'


@pytest.mark.parametrize(
    ("edits", "last"),
    [
        (STRICT, None),
        ([("</worksheet>", DROP_DOWN)], None),
        ([("June one", "June_x000D_\none")], None),
        ([(r'<c r="F2"><f>(.*?)</f><v ?(/|></v)>', r'<c r="F2" t="str"><f>\1</f><v></v>')], '=""'),
    ],
    ids=[
        "Strict Open XML",
        "a drop-down list",
        "a carriage return",
        "a formula that gives nothing",
    ],
)
def test_what_excel_writes(edits, last, tmp_path, recwarn):
    row = ["June one", date(2030, 6, 1), date(2030, 6, 2), 20, 3]
    rows = [["cohort", "release_date", "date", "area_m2", "tagged", "released"], [*row, last]]
    table = Data(workbook(tmp_path / "scrapes.xlsx", {"S": rows}, *edits, iso_dates=True))[
        "scrapes"
    ]
    assert table.iloc[0].tolist() == [row[0], *map(pd.Timestamp, row[1:3]), 20, 3]
    assert not recwarn.list


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8", "utf-16", "utf-32"])
@pytest.mark.parametrize(
    "name", ["Peña", "José", "García", "Ramón", "Müller", "Émile", "Tom’s Cove", "2026–27"]
)
def test_a_name_with_accents(name, encoding, tmp_path):
    (tmp_path / "lab_survival.csv").write_bytes(f"group,days,died\r{name},1,1\r".encode(encoding))
    assert Data(tmp_path)["lab_survival"]["group"].item() == name


@pytest.mark.parametrize(("encoding", "stray"), [("mac_roman", b""), ("utf-8", b"\xb0C")])
def test_another_code_page_or_a_stray_byte_changes_no_number(encoding, stray, tmp_path):
    content = "group,days,died,remarks\nPeña,1,1,\nPeña,3,1,\nJosé,2,0,4".encode(encoding) + stray
    (tmp_path / "lab_survival.csv").write_bytes(content)
    groups = Data(tmp_path)["lab_survival"].groupby("group", sort=False)
    assert groups[["days", "died"]].sum().to_numpy().tolist() == [[4, 2], [2, 0]]


def mark(folder, text):
    (folder / "recoveries_x.inp").write_text(text)
    return folder


def counts(study):
    return study.released.tolist(), study.recoveries.tolist()


def test_capture_histories():
    assert counts(Data(CASES / "mark-histories").studies["x"]) == (
        [100, 105, 79],
        [[12, 4, 0], [0, 15, 0], [0, 0, 9]],
    )


def test_the_guides_mark_files(tmp_path):
    guide = (ROOT / "book/guide/inputs.md").read_text(encoding="utf-8")
    matrix, histories = re.findall("```text\n(.*?)```", guide, re.S)
    assert Data(mark(tmp_path, matrix)).studies["x"].released.tolist() == [388, 343, 589]
    assert counts(Data(mark(tmp_path, histories)).studies["x_males"]) == (
        [71, 81],
        [[9, 2], [0, 11]],
    )


def test_mallard_histories_and_groups_give_the_adults_matrix(tmp_path):
    names = {"a": "adults", "b": "adult_histories", "c": "two_ages"}
    for study, name in names.items():
        shutil.copy(outside(f"mallard_{name}.inp"), tmp_path / f"recoveries_{study}.inp")
    studies = checked(tmp_path).studies
    assert counts(studies["a"]) == counts(studies["b"]) == counts(studies["c_adults"])
    young = studies["c_young"]
    assert (young.released[0], np.diag(young.recoveries)[:2].tolist()) == (962, [83, 103])


def test_histories_in_groups_with_comments(tmp_path):
    text = "/* glabel(1)=Females */ 1100 5 0; 1001 2 0;\n1000 43 0; /* late */ 0011 6 3; 0010 4 7;"
    write(mark(tmp_path, text), periods_x="period / 2030 / 2031")
    data = checked(tmp_path)
    assert counts(data.studies["x_females"]) == ([50, 10], [[5, 2], [0, 6]])
    assert (counts(data.studies["x_2"]), data.studies["x_2"].years) == (([10], [[3]]), (2031,))
    assert set(data.inputs().query("group == 'tag returns'")["source"]) == {"yours"}


@pytest.mark.parametrize(
    "text", ["1100 1 132; 1000 1 140; 0010 1 128;", "1100 1 2.5; 1000 1 -0.3; 0010 1 1; 1001 0 1;"]
)
def test_covariates_are_not_groups(text, tmp_path):
    assert counts(Data(mark(tmp_path, text)).studies["x"]) == ([2, 1], [[1, 0], [0, 0]])
    assert "covariates" in notes(tmp_path)


def test_histories_that_could_be_misread(tmp_path):
    assert "semicolon" in problems(mark(tmp_path, "1100 5\n1000 40\n0011 3\n0010 9"))[0]
    widths = "1100 5 120; 1000 40 130; 0010 9 140;"
    assert "/* groups=1 */" in notes(mark(tmp_path, widths))
    assert Data(mark(tmp_path, f"/* groups=1 */ {widths}")).studies["x"].released.sum() == 54


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("0110 3;", "row 3: the history '0110' is found dead twice, or before"),
        ("1101 3;", "found dead twice"),
        ("0001 3;", "has no release"),
        ("10000 3;", "is not a pair of 0 or 1"),
        ("1001 -3;", "row 3, column 2: '-3'"),
        ("1001 3", "row 3: it needs a history and 1 number(s), and then a semicolon"),
    ],
)
def test_bad_histories(line, cause, tmp_path):
    assert cause in problems(mark(tmp_path, f"1100 5;\n1000 40;\n{line}\n0010 9;"))[0]


def test_covariates_go_with_the_studies(tmp_path):
    write(tmp_path, covariates="period,total_effort,warmth,remarks / X2002,5,-1.5,ok / 2003.0,6,,")
    assert "recoveries_<study>.csv or tags_<study>.csv is missing" in problems(tmp_path)[0]
    shutil.copy(PUBLISHED / "recoveries_winter.csv", tmp_path)
    data = checked(tmp_path)
    assert data["covariates"].fillna(99).to_dict("list") == {
        "period": ["2002", "2003"],
        "total_effort": [5, 6],
        "warmth": [-1.5, 99],
    }
    assert data.sources("recoveries_winter", "covariates") == "published yours"
    assert (list(data.studies), Data().get("covariates")) == (["winter"], None)


@pytest.mark.parametrize("bad", [20, 21, 30])
def test_every_bad_number_in_a_mark_file_is_named_or_counted(bad, tmp_path):
    (tmp_path / "recoveries_x.inp").write_text("x " * bad + ";\n10;")
    found = problems(tmp_path)
    counted = re.findall(r"; and (\d+) more$", found[-1])
    assert (len(found), counted) == (20, [str(bad - 20)] if bad > 20 else [])
