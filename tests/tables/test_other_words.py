"""The same kinds of fault under other headers, and confirmations that keep to their own years."""

from datetime import datetime

import pytest
from reading import checked, doubts, laid_out, workbook
from support import confirm, write

from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")
STRATA, TOWS = "stratum,area_km2 / a,10", "year,stratum,station,catch"
MONTHS = ["Jan", "Feb", "Mar", "Apr"]


def rows(header, records):
    return " / ".join([header, *(",".join(map(str, record)) for record in records)])


def tows(years):
    return [(year, "a", n, 1 + (year + n * n) % 7) for year in years for n in range(12)]


def flagged(header, good, bad, bad_years=(2030,)):
    flags = [(*t, bad if t[2] < 3 and t[0] in bad_years else good) for t in tows([2030, 2031])]
    return rows(f"{TOWS},{header}", flags)


@pytest.mark.parametrize(
    ("header", "good", "bad"),
    [("USABLE", "Y", "N"), ("Satisfactory", "TRUE", "FALSE"), ("Foul haul", "N", "Y")],
)
def test_a_flag_is_confirmed_for_its_own_years_alone(tmp_path, header, good, bad):
    write(tmp_path, tows=flagged(header, good, bad), strata=STRATA)
    (said,) = doubts(tmp_path)
    assert f"2030: the column {header}" in said
    checked(confirm(tmp_path))
    write(tmp_path, tows=flagged(header, good, bad, (2030, 2031)))
    assert "2031" in Data(tmp_path).doubts()[0]


def test_the_waters_quality_is_no_flag(tmp_path):
    assert not doubts(write(tmp_path, tows=flagged("Water quality", "good", "poor"), strata=STRATA))


@pytest.mark.parametrize(
    ("header", "part", "whole"),
    [("Fraction sampled", 0.25, 1), ("PropMeasured", 0.25, 1), ("Subsample %", 25, 100)],
)
def test_a_share_that_was_sampled_is_never_taken_for_a_factor(tmp_path, header, part, whole):
    crabs = [(2030, n, 70 + 9 * n + k, part if n else whole) for n in range(3) for k in range(4)]
    write(tmp_path, crabs=rows(f"year,station,width_mm,{header}", crabs), strata=STRATA)
    write(tmp_path, tows=rows("year,stratum,station", [t[:3] for t in tows([2030])[:4]]))
    (said,) = doubts(tmp_path)
    assert "share of the catch that was sampled" in said and "columns.raise_by" not in said


def test_a_year_of_zeros_within_a_series(tmp_path):
    records = [(*t[:3], t[3] * (t[0] != 2031)) for t in tows(range(2030, 2034))]
    (said,) = doubts(write(tmp_path, tows=rows(TOWS, records), strata=STRATA))
    assert "2031: every catch is 0" in said


@pytest.mark.parametrize("across", [False, True])
def test_zeros_for_the_months_that_are_still_to_come(tmp_path, across):
    landed = {
        year: [(9000 + 700 * k + year) * (year < 2035 or k < 2) for k in range(4)]
        for year in range(2030, 2036)
    }
    if across:
        write(
            tmp_path, landings=rows(f"year,{','.join(MONTHS)}", [(y, *landed[y]) for y in landed])
        )
        laid_out(tmp_path, f"[tables.landings] / columns.crabs = {MONTHS}")
    else:
        each = [(year, month, landed[year][k]) for year in landed for k, month in enumerate(MONTHS)]
        write(tmp_path, landings=rows("year,Month,crabs", each))
    (said,) = doubts(tmp_path)
    assert "2035: nothing is landed for Mar and Apr" in said


def test_areas_in_thousands_of_hectares(tmp_path):
    write(tmp_path, tows=rows(TOWS, tows([2030])), strata="stratum,Area (1000 ha) / a,30")
    laid_out(tmp_path, '[tables.strata] / columns.area_km2 = "Area (1000 ha)"')
    assert checked(tmp_path)["strata"]["area_km2"].item() == pytest.approx(300)


def test_one_line_turns_back_every_column_of_swapped_dates(tmp_path):
    def saved(year, month, day):
        return datetime(year, day, month) if day < 13 else f"{month}/{day}/{year}"

    tags = [(n, saved(2030 + n % 2, 3, n), saved(2031, 6, n)) for n in range(1, 29)]
    workbook(tmp_path / "tags_a.xlsx", {"a": [("tag", "release_date", "recapture_date"), *tags]})
    said = [each for each in Data(tmp_path).doubts() if "swapped" in each]
    assert said and all('swap_day_month = ["release_date", "recapture_date"]' in x for x in said)
