"""A user's tables meet the Chesapeake's only when they are the Chesapeake's too."""

import shutil

import pandas as pd
import pytest
from support import PUBLISHED, ROOT, write

from bluecrab.tables import Data
from bluecrab.tables._starter import start_folder

CASES = ROOT / "tests" / "cases"
RELEASED_SERIES = ROOT / "tests" / "release/6759d52/folder" / "survey_series.csv"
LAKE_U = "year,u / 2002,0.1 / 2003,0.12 / 2004,0.11"


def started(folder, case=None):
    """A folder as `init` leaves it, with a case's files put over the copies."""
    start_folder(folder)
    if case:
        shutil.copytree(CASES / case, folder, dirs_exist_ok=True)
    return folder


def append(folder, name, row):
    with (folder / f"{name}.csv").open("a") as file:
        file.write(row + "\n")


def survey(folder, km2, place=""):
    header = "year,stratum,station,vessel,area_m2,catch" + ",start_lat,start_lon" * bool(place)
    return write(
        folder,
        tows=f"{header} / 2019,a,1,V,100,3{place}",
        strata=f"stratum,area_km2 / a,{km2}",
        catchability="vessel,first_year,last_year,q / V,2019,2019,0.2",
    )


@pytest.mark.parametrize("beside_copies", [False, True])
@pytest.mark.parametrize(
    ("case", "name", "other"),
    [
        ("own-series-bay-landings", "survey_series", "landings"),
        ("own-tags-bay-exploitation", "recoveries_lake", "exploitation"),
        ("small-area-bay-threshold", "tows", "landings"),
    ],
)
def test_another_stock_never_meets_a_bundled_table(case, name, other, beside_copies, tmp_path):
    data = Data(started(tmp_path, case) if beside_copies else CASES / case)
    pairing = data.pair(name, other)
    assert data.stock_of(name) == "own"
    assert pairing.table.empty
    assert f"needs your own {other}.csv" in pairing.note


def test_another_bay_is_paired_with_none_of_the_bays_landings():
    data = Data(CASES / "own-series-bay-landings")
    assert data.pair("survey_series", "landings").table.empty


def test_a_bundled_table_never_meets_another_stocks(tmp_path):
    write(tmp_path, exploitation=LAKE_U, landings="year,kg / 2018,900000 / 2019,800000")
    data = Data(tmp_path)
    for name, other in (("recoveries_winter", "exploitation"), ("survey_series", "landings")):
        assert data.pair(name, other).table.empty
        assert f"needs your own {name}.csv" in data.pair(name, other).note


def test_two_tables_of_your_own_meet(tmp_path):
    write(started(tmp_path, "own-tags-bay-exploitation"), exploitation=LAKE_U)
    pairing = Data(tmp_path).pair("recoveries_lake", "exploitation")
    assert (len(pairing.table), pairing.source, pairing.note) == (3, "yours", "")


@pytest.mark.parametrize("series", [PUBLISHED / "survey_series.csv", RELEASED_SERIES])
def test_an_extension_with_corrections_is_still_the_chesapeakes(series, tmp_path):
    table = pd.read_csv(series)
    table.loc[table["year"].isin([1995, 2010, 2024]), "adult_female_millions"] += 20
    table.to_csv(tmp_path / "survey_series.csv", index=False)
    append(tmp_path, "survey_series", "2027,301,150,112,39")
    data = Data(tmp_path)
    pairing = data.pair("survey_series", "landings")
    assert (data.stock_of("survey_series"), len(pairing.table)) == ("chesapeake", 30)
    assert (pairing.source, data.source("survey_series", "landings")) == (
        "published yours",
        "yours",
    )


def test_extended_tags_rates_and_landings_in_other_units_are_the_chesapeakes(tmp_path):
    append(started(tmp_path), "exploitation", "2005,0.55")
    path = tmp_path / "recoveries_winter.csv"
    path.write_text(path.read_text().replace(",145", ",146"))
    landings = pd.read_csv(PUBLISHED / "landings.csv").tail(5)
    tonnes = (landings.pop("pounds") * 0.45359237e-3).round()
    landings.assign(tonnes=tonnes).to_csv(tmp_path / "landings.csv", index=False)
    data = Data(tmp_path)
    assert len(data.pair("recoveries_winter", "exploitation").table) == 4
    assert len(data.pair("recoveries_summer", "exploitation").table) == 4
    assert len(data.pair("survey_series", "landings").table) == 5


def test_rows_left_in_a_copy_stay_the_chesapeakes(tmp_path):
    append(started(tmp_path, "own-tags-bay-exploitation"), "exploitation", "2005,0.1")
    shutil.copy(RELEASED_SERIES, tmp_path / "survey_series.csv")
    write(tmp_path, landings="year,kg / 2018,900000 / 2019,800000")
    data = Data(tmp_path)
    pairing = data.pair("recoveries_lake", "exploitation")
    assert pairing.table["year"].tolist() == [2005]
    assert "only in the years that you added" in pairing.note
    assert data.pair("survey_series", "landings").table.empty


def test_a_user_may_say_that_their_tables_are_the_chesapeakes(tmp_path):
    survey(started(tmp_path, "own-tags-bay-exploitation"), 100)
    (tmp_path / "Chesapeake.txt").touch()
    data = Data(tmp_path)
    pairing = data.pair("recoveries_lake", "exploitation")
    assert (len(pairing.table), pairing.source) == (3, "published yours")
    assert data.stock_of("tows") == "own"  # a part of the bay is not the bay
    assert [note for note in data.notes() if "chesapeake.txt" in note.lower()] == [
        "chesapeake.txt is there, so your tables count as the Chesapeake's"
    ]


@pytest.mark.parametrize(
    ("km2", "total", "place", "stock"),
    [
        (9812, None, "", "own"),
        (7940, None, ",38.2,-76.2", "chesapeake"),
        (100, 9812, ",38.2,-76.2", "chesapeake"),
        (100, None, ",38.2,-76.2", "own"),
        (9812, 4906, "", "own"),
        (9812, None, ",29.3,-90.1", "own"),
    ],
)
def test_only_tows_of_the_whole_bay_extend_its_series(km2, total, place, stock, tmp_path):
    append(started(survey(tmp_path, km2, place)), "survey_series", "2027,301,150,112,39")
    data = Data(tmp_path, {"total_area_km2": total})
    assert data.stock_of("tows") == stock
    assert (data.why_not_extend() == "") == (stock == "chesapeake")
    assert data.pair("tows", "landings").table.empty == (stock == "own")


@pytest.mark.parametrize("km2", [100, 9812])
def test_tows_beside_another_bays_series_are_that_bays(km2, tmp_path):
    data = Data(survey(started(tmp_path, "own-series-bay-landings"), km2))
    assert (data.stock_of("tows"), data.why_not_extend()) == ("own", "")


def test_simulated_tows_never_extend_a_series():
    assert "tows.csv is simulated" in Data().why_not_extend()


def test_landings_without_the_agencys_own_figure_are_still_published(tmp_path):
    assert Data()["landings"]["reported_female_exploitation"].iloc[-1] == 0.17
    landings = pd.read_csv(PUBLISHED / "landings.csv")[["year", "pounds"]]
    landings.to_csv(tmp_path / "landings.csv", index=False)
    assert Data(tmp_path).source("landings") == "published"
