"""The profile, the retrospective, the hindcast, and the tables that go in and out."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from worlds.stock import simulate

from bluecrab import dredge, stock


def known(seed=1, **design):
    return simulate(np.random.default_rng(seed), **design)


def test_precise_counts_find_M_and_noisy_ones_do_not():
    precise = stock.profile(stock.fit(known(M=0.6, adult_cv=0.002, juvenile_cv=0.002)))
    assert precise.loc[~precise["rejected"], "M"].tolist() == [0.6]
    noisy = stock.profile(stock.fit(known(M=0.6)))
    assert np.ptp(noisy.loc[~noisy["rejected"], "M"]) > 0.5


def test_the_retrospective_is_the_fit_to_fewer_years():
    true = known(years=11)
    table = stock.retrospective(stock.fit(true, M=0.7), peels=5)
    assert set(table["last_year"]) == {2008, 2009, 2010, 2011}
    shorter = stock.fit(true[:9], M=0.7).of("abundance")["estimate"]
    np.testing.assert_allclose(table.query("last_year == 2009")["abundance"], shorter)


def test_mohns_rho_by_hand():
    rows = [(3, 1, 100), (3, 2, 200), (3, 3, 50), (2, 1, 999), (2, 2, 260), (1, 1, 90)]
    table = pd.DataFrame(rows, columns=["last_year", "year", "abundance"])
    assert stock.mohns_rho(table) == pytest.approx((0.3 - 0.1) / 2)
    assert np.isnan(stock.mohns_rho(table[:3]))


def test_with_exact_counts_the_hindcast_knows_all_but_the_catch():
    true = known(adult_cv=0, juvenile_cv=0)
    table = stock.hindcast(stock.fit(true))
    np.testing.assert_allclose(table["model_given_catch"], true["adults"][8:], rtol=1e-6)
    last_u = (true["catch"] / true["abundance"]).shift()
    left = true["abundance"] * (np.exp(-0.9) - last_u * np.exp(-0.45))
    np.testing.assert_allclose(table["stock_model"], left[7:-1], rtol=1e-6)
    np.testing.assert_allclose(table["naive"], true["adults"][7:-1])


def test_a_hindcast_does_not_see_the_future():
    true = known(years=12)
    other = true.copy()
    other.loc[10:, ["juveniles", "adults"]] *= 1.5
    other.loc[9:, "catch"] *= 0.5
    first, second = (stock.hindcast(stock.fit(t)).set_index("year") for t in (true, other))
    blind = ["naive", "stock_model", "mean_so_far"]
    np.testing.assert_allclose(first.loc[2011, blind], second.loc[2011, blind], rtol=1e-5)


def test_skill_by_hand():
    table = pd.DataFrame({"observed": 10, "naive": [14, 4, 12], "stock_model": [11, 8, 13]})
    found = stock.skill(table.assign(model_given_catch=10, mean_so_far=2))
    assert found["mase"].tolist() == pytest.approx([0.5, 0, 2])
    test = stats.ttest_rel([1, 2, 3], [4, 6, 2], alternative="less")
    assert found["p_value"][0] == pytest.approx(test.pvalue)


def test_the_shortest_series_has_no_hindcast():
    assert stock.skill(stock.hindcast(stock.fit(known(years=8))))["mase"].isna().all()


def test_series_and_rates_by_hand():
    """Half die in each half-year, and 120 of 400 are taken between: 800 crabs leave 140."""
    survey = pd.DataFrame({"year": range(2000, 2011), "total_millions": 470.0}).assign(
        juvenile_millions=330.0, adult_female_millions=90.0, adult_male_millions=50.0
    )
    landings = pd.DataFrame({"year": range(1995, 2009), "crabs": 100e6})
    abundance, landed = dredge.series_abundance(survey), dredge.crabs_landed(landings)
    series = stock.series(abundance, landed, recreational_share=0.2)
    assert series["year"].tolist() == list(range(2000, 2010))
    fit = stock.fit(series, M=np.log(4))
    assert fit.juvenile_catchability == pytest.approx(330 / 660)
    rates = stock.exploitation_rates(fit, dredge.exploitation(abundance, landed), landings)
    expected = [2000, 100 / 470, 120 / 470, 120 / 800, 120 / 800, np.nan]
    assert rates.iloc[0].tolist() == pytest.approx(expected, nan_ok=True)
