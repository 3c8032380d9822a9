"""The chapter, run as a user runs it, on the bay and on data that it must refuse."""

import numpy as np
import pandas as pd
import pytest
from support import PUBLISHED, ROOT, bluecrab, outside, prose, result
from worlds.stock import simulate

from bluecrab import dredge, stock
from bluecrab.tables import Data


def folder(path, true):
    """A simulated stock as a user's two files. Its landings are 1/1.25 of the catch."""
    path.mkdir()
    juveniles, adults = true["juveniles"] / 1e6, true["adults"] / 1e6
    counts = {"total_millions": juveniles + adults, "juvenile_millions": juveniles}
    counts |= {"adult_female_millions": 0.6 * adults, "adult_male_millions": 0.4 * adults}
    true[["year"]].assign(**counts).dropna().to_csv(path / "survey_series.csv", index=False)
    landed = (true["catch"] / 1.25).round().astype(int)
    true[["year"]].assign(crabs=landed).to_csv(path / "landings.csv", index=False)
    return path


def test_the_figures_that_the_lesson_quotes_for_the_bay():
    counts = dredge.series_abundance(Data()["survey_series"])
    fit = stock.fit(stock.series(counts, dredge.crabs_landed(Data()["landings"])))
    survival = np.exp(-fit.M - fit.of("F")["estimate"].loc[2002:2004]).mean()
    text = " ".join((ROOT / "book" / "stock.md").read_text("utf-8").split())
    assert round(fit.juvenile_catchability, 1) == 0.4  # "about four in ten"
    assert f"fishing took about {fit.of('u')['estimate'].mean():.0%} of" in text
    assert f"about {survival:.0%} of crabs survived" in text


@pytest.mark.slow
def test_the_bay(tmp_path):
    bluecrab("run", "stock", "--out", tmp_path)
    series = pd.read_csv(PUBLISHED / "survey_series.csv").set_index("year").loc[:2020]
    pounds = pd.read_csv(PUBLISHED / "landings.csv")["pounds"]
    fitted_to = result(tmp_path, "stock_series")
    np.testing.assert_allclose(fitted_to["juveniles"], series["juvenile_millions"] * 1e6)
    np.testing.assert_allclose(fitted_to["catch"][:-1], pounds * 453.59237 / 150 * 1.08)
    q = result(tmp_path, "stock_parameters").set_index("parameter").loc["juvenile_catchability"]
    assert q["estimate"] == pytest.approx(0.39, abs=0.005)  # by a separate fit of the same series
    for words in ("covers 1990 to 2020", "At the survey of 2020", "not shown to beat"):
        assert words in prose(tmp_path, "stock")


@pytest.mark.slow
def test_another_stock_with_its_own_parameters(tmp_path):
    true = simulate(np.random.default_rng(1), years=8, M=0.5, q=0.7, adult_cv=0, juvenile_cv=0)
    options = ["-p", "stock_mortality", "0.5", "-p", "recreational_share", "0.25"]
    bluecrab("run", "stock", "--data", folder(tmp_path / "in", true), "--out", tmp_path, *options)
    found = result(tmp_path, "stock_estimates").query("quantity == 'abundance'")
    np.testing.assert_allclose(found["estimate"], true["abundance"], rtol=1e-5)
    assert set(found["source"]) == {"yours"}


@pytest.mark.slow
def test_the_bays_landings_give_another_stock_a_reason_and_no_number(tmp_path):
    data = folder(tmp_path / "in", simulate(np.random.default_rng(1)))
    (data / "landings.csv").unlink()
    done = bluecrab("run", "stock", "--data", data, "--out", tmp_path)
    assert "your own landings.csv" in done.stdout + done.stderr
    assert not (tmp_path / "results" / "stock_parameters.csv").exists()


@pytest.mark.slow
def test_a_gap_and_two_missed_surveys(tmp_path):
    true = simulate(np.random.default_rng(1), missed=[19, 20]).query("year != 2010")
    data = folder(tmp_path / "in", true)
    options = ["-p", "stock_mortality", "0.9", "-p", "recreational_share", "0.25"]
    done = bluecrab("run", "stock", "--data", data, "--out", tmp_path, *options)
    for words in ("gap at 2010", "outside 2011 to 2030", "in 2020 and 2021"):
        assert words in " ".join((done.stdout + done.stderr).split())
    u = result(tmp_path, "stock_estimates").query("quantity == 'u'").dropna()
    assert set(u["year"]) == set(range(2011, 2031)) - {2020}


@pytest.mark.slow
def test_the_northern_shrimp_are_fitted_as_an_index(tmp_path):
    shrimp, data = pd.read_csv(outside("northern_shrimp.csv")).set_index("year"), tmp_path / "in"
    data.mkdir()
    names = {"r": "juvenile_millions", "n": "adult_millions"}
    shrimp[list(names)].rename(columns=names).to_csv(data / "survey_series.csv")
    (shrimp["C"] * 1e6).round().rename("crabs").to_csv(data / "landings.csv")
    chosen = {"stock_mortality": 0.25, "recreational_share": 0, "catchability_ratio": 0.9}
    options = [word for name, value in chosen.items() for word in ("-p", name, value)]
    bluecrab("run", "stock", "--data", data, "--out", tmp_path, *options)
    found = result(tmp_path, "stock_parameters").set_index("parameter")["estimate"]
    assert found["adult_catchability"] == pytest.approx(0.683229, abs=5e-7)
    assert result(tmp_path, "stock_estimates")["estimate"][0] == pytest.approx(788.671e6, rel=1e-6)
