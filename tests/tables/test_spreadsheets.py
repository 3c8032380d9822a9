"""What workbooks show and their values do not; misleading dates; reused tags; MARK's prose."""

import re
from datetime import date, datetime

import numpy as np
import openpyxl
import pandas as pd
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font
from reading import CASES, checked, copied, doubts, laid_out, problems, workbook
from scipy.optimize import minimize
from support import confirm

from bluecrab import survey, survival


def index(folder):
    return survey.Estimates(checked(folder)).index["index"].iloc[-1]


def by_hand(catches):
    """The stratified mean of each stratum's catches, by the areas that the cases share."""
    return np.average([np.mean(part) for part in catches], weights=[420, 260, 720])


def edited(path, change):
    book = openpyxl.load_workbook(path)
    change(book.active)
    book.save(path)
    return path.parent


def written(folder, **files):
    for name, text in files.items():
        (folder / f"{name}.csv").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return folder


def settled(folder, message):
    """Follow a message's advice, to put a line in a section of bluecrab.toml."""
    line, section = re.search(r"put (.*) under (\[.*?\])", message).groups()
    path = folder / "bluecrab.toml"
    text = path.read_text("utf-8") if path.exists() else ""
    text += "" if section in text else f"\n{section}\n"
    path.write_text(text.replace(section, f"{section}\n{line}"), encoding="utf-8")
    return folder


def constant_survival(released, back, first_month=1):
    """S under constant rates, from each tag's dates and with none of the book's code."""
    start, end = (x.dt.year - (x.dt.month < first_month) for x in (released, back))
    years, lag = end.max() - start + 1, (end - start).dropna()

    def deviance(rates):
        S, f = rates
        never = 1 - f * (1 - S ** years[back.isna()]) / (1 - S)
        return -np.log(f * S**lag).sum() - np.log(never).sum()

    return minimize(deviance, [0.4, 0.1], method="Nelder-Mead", options={"xatol": 1e-6}).x[0]


def books_survival(folder):
    (study,) = checked(folder).studies.values()
    fit = survival.fit(study, survival="constant", recovery="constant")
    return fit.estimates()["estimate"].iloc[0]


def test_formulas_saved_as_zero_are_refused_until_they_are_calculated(tmp_path):
    found = problems(copied("formula-saved-as-zero", tmp_path))
    assert len(found) == 4 and all("no saved value" in problem for problem in found)

    def calculate(sheet):
        for row in list(sheet.rows)[1:]:
            row[5].value = row[3].value / row[4].value

    right = by_hand([[8, 6, 64, 7], [2, 48, 1, 0], [52, 5, 8, 36]])
    assert index(edited(tmp_path / "tows.xlsx", calculate)) == pytest.approx(right)
    assert right == pytest.approx(21.73, abs=0.005)


@pytest.mark.parametrize(
    ("saved", "flag", "read"), [((0, 0), 1, False), ((0, 0), 0, True), ((0, 0.5), 1, True)]
)
def test_a_formula_may_truly_be_zero(saved, flag, read, tmp_path):
    rows = [["year", "u"], [2030, "=1-1"], [2031, "=2-2"]]
    edits = [(f"(<f>{n}-{n}</f>)<v ?/>", rf"\1<v>{x}</v>") for n, x in enumerate(saved, 1)]
    edits.append(('fullCalcOnLoad="1"', f'fullCalcOnLoad="{flag}"'))
    workbook(tmp_path / "exploitation.xlsx", {"u": rows}, *edits)
    if read:
        assert tuple(checked(confirm(tmp_path))["exploitation"]["u"]) == saved
    else:
        assert "row 2, column u: the formula has no saved value" in problems(tmp_path)[0]


def test_struck_rows(tmp_path):
    (doubt,) = doubts(copied("struck-out-rows", tmp_path))
    assert "struck through" in doubt and "rows 3, 9, 13 and 15" in doubt
    edited(tmp_path / "tows.xlsx", lambda sheet: [sheet.delete_rows(n) for n in (15, 13, 9, 3)])
    right = by_hand([[15, 12, 8, 10], [13, 8, 15, 12], [7, 12, 10]])
    assert index(tmp_path) == pytest.approx(right) == pytest.approx(10.575, abs=0.0005)


@pytest.mark.parametrize(("cell", "doubted"), [("B3", 1), ("C3", 0)])
def test_a_struck_cell_matters_only_if_it_is_read(cell, doubted, tmp_path):
    rows = [["Year", "U", "remark"], [2030, 0.3, "late"], [2031, 0.4, "ask"]]
    workbook(path := tmp_path / "exploitation.xlsx", {"rates": rows})
    edited(path, lambda sheet: setattr(sheet[cell], "font", Font(strike=True)))
    assert len(doubts(tmp_path)) == doubted


def test_a_raised_footnote_is_no_digit(tmp_path):
    (problem,) = problems(copied("raised-footnote", tmp_path))
    assert "row 11, column catch: '14¹' has a raised digit" in problem
    laid_out(tmp_path, '[tables.tows] / codes.catch = { "14¹" = 14 }')
    right = by_hand([[4, 0, 11, 7], [2, 9, 0, 15], [6, 14, 3, 8]])
    assert index(tmp_path) == pytest.approx(right) == pytest.approx(6.843, abs=0.0005)


@pytest.mark.parametrize(
    ("font", "said"),
    [({"vertAlign": "superscript"}, "raised digit"), ({"strike": True}, "partly struck")],
)
def test_part_of_a_cell_in_another_font(font, said, tmp_path):
    def save(**font):
        cell = CellRichText("0.3", TextBlock(InlineFont(**font), "2"))
        return workbook(tmp_path / "exploitation.xlsx", {"u": [["year", "u"], [2030, cell]]})

    assert said in problems(save(**font))[0]
    assert checked(save(b=True, strike=False))["exploitation"]["u"].tolist() == [0.32]


def test_a_percent_that_lost_its_format(tmp_path):
    (doubt,) = doubts(copied("percent-format-lost", tmp_path))
    dead = checked(settled(tmp_path, doubt))["winter_mortality"]["large dead"]
    assert dead.tolist() == pytest.approx([8, 20, 4, 18])


@pytest.mark.parametrize(("last", "doubted"), [("0.07", 1), ("7", 0), ("0", 0), ("0.5%", 0)])
def test_a_bare_number_among_percentages_in_text(last, doubted, tmp_path):
    text = f"year,temperature_c,pct dead / 2030,2,12% / 2031,4,3% / 2032,3,{last}"
    assert len(doubts(written(tmp_path, winter_mortality=text))) == doubted


def test_a_heading_merged_above_the_years_of_a_matrix():
    study = checked(CASES / "two-row-matrix").studies["x"]
    assert study.periods == ("2021", "2022", "2023")
    assert np.nan_to_num(study.recoveries).tolist() == [[60, 12, 3], [0, 70, 15], [0, 0, 66]]


def test_headers_of_two_rows_in_text(tmp_path):
    matrix = "Cohort,Released,Returns,,Total / ,,2030,2031, / 2030,90,9,4,13 / 2031,80,,7,7"
    tows = "year,stratum,Male,,Female, / ,,age0,age1plus,age0,age1plus / 2030,a,1,2,3,4"
    data = checked(
        written(tmp_path, recoveries_y=matrix, tows=tows, strata="stratum,area_km2 / a,5")
    )
    assert np.nan_to_num(data.studies["y"].recoveries).tolist() == [[9, 4], [0, 7]]
    assert data["tows"].loc[0, ["male_age1plus", "female_age0"]].tolist() == [2, 3]


@pytest.mark.parametrize("case", ["day-month-swapped", "half-converted-dates"])
def test_half_converted_dates(case, tmp_path):
    (doubt,) = [x for x in problems(copied(case, tmp_path)) if ".xlsx" in x]
    assert "swapped day and month in recapture_date" in doubt
    cells = pd.read_excel(next(tmp_path.glob("*.xlsx")), dtype=object).iloc[:, 1:]
    typed = cells.map(lambda x: f"{x:%m/%d/%Y}" if isinstance(x, datetime) else x)
    right = constant_survival(*(pd.to_datetime(typed[x], format="%d/%m/%Y") for x in typed), 4)
    assert books_survival(settled(tmp_path, doubt)) == pytest.approx(right, abs=1e-4)
    assert case != "day-month-swapped" or right == pytest.approx(0.406, abs=0.0005)


def test_half_converted_dates_of_a_spreadsheet_that_expects_the_day_first(tmp_path):
    def save(converted):
        rows = [["Tag", "Release date", "Recapture date"], ["a", "1/15/2030", converted]]
        rows += [["b", "1/16/2030", "6/20/2030"], ["c", "1/17/2031", None]]
        return workbook(tmp_path / "tags_y.xlsx", {"tags": rows})

    assert "'2031-02-07' is really 2031-07-02" in doubts(save(date(2031, 2, 7)))[0]
    assert not doubts(save(date(2031, 2, 17)))  # no conversion would give this one


def test_a_date_that_stands_for_none(tmp_path):
    (problem,) = problems(copied("placeholder-date", tmp_path))
    tags = pd.read_csv(tmp_path / "tags_sound.csv", na_values="1900-01-01", parse_dates=[1, 2])
    right = constant_survival(tags["release_date"], tags["recapture_date"])
    assert books_survival(settled(tmp_path, problem)) == pytest.approx(right, abs=1e-4)
    assert right == pytest.approx(0.431, abs=0.0005)


@pytest.mark.parametrize("none", ["9999-12-31", "2099-12-31", "00/00/0000", "30 Dec 1899", "0"])
def test_other_dates_that_stand_for_none(none, tmp_path):
    rows = [f"{n},2030-01-20,{'2030-06-15' if n < 2 else none}" for n in range(30)]
    written(tmp_path, tags_y=" / ".join(["tag,release_date,recapture_date", *rows]))
    (problem,) = problems(tmp_path)
    assert "is in 28 rows" in problem
    assert checked(settled(tmp_path, problem)).studies["y"].recoveries.tolist() == [[2]]


def test_tags_that_are_used_again():
    tags = pd.read_csv(CASES / "tag-reused/tags_sound.csv", parse_dates=[1, 2])
    right = constant_survival(tags["release_date"], tags["recapture_date"])
    assert books_survival(CASES / "tag-reused") == pytest.approx(right, abs=1e-4)
    assert right == pytest.approx(0.550, abs=0.0005)


def test_a_report_belongs_to_the_release_before_it(tmp_path):
    tags = "tag,release_date / 7,2031-02-01 / 7,2030-01-10 / 8,2030-01-10 / 9,2031-01-10"
    returns = "tag,recapture_date / 7,2031-08-01 / 7,2031-02-01 / 8,2030-01-10 / 8,2031-03-01"
    study = checked(written(tmp_path, tags_y=tags, returns_y=returns)).studies["y"]
    assert study.released.tolist() == [2, 2]
    assert np.nan_to_num(study.recoveries).tolist() == [[1, 1], [0, 1]]


@pytest.mark.parametrize("back", ["", "2031-05-01"])
def test_a_tag_cannot_go_out_again_before_it_is_back(back, tmp_path):
    tags = f"tag,release_date,recapture_date / 7,2030-01-10,{back} / 7,2031-01-10,"
    (problem,) = problems(written(tmp_path, tags_y=tags))
    assert "row 3, column tag: '7' repeats the tag of row 2, which was still at large" in problem


def test_marks_comments():
    study = checked(CASES / "mark-comment-statement").studies["x"]
    assert study.released.tolist() == [231, 649, 885, 550]
    assert study.recoveries[0].tolist() == [10, 13, 6, 1]
    groups = checked(CASES / "mark-comment-groups").studies
    assert [groups[name].released.tolist() for name in ("x_1", "x_2")] == [[100, 105], [71, 81]]


@pytest.mark.parametrize(
    ("top", "studies"),
    [
        ("/* groups=1 */", 1),
        ("/* occasions=2 groups=1 */", 1),
        ("proc chmatrix occasions=2 groups=1 etype=Dead;", 1),
        ("COMMENT groups=1 for males, 2 for females;", 2),
        ("/* last year we had groups=1 */", None),
    ],
)
def test_a_number_of_groups_is_a_setting_and_not_prose(top, studies, tmp_path):
    text = f"{top}\n1100 8 5;\n1000 40 30;\n1001 3 2;\n0011 6 4;\n0010 50 20;\n"
    (tmp_path / "recoveries_y.inp").write_text(text, encoding="utf-8")
    if studies:
        assert len(checked(tmp_path).studies) == studies
    else:
        assert "2 columns are taken as the frequencies" in doubts(tmp_path)[0]
