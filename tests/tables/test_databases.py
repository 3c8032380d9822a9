"""A survey's database, read as agencies export it."""

import numpy as np
import pandas as pd
import pytest
from reading import CASES, checked, copied, laid_out, problems
from support import write

from bluecrab import survey

STRATA = "stratum,area_km2 / A,10"


def last_index(folder):
    return survey.Estimates(checked(folder)).index.query("group == 'total'")["index"].iloc[-1]


def test_strata_numbered_within_areas_are_named_by_a_list(tmp_path):
    both = 'columns.stratum = ["Location", "stratum"]'
    copied("strata-within-areas", tmp_path)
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
