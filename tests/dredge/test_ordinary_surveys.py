"""Surveys with no catchability, with seasons, with thin strata, or with no tows at all."""

import shutil
import warnings

import pandas as pd
import pytest
from support import QUICK, ROOT, bluecrab, outside, prose, result, write

from bluecrab import DataWarning, InputError, dredge, figures, survey
from bluecrab.tables import Data

CASES = ROOT / "tests" / "cases"
GEORGES_BANK = """
[tables.tows]
file = "yellowtail_tows.csv"
columns = { catch = "CATCH_NO_CAL" }
codes = { catch = { "" = 0 } }
[tables.strata]
file = "yellowtail_strata.csv"
columns = { area_km2 = "stratum_area" }
multiply = { area_km2 = 3.429904 }
"""
PAMLICO = """
[tables.tows]
file = "pamlico_blue_crab_tows.csv"
columns = { station = "Stationcode", catch = "Numbertotal_new" }
fixed = { stratum = "Sound" }
[tables.strata]
fixed = { stratum = "Sound", area_km2 = 1 }
"""


def case(name, **settings):
    return survey.Estimates(Data(CASES / name, settings))


def as_saved(folder, layout, *files):
    for name in files:
        shutil.copy(outside(name), folder)
    (folder / "bluecrab.toml").write_text(layout, encoding="utf-8")
    return survey.Estimates(Data(folder))


def test_georges_bank_gives_the_autumn_index_with_an_error_in_every_year(tmp_path):
    estimates = as_saved(tmp_path, GEORGES_BANK, "yellowtail_tows.csv", "yellowtail_strata.csv")
    with warnings.catch_warnings(record=True, action="always") as caught:
        index = estimates.index
    assert sum("one station" in str(warning.message) for warning in caught) == 1
    fall, known = index.query("season == 'FALL'"), pd.read_csv(outside("yellowtail_fall_index.csv"))
    assert fall["index"].tolist() == pytest.approx(known["mean_per_tow"].tolist(), rel=1e-7)
    has_se = known["se"].notna().to_numpy()
    assert (len(fall), has_se.sum()) == (55, 29)
    assert fall["se"][has_se].tolist() == pytest.approx(known["se"].dropna().tolist(), rel=1e-7)
    assert ((fall["lower"] < fall["index"]) & (fall["index"] < fall["upper"])).all()
    partial = index.query("area_share < 1")
    assert partial[["year", "season"]].to_numpy().tolist() == [[1981, "SPRING"], [1990, "SPRING"]]
    assert estimates.abundance.empty


def test_pamlico_sound_has_a_spring_and_an_autumn_index(tmp_path):
    index = as_saved(tmp_path, PAMLICO, "pamlico_blue_crab_tows.csv").index
    latest = index.query("year == 2017").set_index("season")["index"]
    assert latest.round(2).to_dict() == {"Spring": 86.80, "Fall": 1.16}
    assert dredge.trends(index)["season"].tolist() == ["Fall", "Spring"]
    legend = figures.dredge.index(index).legends[0]
    assert [text.get_text() for text in legend.texts] == ["Fall", "Spring"]


def test_tows_alone_give_an_index_and_never_an_abundance():
    estimates = case("index-only-survey", extend_series="yes", female_threshold_millions=1)
    variance = (100 / 110) ** 2 * 4.5 / 2 + (10 / 110) ** 2 * 0.5 / 2
    assert estimates.index[["index", "se"]].iloc[0].tolist() == pytest.approx([2.5, variance**0.5])
    assert survey.status(estimates.data, estimates.annual, of="tows").empty
    assert survey.fishing(estimates.data, estimates.annual, of="tows").empty
    with pytest.raises(InputError, match="abundance needs"):
        survey.from_tows(estimates.data)
    with pytest.warns(DataWarning, match="give only an index"):
        assert survey.series(estimates.data)["year"].max() == 2026


def test_each_season_has_its_own_abundance_and_one_is_judged(tmp_path):
    shutil.copytree(CASES / "two-seasons-pooled", tmp_path, dirs_exist_ok=True)
    tows = pd.read_csv(tmp_path / "tows.csv").assign(season=["June"] * 3 + ["September"] * 3)
    tows.assign(station=list("abcabc")).to_csv(tmp_path / "tows.csv", index=False)
    both = survey.Estimates(Data(tmp_path))
    assert both.abundance["abundance"].tolist() == pytest.approx([40e6, 4e6])
    with pytest.warns(DataWarning, match="several seasons: June, September.*use June"):
        assert both.annual["season"].tolist() == ["June"]
    assert dredge.annual(both.abundance, season="september")["abundance"].item() == pytest.approx(
        4e6
    )
    with pytest.raises(InputError, match=r"'May' is not among.*June, September"):
        dredge.annual(both.abundance, season="May")


def test_one_tow_in_a_stratum_leaves_limits_and_one_warning():
    with warnings.catch_warnings(record=True, action="always") as caught:
        row = case("one-tow-stratum").abundance.iloc[0]
    assert row["lower"] < row["abundance"] == pytest.approx(5.6e6)
    assert sum("Stratum S" in str(warning.message) for warning in caught) == 1


def test_a_year_that_missed_a_stratum_is_marked_and_is_not_judged():
    with pytest.warns(DataWarning, match="in 2031. Stratum N has no tows.*is 9.1% of the area"):
        table = case("unsampled-stratum").abundance
    assert table["abundance"].tolist() == pytest.approx([5.5e6, 0.5e6])
    assert table["area_share"].tolist() == pytest.approx([1, 1 / 11])
    assert dredge.trends(table).empty
    assert dredge.status(table.assign(group="female_age1plus"))["year"].tolist() == [2030]
    landed = table[["year", "group"]].assign(crabs=1e5)
    assert dredge.exploitation(table, landed)["year"].tolist() == [2030]
    assert dredge.year_to_year(table).empty


def test_a_subsample_is_raised_to_the_catch():
    with pytest.warns(DataWarning, match="raised to its catch"):
        crabs = survey.from_tows(Data(CASES / "measured-subsample", {"adult_width_mm": 60}))
    crabs = crabs.set_index("group")["abundance"]
    assert (crabs["total"], crabs["age0"] + crabs["age1plus"]) == pytest.approx((70e6, 70e6))


def test_depletion_alone_gives_q_and_the_starting_number():
    estimates = case("depletion-alone", depletion_method="leslie")
    assert estimates.experiments[["q", "N0"]].iloc[0].tolist() == pytest.approx([0.5, 160])
    assert (len(estimates.index), len(estimates.abundance)) == (0, 0)


def test_adults_need_not_be_sexed(tmp_path):
    text = "year,juvenile_millions,adult_millions / 2030,5,3"
    with warnings.catch_warnings(action="error"):
        stock = survey.series(Data(write(tmp_path, survey_series=text)))
    found = stock.set_index("group")["abundance"].to_dict()
    assert found == {"total": 8e6, "age0": 5e6, "age1plus": 3e6}


def test_a_series_that_is_an_index_is_not_judged():
    series = survey.series(data := Data())
    assert len(survey.counts(data, series)) == len(series)
    with pytest.warns(DataWarning, match="taken as an index"):
        stock = survey.counts(Data(None, {"catchability_ratio": 0.5}), series)
    assert (len(survey.status(data, stock)), len(survey.fishing(data, stock))) == (0, 0)


def run(name, out, *options):
    bluecrab("run", "dredge", "--data", CASES / name, "--out", out, *QUICK, *options)
    return {file.stem for file in (out / "results").glob("*.csv")}


@pytest.mark.slow
def test_the_chapter_saves_the_tows_own_status(tmp_path):
    bays = "-p", "dredge_width_m", 1.83, "-p", "adult_width_mm", 60
    run("own-tows-only", tmp_path, *bays, "-p", "female_threshold_millions", 20)
    row = result(tmp_path, "stock_status_tows").iloc[0]
    assert row["lower"] < row["adult_females"] == pytest.approx(12.02e6, rel=1e-3)
    assert (row["status"], row["source"]) == ("below the threshold", "yours")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "file", "sentence"),
    [
        ("index-only-survey", "survey_index", "your tows give a mean catch per tow of 2.50"),
        ("depletion-alone", "depletion_experiments", "it held about 160 at first"),
    ],
)
def test_the_chapter_gives_what_it_can_and_no_abundance(name, file, sentence, tmp_path):
    files = run(name, tmp_path)
    assert file in files
    assert not files & {"abundance", "stock_status_tows", "catchability"}
    assert sentence in prose(tmp_path, "dredge")
