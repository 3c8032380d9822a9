"""However a table is saved, it reads the same."""

import csv
import io
import tempfile
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings, strategies as st
from openpyxl import Workbook
from support import PUBLISHED, SIMULATED, WINTER, confirm, write

from bluecrab import InputError, dredge, survival
from bluecrab.tables import Data

HEADER = ["cohort", "release_date", "date", "area_m2", "tagged"]
ROWS = [
    ["Baie é", date(2027, 4, 3), date(2027, 4, 13), 20.5, 1250],
    ["027", date(2027, 4, 3), date(2027, 4, 4), 1234.25, 0],
]


def text(rows=ROWS, header=HEADER, separator=",", end="\n", number=str, day=str, above=()):
    def cell(x):
        return day(x) if isinstance(x, date) else x if isinstance(x, str) else number(x)

    buffer = io.StringIO()
    lines = [*above, header, *([cell(x) for x in row] for row in rows)]
    csv.writer(buffer, delimiter=separator, lineterminator=end).writerows(lines)
    return buffer.getvalue()


def workbook(rows, *other_sheets):
    book, buffer = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for title in other_sheets:
        book.create_sheet(title, 0).append(["Notes on the survey"])
    book.save(buffer)
    return buffer.getvalue()


def european(x):
    return f"{x:,}".translate(str.maketrans(",.", ".,"))


def read(folder, content, name="scrapes.csv"):
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    table = Data(confirm(folder))["scrapes"]
    days = {name: table[name].dt.date for name in ("release_date", "date")}
    return table.assign(**days)[HEADER].to_numpy().tolist()


DATES = ["%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y"]
DATES += ["%d %B %Y", "%B %d, %Y", "%Y-%m-%d 00:00:00", "%Y-%m-%dT09:30:00", "%m/%d/%Y 1:05 PM"]
ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-32", "cp1252"]
FORMS = {
    "tabs": text(separator="\t"),
    "semicolons": text(separator=";"),
    "Excel's separator line": "sep=;\n" + text(separator=";"),
    "decimal commas": text(separator=";", number=lambda x: str(x).replace(".", ",")),
    "thousands": text(number="{:,}".format),
    "thousands with decimal commas": text(separator=";", number=european),
    "thousands as spaces": text(number=lambda x: f"{x:,}".replace(",", "\u00a0")),
    "CRLF": text(end="\r\n"),
    "CR": text(end="\r"),
    "no last line end": text().rstrip(),
    "headers": text(header=[" Cohort", "Release Date", "DATE ", "Area (m²)", "Tagged"]),
    "titles": text(above=[["Scrapes, spring 2027"], [], ["Entered by", "the lab"]]),
    "empty rows": text([[], ROWS[0], [""] * 5, ROWS[1], []]),
    "empty columns": text(
        [["", *r[:2], "", *r[2:], ""] for r in ROWS], ["", *HEADER[:2], "", *HEADER[2:], ""]
    ),
    "another order": text([r[::-1] for r in ROWS], HEADER[::-1]),
    "an extra column": text([[*r, "windy, cold"] for r in ROWS], [*HEADER, "remarks"]),
    "padding": text().replace(",", " , "),
    "Excel's day numbers": text(day=lambda d: (d - date(1899, 12, 30)).days),
    **{style: text(day=lambda d, style=style: d.strftime(style)) for style in DATES},
    **{encoding: text().encode(encoding) for encoding in ENCODINGS},
}


@pytest.mark.parametrize("form", FORMS)
def test_text_forms(form, tmp_path):
    assert read(tmp_path, FORMS[form]) == ROWS


@pytest.mark.parametrize(
    "content",
    [
        workbook([HEADER, *ROWS]),
        workbook(
            [["Scrapes"], [], [None, *HEADER], [None, *ROWS[0]], [], [None, *ROWS[1]]], "Notes"
        ),
        workbook([HEADER, *([str(x) for x in row] for row in ROWS)]),
    ],
    ids=["plain", "titles and a second sheet", "all text"],
)
def test_workbooks(content, tmp_path):
    assert read(tmp_path, content, "scrapes.xlsx") == ROWS


@pytest.mark.parametrize("name", ["Scrapes.CSV", " SCRAPES .csv", "scrapes.csv.csv", "scrapes.txt"])
def test_file_and_folder_names(name, tmp_path):
    (folder := tmp_path / "données de l'année 2027").mkdir()
    assert read(folder, text(), name) == ROWS


def test_categories(tmp_path):
    write(tmp_path, landings="year,sex,kg / 2030,Female,1 / 2030, m ,2 / 2031,F,3 / 2031,MALE,4")
    confirm(tmp_path)
    write(tmp_path, lab_survival="group,days,died / Tank A,1,TRUE / tank a,2,no")
    assert Data(tmp_path)["landings"]["sex"].tolist() == list("FMFM")
    assert Data(tmp_path)["lab_survival"].to_numpy().tolist() == [
        ["Tank A", 1, 1],
        ["Tank A", 2, 0],
    ]


@pytest.mark.slow
@pytest.mark.parametrize("source", [PUBLISHED, SIMULATED], ids=lambda path: path.name)
def test_bundled_tables_keep_their_source_when_saved_from_excel(source, tmp_path):
    for path in source.glob("*.csv"):
        codes = dict.fromkeys(["area", "estimated_as"], str)
        pd.read_csv(path, dtype=codes).to_excel(tmp_path / f"{path.stem}.xlsx", index=False)
    data = Data(tmp_path)
    data.check()
    mine = data.inputs().query("`from` == 'your folder'")
    assert len(mine) >= 9
    assert set(mine["source"]) == {source.name}


def test_maryland_dnrs_export(tmp_path):
    write(
        tmp_path,
        tows="DATE,LOC,NOAA,SITE,TOW,AREA,ALAT,ALONG,BLAT,BLONG,SAL,WTEMP,DEPTH,VESSEL,STRATUM,"
        "M0,M1,M2,F0,F1,F2,T,YEAR"
        " / 12/3/26,1,027,11,1,150,382517,762000,382520,762000,-9,4.5,12,V,1,1,2,3,4,5,6,21,2027"
        " / 1/2/2027,1,027,12,1,-9,382517,762000,382522,762000,11,-9,12,V,1,0,0,0,0,0,0,0,2027",
        strata="stratum,area_km2 / 1,100",
        catchability="vessel,first_year,last_year,q / V,2027,2027,0.2",
    )
    tows = Data(tmp_path)["tows"]
    assert tows["date"].dt.date.tolist() == [date(2026, 12, 3), date(2027, 1, 2)]
    table = dredge.catches(tows)
    # Five hundredths of a minute of latitude are a twentieth of a nautical mile.
    assert table["area_m2"].tolist() == pytest.approx([150, 1.83 * 1852 / 20], rel=1e-3)
    assert table.loc[0, ["age0", "male_age1plus", "female_age1plus"]].tolist() == [5, 5, 11]


def winter_tags():
    rows = []
    for i, (released, counts) in enumerate(zip(*WINTER, strict=True)):
        back = [f"{2002 + j}-06-01" for j, n in enumerate(counts) for _ in range(n)]
        back += [""] * (released - len(back))
        rows += [f"{i}-{k},{2001 + i}-12-01,{day}" for k, day in enumerate(back)]
    return "\n".join(["tag,release_date,recapture_date", *rows])


PERIODS = "period,start,end\n" + "\n".join(
    f"{y},{y - 1}-10-28,{y}-10-27" for y in range(2002, 2006)
)
MARK = """/* Winter; adult females */\r
recovery matrix group=1;\r
/* 2001 */ 60 02 01 02;
 125 10 1; 245
 14; /* two
 lines */ 145;
219 537 985 647;
"""


@pytest.mark.parametrize(
    "files",
    [
        {"recoveries_x.inp": MARK, "periods_x.csv": PERIODS},
        {"Tags X.csv": winter_tags(), "periods_x.csv": PERIODS},
        {
            "recoveries_x.csv": "cohort,released,2002,2003,2004,2005\n"
            + "\n".join(f"c{n},{n}," + ",".join(map(str, r)) for n, r in zip(*WINTER, strict=True))
        },
    ],
    ids=["MARK", "tag by tag", "zeros before release"],
)
def test_forms_of_a_tagging_study(files, tmp_path):
    for name, content in files.items():
        (tmp_path / name).write_text(content, newline="")
    study = Data(tmp_path).studies["x"]
    assert (study.released.tolist(), study.recoveries.tolist()) == WINTER
    assert study.years == (2002, 2003, 2004, 2005)
    assert study.annual
    assert not study.monthly


def test_a_closed_season_is_part_of_the_year_survived(tmp_path):
    periods = "period,start,end / a,2030-05-01,2030-10-31 / b,2031-05-20,2031-10-31"
    write(tmp_path, periods_x=periods, recoveries_x="cohort,released,a,b / a,90,9,3 / b,90,,9")
    study = Data(tmp_path).studies["x"]
    assert study.years == (2030, 2031)
    assert survival.fit(study).annual_survival()["estimate"].item() == pytest.approx(1 / 3)


@pytest.mark.parametrize(
    ("style", "stored"),
    [
        ("0.0%", 0.111),
        ("0.0%_)", 0.111),
        ('0.0%;-0.0%;"-"', 0.111),
        (r"0.0\%", 11.1),
        ("0.0", 11.1),
    ],
)
def test_excels_percent_formats(style, stored, tmp_path):
    book = Workbook()
    book.active.append(["year", "temperature_c", "percent dead", "number dead"])
    book.active.append([2030, 3, stored, 7])
    book.active["C2"].number_format = style
    book.save(tmp_path / "winter_mortality.xlsx")
    assert Data(tmp_path)["winter_mortality"].iloc[0].tolist() == pytest.approx([2030, 3, 11.1])


def test_a_table_split_over_sheets_is_refused(tmp_path):
    with pd.ExcelWriter(tmp_path / "exploitation.xlsx") as book:
        pd.DataFrame({"year": [2030], "u": 0.5}).to_excel(book, sheet_name="old")
        pd.DataFrame({"year": [2031], "u": 0.5, "se": 0.1}).to_excel(book, sheet_name="new")
    with pytest.raises(InputError, match="more than one sheet"):
        Data(tmp_path).check()


def test_what_is_usable_but_doubtful_is_noted(tmp_path):
    write(
        tmp_path,
        tows="year,stratum,station,vessel,area_m2,date / 2030,a,27,V,9,25-01-30 / 2031,a,027,V,9,",
        crabs="year,station,width_mm,sex / 2030,27,50,M",
        strata="stratum,area_km2 / a,100",
        catchability="vessel,first_year,last_year,q / V,2030,2031,0.2",
    )
    assert ["2031: a survey has no rows" in x for x in Data(tmp_path).doubts()] == [True]
    (data := Data(confirm(tmp_path))).check()
    assert data.notes() == [
        "tows.csv: station has both '027' and '27', which count as two",
        "tows.csv: date '25-01-30' is read as 2030-01-25, and others likewise",
    ]


@pytest.mark.parametrize(
    "table",
    [
        " / a,90,9,3,1,0 / b,80,,,8,2",
        " / 2030,90,9,3,1,0 / 2032,80,0,0,8,2",
        " / a,90,9,3,1,0 / none,0,,0,0,0 / b,80,,,8,2",
        ",Total 2030-2033,$100 tags / a,90,9,3,1,0,13,5 / b,80,,,8,2,10,5",
    ],
)
def test_a_year_with_no_release_and_more_periods_than_cohorts(table, tmp_path):
    write(tmp_path, recoveries_x="cohort,released,2030,2031,2032,2033" + table)
    study = Data(tmp_path).studies["x"]
    assert study.released.tolist() == [90, 0, 80]
    assert np.array_equal(study.recoveries, [[9, 3, 1, 0], [0, 0, 0, 0], [0, 0, 8, 2]])


row = st.tuples(
    st.from_regex(r'[a-zé0-9][a-zé0-9;,"$=]{0,6}', fullmatch=True),
    st.just(date(1990, 1, 1)),
    st.dates(date(1990, 1, 1), date(2060, 1, 1)),
    st.integers(1, 10**8).map(lambda n: n / 1000),
    st.integers(0, 10**7),
).map(list)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.lists(row, min_size=1, max_size=4),
    st.sampled_from(
        [
            (",", str),
            (",", "{:,}".format),
            ("\t", str),
            ("\t", european),
            (";", european),
            (";", "{:,}".format),
        ]
    ),
    st.sampled_from(DATES),
    st.sampled_from(ENCODINGS),
    st.sampled_from(["\n", "\r\n", "\r"]),
)
def test_a_table_is_read_rightly_or_refused_as_ambiguous(rows, numbers, style, encoding, end):
    content = text(rows, HEADER, numbers[0], end, numbers[1], lambda d: d.strftime(style))
    with tempfile.TemporaryDirectory() as folder:
        try:
            assert read(Path(folder), content.encode(encoding)) == rows
        except InputError as error:
            assert all("nothing in the file settles it" in problem for problem in error.problems)


@pytest.mark.slow
@settings(max_examples=300)
@given(
    st.integers(0, len(text())),
    st.integers(0, 5),
    st.binary(max_size=6) | st.text('",;\n-.e9', max_size=6).map(str.encode),
)
def test_a_damaged_file_is_read_or_named_and_never_crashes(place, cut, noise):
    content = text().encode()
    with tempfile.TemporaryDirectory() as folder:
        try:
            rows = read(Path(folder), content[:place] + noise + content[place + cut :])
        except InputError as error:
            assert all("scrapes.csv" in problem for problem in error.problems)
        else:
            assert all(
                area > 0 and tagged >= 0 and day >= start for _, start, day, area, tagged in rows
            )
