"""The catch-survey model against outside data, known stocks and an independent fit."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import outside
from worlds.stock import simulate

from bluecrab import DataWarning, InputError, stock


def known(seed=1, **design):
    return simulate(np.random.default_rng(seed), **design)


def exact(**design):
    return known(adult_cv=0, juvenile_cv=0, **design)


def test_northern_shrimp_of_fishmethods():
    shrimp = pd.read_csv(outside("northern_shrimp.csv"))
    shrimp = shrimp.rename(columns={"r": "juveniles", "n": "adults", "C": "catch"})
    fit = stock.fit(shrimp, M=0.25, catchability_ratio=0.9)
    assert fit.adult_catchability == pytest.approx(0.683229, abs=5e-7)
    assert fit.sum_of_squares == pytest.approx(4.748125, abs=5e-7)
    assert fit.of("adults")["estimate"][1985] == pytest.approx(788.671, abs=5e-4)


@pytest.mark.parametrize(("years", "M", "q"), [(8, 0.9, 0.4), (30, 0.2, 0.9), (60, 1.6, 0.15)])
def test_exact_counts_give_back_the_stock(years, M, q):
    true = exact(years=years, M=M, q=q, heaviest=0.4)
    fit = stock.fit(true.sample(frac=1, random_state=0), M=M)
    assert fit.juvenile_catchability == pytest.approx(q)
    for quantity in ("adults", "recruits", "abundance"):
        np.testing.assert_allclose(fit.of(quantity)["estimate"], true[quantity], rtol=1e-6)
    np.testing.assert_allclose(fit.of("u")["estimate"], true["catch"] / true["abundance"], 1e-6)
    Z = np.log(true["abundance"] / true["adults"].shift(-1))
    np.testing.assert_allclose(fit.of("F")["estimate"].iloc[:-1], Z.iloc[:-1] - M, rtol=1e-5)


@pytest.mark.parametrize("unit", [1e-9, 0.3, 1e3])
def test_relative_counts_in_any_unit(unit):
    true = exact()
    indices = true.assign(adults=true["adults"] * unit, juveniles=true["juveniles"] * unit)
    fit = stock.fit(indices, catchability_ratio=0.4)
    assert fit.adult_catchability == pytest.approx(unit)
    np.testing.assert_allclose(fit.of("abundance")["estimate"], true["abundance"], rtol=1e-6)


@pytest.mark.parametrize("weight", [1, 0.25])
def test_estimates_and_limits_match_curve_fit(weight):
    """Here the unknowns are each year's abundance, so that its limits need no delta method."""
    true = known(years=12)
    catch = true["catch"].to_numpy()

    def log_counts(_, log_q, log_first, *log_crabs):
        crabs = np.exp(log_crabs)
        adults = np.append(np.exp(log_first), (crabs * np.exp(-0.9) - catch * np.exp(-0.45))[:-1])
        return np.append(np.log(adults), log_q + np.log(crabs - adults))

    counts = np.log([*true["adults"], *true["juveniles"]])
    start = np.log([0.4, 200e6, *true["abundance"]])
    sigma = np.repeat([1, weight**-0.5], 12)
    best, covariance = optimize.curve_fit(log_counts, None, counts, start, sigma, ftol=1e-13)
    reach = stats.t.ppf(0.975, 10) * np.sqrt(np.diag(covariance))
    expected = np.exp([best, best - reach, best + reach]).T
    fit = stock.fit(true, juvenile_weight=weight)
    np.testing.assert_allclose(fit.parameters.iloc[0, 1:].astype(float), expected[0], rtol=1e-4)
    np.testing.assert_allclose(fit.of("adults").iloc[0], expected[1], rtol=1e-4)
    np.testing.assert_allclose(fit.of("abundance"), expected[2:], rtol=1e-4)
    np.testing.assert_allclose(fit.of("u")["upper"], catch / expected[2:, 1], rtol=1e-4)
    np.testing.assert_allclose(fit.residuals["residual"], counts - log_counts(0, *best), atol=1e-4)


def in_2010(table, column, value):
    return table.assign(**{column: table[column].mask(table["year"] == 2010, value)})


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda t: t[:7], "needs 8 years.*have 7"),
        (lambda t: t[:0], "have 0"),
        (lambda t: t[2:14].query("year != 2010"), "no gap in the landings.*have 7"),
        (lambda t: in_2010(t[3:14], "catch", np.nan), "no gap in the landings.*have 7"),
        (lambda t: in_2010(t, "juveniles", 0), "is 0 in 2010"),
        (lambda t: in_2010(t, "catch", -1), "catch must be zero or more"),
        (lambda t: in_2010(t, "year", 2011), "repeats 2011"),
        (lambda t: in_2010(t, "catch", 3e9), "catch of 2010 is larger than the stock"),
        (lambda t: t.assign(catch=t["catch"] * 10), "times all the crabs"),
        (lambda t: t.assign(catch=t["catch"] * 1e6), "times all the crabs"),
        (lambda t: t.drop(columns="adults"), "no column adults"),
        (lambda t: t[:9].assign(catch=0, adults=1e8 * 0.1 ** np.arange(9)), "catchability"),
    ],
)
def test_a_reason_in_place_of_a_number(change, reason):
    with pytest.raises(InputError, match=reason):
        stock.fit(change(known()))


def test_relative_counts_without_a_catch_have_no_scale():
    with pytest.raises(InputError, match="catchability"):
        stock.fit(known().assign(catch=0), catchability_ratio=0.4)


def test_a_catchability_above_one_is_left_out():
    with pytest.warns(DataWarning, match="Left out: .*more juveniles than"):
        assert stock.assess(known(q=1, M=1.2), M=0.3) is None


def test_assess_gives_a_reason_and_no_fit():
    with pytest.warns(DataWarning, match="Left out: .*needs 8 years"):
        assert stock.assess(known(years=7)) is None
    with pytest.raises(InputError, match="M must be"):
        stock.assess(known(), M=-1)


def test_assess_gives_no_warning_for_a_possible_fit(recwarn):
    assert stock.assess(known()) and stock.assess(known(), M=0.8)
    assert not recwarn
