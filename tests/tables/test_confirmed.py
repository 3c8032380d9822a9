"""A doubt stops every use of a folder, and a confirmation covers only the records that it names."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from reading import CASES, checked, copied, laid_out, notes, problems
from support import bluecrab, confirm, write

from bluecrab import InputError, survey, survival
from bluecrab.runner.preflight import review_folder
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("ignore::bluecrab.DataWarning")

FACTS = {"dredge_width_m": 1.83, "adult_width_mm": 60}


def towed(folder, areas):
    """A survey with three crabs in each tow, from the area of each year and station."""
    rows = [f"{year},a,{station},V,{area},3" for (year, station), area in areas.items()]
    return write(
        folder,
        tows=" / ".join(["year,stratum,station,vessel,area_m2,catch", *rows]),
        strata="stratum,area_km2 / a,100",
        catchability="vessel,first_year,last_year,q / V,2000,2099,0.5",
    )


def usual(*years, area=200):
    return {(year, station): area for year in years for station in range(1, 13)}


def names(folder):
    return tomllib.loads(problems(folder)[-1])["confirmed"]


def test_a_confirmation_survives_new_rows_and_hides_no_new_mistake(tmp_path):
    areas = usual(2031) | {(2031, 7): 2}
    assert names(towed(tmp_path, areas)) == ["tows: the area of station 7 in 2031"]
    confirm(tmp_path)
    areas = dict(reversed((areas | usual(2032)).items()))
    assert len(checked(towed(tmp_path, areas))["tows"]) == 24
    doubt, *_ = problems(towed(tmp_path, areas | {(2032, 7): 2}))
    assert ("row 7," in doubt, "Also" in doubt) == (True, False)
    assert names(tmp_path) == ["tows: the area of station 7 in 2031 to 2032"]


def test_whole_years_are_named_as_years(tmp_path):
    assert names(towed(tmp_path, usual(2030, 2031, 2032, area=0.5))) == [
        "tows: every area in 2030 to 2032"
    ]
    checked(confirm(tmp_path))
    assert "row 38," in problems(towed(tmp_path, usual(2030, 2031, 2032, 2033, area=0.5)))[0]


@pytest.mark.parametrize("station", ['"a""b\\n"', "é\u200e🦀", "x'] #"])
def test_the_line_is_valid_whatever_a_label_holds(station, tmp_path):
    assert len(names(towed(tmp_path, usual(2031) | {(2031, station): 2}))) == 1
    checked(confirm(tmp_path))


def test_a_slip_that_moves_nothing_is_not_doubted(tmp_path):
    areas = {(2031, station): 200 for station in range(100)}
    assert Data(towed(tmp_path, areas | {(2031, 7): 2000})).doubts() == []


def test_every_table_stops_on_every_doubt_with_any_errors(tmp_path):
    write(towed(tmp_path, usual(2031) | {(2031, 7): 2}), exploitation="year,u / 2030,x")
    data = Data(copied("running-totals", tmp_path))
    for use in (lambda: data["landings"], lambda: data.own_tables, lambda: data.check(["series"])):
        with pytest.raises(InputError, match=r"(?s)exploitation.csv.*tows.csv.*running totals"):
            use()
    data = Data(confirm(tmp_path))
    assert len(data["tows"]) == 12
    assert set(data.inputs()["group"]) == {"survey", "layout"}
    with pytest.raises(InputError, match=r"exploitation\.csv"):
        data["exploitation"]


def test_a_line_that_is_pasted_under_a_section_is_told_to_move(tmp_path):
    assert "to the top" in problems(laid_out(tmp_path, '[tables.tows] / confirmed = ["a"]'))[0]


def test_landings_are_set_against_the_count_of_the_tows(tmp_path):
    # 3 crabs in 200 m², with a q of 0.5, are 300 million in 10,000 km².
    write(towed(tmp_path, usual(2031)), strata="stratum,area_km2 / a,10000")
    laid_out(tmp_path, "chesapeake = false")
    assert Data(write(tmp_path, landings="year,crabs / 2031,90e6")).doubts() == []
    assert names(write(tmp_path, landings="year,crabs / 2031,90e3")) == [
        "landings: the unit in 2031"
    ]


def test_a_misnamed_table_stops_only_if_nothing_takes_its_place(tmp_path):
    write(tmp_path, exploitation="year,u / 2030,0.3", landing="year,crabs / 2030,1e6")
    assert names(tmp_path) == ["landing.csv: not used"]
    checked(write(tmp_path, landings="year,crabs / 2030,1e6"))


@pytest.mark.parametrize("command", ["check", "run"])
def test_the_commands_exit_2_with_a_line_to_paste(command, tmp_path):
    where = ["stock", "--out", tmp_path / "out", "--data"] * (command == "run")
    said = bluecrab(command, *where, CASES / "code-999", status=2).stderr.splitlines()
    assert said[-1] == 'confirmed = ["tows: the catch of station T12 in 2030"]'


def test_a_folder_with_nothing_to_read_is_refused():
    with pytest.raises(InputError, match=r"Save it as \.xlsx"):
        Data(CASES / "xls-only")["landings"]


def test_a_header_in_hectares():
    folder = CASES / "header-in-hectares"
    females = survey.from_tows(Data(folder, FACTS)).set_index("group").loc["female_age1plus"]
    caught = len(pd.read_csv(folder / "crabs.csv").query("sex == 'F' and width_mm > 60"))
    assert females["abundance"] == pytest.approx(caught / (60 * 200 * 1.83) / 0.3 * 2030e6)
    assert females["abundance"] == pytest.approx(12.0e6, abs=5e4)
    assert "multiplied by 0.01" in notes(folder)
    assert "\n".join(review_folder(folder, {})[1]).count("dredge_width_m = ...") == 1


def test_without_the_tow_coded_999(tmp_path):
    tows = pd.read_csv(copied("code-999", tmp_path) / "tows.csv").query("catch != 999")
    tows.to_csv(tmp_path / "tows.csv", index=False)
    right = tows.groupby("stratum")["catch"].mean() @ np.array([100e6, 200e6]) / 200 / 0.5
    assert survey.from_tows(Data(tmp_path))["abundance"].item() == pytest.approx(right)
    assert right == pytest.approx(7.8e6, abs=5e4)


def test_landings_in_thousands_once_multiplied(tmp_path):
    layout = "chesapeake = false / tables.landings.multiply.crabs = 1000"
    data = checked(laid_out(copied("landings-in-thousands", tmp_path), layout))
    assert data["landings"]["crabs"][0] == 7_377_000


def test_running_totals_once_each_period_has_its_own(tmp_path):
    path = copied("running-totals", tmp_path) / "recoveries_fish.csv"
    totals = pd.read_csv(path, index_col=["cohort", "released"])
    totals.diff(axis=1).fillna(totals).to_csv(path)
    fit = survival.fit(Data(tmp_path).studies["fish"], survival="constant", recovery="constant")
    assert fit.annual_survival()["estimate"].item() == pytest.approx(120 / 300, abs=0.005)


def test_a_covariate_once_the_groups_are_stated(tmp_path):
    path = copied("mark-covariate-as-group", tmp_path) / "recoveries_crab.inp"
    path.write_text("/* groups=1 */\n" + path.read_text("utf-8"), "utf-8")
    assert [study.released.sum() for study in Data(tmp_path).studies.values()] == [241]


def test_part_of_a_year_has_no_landings():
    assert Data(CASES / "part-year")["landings"]["year"].max() == 2023
    assert "2024 has no row for month 8, 9, 10, 11 and 12" in notes(CASES / "part-year")
