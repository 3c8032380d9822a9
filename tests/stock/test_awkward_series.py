"""Heavy fishing, missed surveys, gaps, unsexed adults, an index, and errors that last."""

import shutil

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import ROOT, outside
from worlds.stock import simulate

from bluecrab import DataWarning, InputError, dredge, stock, survey, what_if
from bluecrab.errors import quietly
from bluecrab.tables import Data

pytestmark = pytest.mark.filterwarnings("error")
CASES = ROOT / "tests" / "cases"


def known(seed=1, **design):
    return simulate(np.random.default_rng(seed), **design)


def case(name, share=0.08, **parameters):
    data = Data(CASES / name, parameters)
    counts, landed = dredge.series_abundance(data["survey_series"]), data["landings"]
    return stock.series(counts, dredge.crabs_landed(landed), recreational_share=share)


def by_curve_fit(series, M=0.9):
    """The catchability with its limits, and each u, with the recruits as the unknowns."""
    juveniles, adults, catch = series[["juveniles", "adults", "catch"]].to_numpy(float).T
    counts = np.log(np.append(adults, juveniles))
    seen = np.isfinite(counts)

    def winters(first, recruits):
        N = [first]
        for R, C in zip(recruits[:-1], catch[:-1], strict=True):
            N.append((N[-1] + R) * np.exp(-M) - C * np.exp(-M / 2))
        return np.maximum(N, 1)

    def log_counts(_, *logs):
        q, first, *recruits = np.exp(logs)
        return np.log(np.append(winters(first, recruits), q * np.array(recruits)))[seen]

    start = np.log([0.4, adults[0], *(1.6 * np.nan_to_num(catch) + 1.5 * np.nanmean(adults))])
    best, covariance = optimize.curve_fit(log_counts, None, counts[seen], start, ftol=1e-13)
    reach = stats.t.ppf(0.975, seen.sum() - len(best)) * np.sqrt(covariance[0, 0])
    _, first, *recruits = np.exp(best)
    return np.exp(best[0] + reach * np.array([0, -1, 1])), catch / (
        winters(first, recruits) + recruits
    )


def agrees_with_curve_fit(fit):
    q, u = by_curve_fit(fit.series, fit.M)
    np.testing.assert_allclose(fit.parameters.iloc[0, 1:].astype(float), q, rtol=1e-3)
    possible = np.where(u < np.exp(-fit.M / 2), u, np.nan)[fit.series["catch"].notna()]
    np.testing.assert_allclose(fit.of("u")["estimate"], possible, rtol=1e-3)


def test_heavy_fishing_blanks_only_the_last_year():
    with pytest.warns(DataWarning, match="Left out: .* u and F for 2059"):
        fit = stock.assess(case("heavy-fishing", share=0))
    assert fit.parameters.iloc[0, 1:].tolist() == pytest.approx([0.43, 0.38, 0.48], abs=0.005)
    blank = fit.estimates[fit.estimates["estimate"].isna()]
    assert blank[["year", "quantity"]].to_numpy().tolist() == [
        [2059, name] for name in ("recruits", "abundance", "u", "F")
    ]
    assert fit.of("u")["upper"].max() <= 1
    agrees_with_curve_fit(fit)


def test_a_catch_beyond_the_count_is_fitted():
    true = known(lightest=0.8, heaviest=0.95, adult_cv=0, juvenile_cv=0)
    assert true["catch"].sum() > true[["juveniles", "adults"]].sum(axis=None)
    assert stock.fit(true).juvenile_catchability == pytest.approx(0.4)


def test_one_catch_beyond_its_stock_is_named():
    true = known()
    true.loc[9, "catch"] = 2 * true.loc[9, "abundance"]
    with pytest.warns(DataWarning, match="Left out: .*catch of 2010 is larger"):
        assert stock.assess(true) is None


@pytest.mark.parametrize(
    ("name", "warning", "first", "last", "q", "u"),
    [
        ("missed-survey", "adults in 2021", 2008, 2026, 0.542, 0.261),
        ("landings-gap", "2030 to 2042.*gap at 2042 to 2044", 2030, 2042, 0.467, 0.326),
    ],
)
def test_a_series_with_a_hole(name, warning, first, last, q, u):
    with pytest.warns(DataWarning, match=warning):
        fit = stock.assess(case(name))
    assert fit.series["year"].tolist() == list(range(first, last + 1))
    agrees_with_curve_fit(fit)
    with quietly():  # q and u are known for the years that have a catch
        shorter = stock.fit(fit.series[:-1])
    assert shorter.juvenile_catchability == pytest.approx(q, abs=5e-4)
    assert shorter.of("u")["estimate"][last - 1] == pytest.approx(u, abs=5e-4)


@pytest.mark.parametrize(("gap", "years"), [(2010, (2011, 2030)), (2025, (2001, 2025))])
def test_the_latest_run_that_is_long_enough_is_fitted(gap, years):
    true = known()
    with pytest.warns(DataWarning, match=f"{years[0]} to {years[1]}.*gap at {gap}"):
        fit = stock.fit(true.assign(catch=true["catch"].mask(true["year"] == gap)))
    assert tuple(fit.series["year"].iloc[[0, -1]]) == years


@pytest.mark.parametrize("ratio", [None, 0.4])
def test_missed_surveys_are_bridged_where_a_count_bears_on_them(ratio):
    true = known(missed=[3, 10, 11, 28], adult_cv=0, juvenile_cv=0).set_index("year")
    with pytest.warns(DataWarning, match="2004, 2011, 2012 and 2029"):
        fit = stock.fit(true.reset_index(), catchability_ratio=ratio)
    found = fit.of("abundance")["estimate"]
    # 2012's stock became 2013's adults, but nothing says how large 2011's was.
    np.testing.assert_allclose(found, true["abundance"].mask(true.index == 2011), rtol=1e-6)
    assert fit.of("recruits")["estimate"].isna().loc[lambda s: s].index.tolist() == [2011, 2012]

    past = stock.hindcast(fit).set_index("year")
    assert set(range(2010, 2031)) - set(past.index) == {2011, 2012, 2013, 2029, 2030}
    np.testing.assert_allclose(past["model_given_catch"], true["adults"][past.index], rtol=1e-5)
    assert set(stock.retrospective(fit, peels=2)["last_year"]) == {2027, 2028, 2030}
    mean_u = (true["catch"] / true["abundance"]).drop(2011).mean()
    assert stock.profile(fit, 0.9)["mean_u"].item() == pytest.approx(mean_u)


def test_a_survey_every_other_year_cannot_be_fitted():
    with pytest.warns(DataWarning), pytest.raises(InputError, match="consecutive years"):
        stock.fit(known(missed=range(1, 30, 2)))


def test_adults_that_are_not_sexed():
    fit = stock.assess(case("series-without-sexes"))
    assert fit.juvenile_catchability == pytest.approx(0.470, abs=5e-4)
    assert fit.of("u")["estimate"][2045] == pytest.approx(0.292, abs=5e-4)
    agrees_with_curve_fit(fit)


def test_an_index_needs_its_ratio_and_is_not_set_against_the_landings():
    series = case("relative-index", catchability_ratio=0.47)
    with pytest.raises(InputError, match="set catchability_ratio"):
        stock.fit(series)
    fit = stock.assess(series, catchability_ratio=0.47)
    assert fit.adult_catchability == pytest.approx(0.01, rel=0.01)
    assert fit.of("u")["estimate"][2045] == pytest.approx(0.292, abs=1e-3)
    frames = what_if.natural_mortality(fit).query("setting == 0.9")
    np.testing.assert_allclose(frames["estimate"], fit.of("u")["estimate"])
    naive = pd.DataFrame({"year": series["year"], "group": "total", "u": 50.0, "abundance": 1e6})
    rates = stock.exploitation_rates(fit, naive, pd.DataFrame())
    assert rates[["sharov", "with_recreation"]].isna().all(axis=None)


@pytest.mark.parametrize("memory", [0, 0.6])
def test_a_long_series_gives_back_the_correlation_of_its_errors(memory):
    fit = stock.fit(known(years=400, memory=memory, adult_cv=0.2, juvenile_cv=0.2))
    found = stock.correlation(fit).iloc[0]
    assert found["correlation"] == pytest.approx(memory, abs=0.1)
    assert (found["p_value"] < 0.05) == (memory > 0)
    same = stock.fit(known(years=400, adult_cv=0.2, juvenile_cv=0.2))
    wider = np.log(found["upper"] / found["lower"]) / np.ptp(np.log([*same.parameters.iloc[0, 2:]]))
    assert wider == pytest.approx(np.sqrt((1 + memory) / (1 - memory)), rel=0.2)


def test_errors_that_last_widen_every_limit():
    given = {"stock_mortality": 0.9, "recreational_share": 0}
    with pytest.warns(DataWarning, match="run together.*widened"):
        fit = survey.stock_model(Data(CASES / "stock-correlated", given)).fit
    (q, *plain), u = by_curve_fit(fit.series)
    assert plain == pytest.approx([0.429, 0.459], abs=5e-4)
    assert fit.parameters.iloc[0, 1:].tolist() == pytest.approx([q, 0.419, 0.470], abs=5e-4)
    np.testing.assert_allclose(fit.of("u")["estimate"], u, rtol=1e-3)


@pytest.mark.parametrize("given", [{}, {"stock_mortality": 0.3}, {"recreational_share": 0}])
def test_another_stock_needs_each_of_its_constants(given):
    missing = " and ".join(n for n in ("stock_mortality", "recreational_share") if n not in given)
    with pytest.warns(DataWarning, match=f"Left out: The stock model.* set {missing} in") as said:
        model = survey.stock_model(Data(CASES / "lower-M", given))
    assert model.source == "yours"
    assert (model.fit, len(said)) == (None, 1)
    assert len(model.series) == 17 * ("recreational_share" in given)


def test_another_stock_with_its_constants():
    data = Data(CASES / "lower-M", {"stock_mortality": 0.3, "recreational_share": 0})
    fit = survey.stock_model(data).fit
    agrees_with_curve_fit(fit)
    assert fit.of("abundance")["lower"][2026] < 16.1e6 < fit.of("abundance")["upper"][2026]


def test_weighed_landings_need_the_weight(tmp_path):
    shutil.copytree(CASES / "lower-M", tmp_path, dirs_exist_ok=True)
    crabs = pd.read_csv(tmp_path / "landings.csv", index_col="year")["crabs"]
    (crabs / 2000).rename("tonnes").to_csv(tmp_path / "landings.csv")
    given = {"stock_mortality": 0.3, "recreational_share": 0}
    with pytest.warns(DataWarning, match="set mean_weight_g in"):
        assert survey.stock_model(Data(tmp_path, given)).series.empty
    model = survey.stock_model(Data(tmp_path, given | {"mean_weight_g": 500}))
    np.testing.assert_allclose(model.series["catch"], crabs)


def tanner_crab():
    names = ["year", "juveniles", "adults", "catch", "agency"]
    return pd.read_csv(outside("tanner_crab_series.csv"), header=0, names=names)


def test_tanner_crab_has_no_last_year_that_its_counts_cannot_supply():
    with pytest.warns(DataWarning) as said:
        fit = stock.assess(tanner_crab()[:-1], M=0.3, catchability_ratio=1)
    assert any("u and F for 2020" in str(each.message) for each in said)
    assert fit.by_year().set_index("year").loc[2020].isna().all()
    assert np.isnan(stock.retrospective(fit).query("year == 2020")["abundance"]).all()


def test_tanner_crab_uses_the_survey_after_its_last_catch(tmp_path):
    crab = tanner_crab().set_index("year")
    counts = crab[["juveniles", "adults"]].set_axis(["juvenile_millions", "adult_millions"], axis=1)
    counts.to_csv(tmp_path / "survey_series.csv")
    crab["catch"].rename("crabs").to_csv(tmp_path / "landings.csv")  # 2021 is blank
    given = {"stock_mortality": 0.3, "recreational_share": 0, "catchability_ratio": 1}
    with quietly():
        fit = survey.stock_model(Data(tmp_path, given)).fit
    u, latest = fit.of("u")["estimate"], fit.of("abundance").loc[2021]
    assert (u.index[-1], u[2020]) == (2020, pytest.approx(0.67, abs=0.005))  # by a separate fit
    assert u.mean() == pytest.approx(0.68, abs=0.05)  # the agency's
    assert latest["lower"] < crab["agency"][2021] < latest["upper"]


@pytest.mark.parametrize("missed", [[], [28]])
def test_the_survey_after_the_last_catch_gives_the_stock_and_no_rate(missed):
    true = known(adult_cv=0, juvenile_cv=0, missed=missed)
    with quietly():
        fit = stock.fit(true.assign(catch=true["catch"][:-1]))
    np.testing.assert_allclose(fit.of("abundance")["estimate"], true["abundance"], rtol=1e-6)
    np.testing.assert_allclose(fit.of("u")["estimate"], true.eval("catch / abundance")[:-1], 1e-6)


def test_only_the_latest_landings_may_be_blank(tmp_path):
    with quietly():
        data = Data(CASES / "blank-landings-year", {"mean_weight_g": 150})
        rates = survey.fishing(data, survey.series(data)).query("group == 'total'").iloc[-1]
    assert (rates["year"], rates["u"]) == (2023, pytest.approx(7988069 * 453.59237 / 150 / 93e6))
    (tmp_path / "landings.csv").write_text("year,crabs\n2030,5000\n2031,\n2032,6000\n")
    with pytest.raises(InputError, match="needs exactly one of"):
        Data(tmp_path)["landings"]
