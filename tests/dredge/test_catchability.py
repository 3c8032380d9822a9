import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize_scalar
from statsmodels.formula.api import ols
from statsmodels.stats.anova import anova_lm
from support import outside

from bluecrab import DataWarning, InputError, dredge
from bluecrab.tables import printed

METHODS = ["regression", "leslie", "removal"]


def experiment(catch, method):
    passes = pd.DataFrame({"catch": catch, "pass": range(1, len(catch) + 1)})
    return dredge.depletion(
        passes.assign(year=2030, vessel="V", experiment="1"), method=method
    ).iloc[0]


def test_fischler_1965_blue_crabs():
    table = pd.read_csv(outside("depletion_blue_crab.csv"))
    q, start = dredge.leslie(table["catch"], table["effort"])
    assert (round(q, 6), round(start)) == (0.000563, 329_426)


def test_ricker_1975_smallmouth_bass():
    table = pd.read_csv(outside("depletion_smallmouth_bass.csv"))
    q, start = dredge.leslie(table["catch"], table["effort"], ricker=True)
    assert (round(7 * q, 5), round(start)) == (0.10676, 1078)


@pytest.mark.parametrize("method", METHODS)
def test_an_exact_decline_gives_its_q(method):
    row = experiment([256, 192, 144, 108, 81], method)
    assert row[["q", "N0"]].tolist() == pytest.approx([0.25, 1024])


def test_leslies_starting_number_is_where_the_line_meets_the_axis():
    slope, intercept = np.polyfit([0, 40, 71, 93], [40, 31, 22, 18], 1)
    assert experiment([40, 31, 22, 18], "leslie")["N0"] == pytest.approx(-intercept / slope)


def test_finneys_correction_removes_the_bias_of_back_transforming():
    rng, n = np.random.default_rng(1), 40_000
    catch = 100 * 0.7 ** np.arange(4) * rng.lognormal(0, 0.2, (n, 4))
    passes = pd.DataFrame({"catch": catch.ravel(), "pass": np.tile(range(4), n)})
    table = dredge.depletion(
        passes.assign(year=2030, vessel="V", experiment=np.repeat(range(n), 4)),
        method="regression",
    )
    uncorrected = 1 - np.exp(np.polyfit(range(4), np.log(catch).T, 1)[0]).mean()
    assert abs(table["q"].mean() - 0.3) < 0.001 < abs(uncorrected - 0.3)


@pytest.mark.parametrize("catch", [[40, 31, 22, 18], [5, 1, 0], [9, 0, 3, 0, 1]])
def test_removal_maximises_the_multinomial_likelihood(catch):
    def value(q):
        p = (1 - q) ** np.arange(len(catch))
        return -(catch @ np.log(p / p.sum()))

    best = minimize_scalar(value, bounds=(0.001, 0.999), options={"xatol": 1e-9})
    assert experiment(catch, "removal")["q"] == pytest.approx(best.x, abs=1e-6)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("catch", "flag", "has_q"),
    [
        ([5, 1, 0], "zero catch", True),
        ([0, 0, 0], "no crabs", False),
        ([60, 45, 130], "do not fall", False),
        ([7, 0, 0], "only one pass caught", False),
        ([7], "only one pass was made", False),
        ([8, 4], "two passes", True),
    ],
)
def test_awkward_series_are_flagged(method, catch, flag, has_q):
    row = experiment(catch, method)
    assert flag in row["flag"]
    assert 0 < row["q"] < 1 if has_q else np.isnan(row["q"])


@pytest.fixture
def experiments():
    rng = np.random.default_rng(3)
    table = pd.DataFrame(
        {"vessel": np.repeat(["V", "W"], 20), "year": np.tile(np.repeat(range(2030, 2034), 5), 2)}
    )
    return table.assign(
        liner=np.where((table["vessel"] == "V") & (table["year"] > 2031), "nylon", "wire"),
        q=rng.uniform(0.1, 0.4, 40),
        catch=rng.integers(10, 200, 40),
    )


def jackknife(statistic, table):
    left_out = np.array([statistic(table.drop(k)) for k in table.index])
    return statistic(table), np.sqrt((len(table) - 1) * left_out.var())


def weighted(table):
    return np.average(table["q"], weights=table["catch"])


def test_yearly_mean_and_jackknife_by_brute_force(experiments):
    row = dredge.yearly_catchability(experiments).iloc[0]
    assert (row["q"], row["se"]) == pytest.approx(jackknife(weighted, experiments.head(5)))


def test_periods_follow_the_liner(experiments):
    table = dredge.period_catchability(experiments, years=(2028, 2040))
    spans = table[["vessel", "first_year", "last_year"]].to_numpy().tolist()
    assert spans == [["V", 2028, 2031], ["V", 2032, 2040], ["W", 2028, 2040]]
    expected = jackknife(
        lambda t: np.mean([weighted(y) for _, y in t.groupby("year")]), experiments.head(10)
    )
    assert (table["q"][0], table["se"][0]) == pytest.approx(expected)


@pytest.mark.filterwarnings("ignore:The design matrix is rank")
def test_anova_matches_statsmodels(experiments):
    table = dredge.anova(experiments).set_index("term")
    additive = ols("q ~ C(vessel) + C(year) + C(liner) + catch", experiments).fit()
    full = ols("q ~ C(vessel) * C(year) + catch", experiments).fit()  # this absorbs the liner
    squares = anova_lm(additive, typ=2)["sum_sq"].to_numpy()[:4]
    assert table["sum_of_squares"].to_numpy()[:4] == pytest.approx(squares)
    assert table["f_ratio"]["year"] == pytest.approx(squares[1] / 3 / full.mse_resid)
    assert table["p_value"]["vessel × year"] == pytest.approx(full.compare_f_test(additive)[1])


@pytest.mark.parametrize("method", [*METHODS, "adjusted"])
@pytest.mark.parametrize("efforts", [[1, 1, 3], [0.5, 2, 1, 0.25], [2, 2, 2]])
@pytest.mark.parametrize("q", [0.05, 0.3, 0.7])
def test_expected_catches_give_their_q_at_any_effort(method, efforts, q):
    left = 1e9 * (1 - q) ** np.cumsum([0, *efforts])
    passes = pd.DataFrame({"catch": -np.diff(left), "effort": efforts, "pass": range(len(efforts))})
    table = dredge.depletion(passes.assign(year=2030, vessel="V", experiment="1"), method=method)
    assert table["q"].item() == pytest.approx(q, rel=1e-5)


def test_adjusting_removes_the_bias_of_small_experiments_and_the_se_is_their_scatter():
    rng, n, q = np.random.default_rng(2), 20_000, 0.15
    chances = q * (1 - q) ** np.arange(4)
    catch = rng.multinomial(40, [*chances, 1 - chances.sum()], n)[:, :4]
    passes = pd.DataFrame({"catch": catch.ravel(), "pass": np.tile(range(4), n)})
    passes = passes.assign(year=2030, vessel="V", experiment=np.repeat(range(n), 4))
    adjusted = dredge.depletion(passes)  # the default
    assert adjusted["q"].mean() == pytest.approx(q, abs=0.003)
    assert dredge.depletion(passes, method="removal")["q"].mean() > q + 0.02
    assert adjusted["se_counting"].mean() == pytest.approx(adjusted["q"].std(), rel=0.05)


def measured(**years):
    rows = [(int(year[1:]), q) for year, values in years.items() for q in values]
    return pd.DataFrame(rows, columns=["year", "q"]).assign(vessel="V", catch=100, se_counting=0.04)


def towed(year):
    return pd.DataFrame({"vessel": ["V"], "year": year})


def test_a_year_uses_its_own_experiments_with_students_t():
    table = measured(y2030=[0.1, 0.2, 0.3], y2031=[0.5, 0.6])
    row = dredge.survey_catchability(table, towed(2030)).iloc[0]
    se = 0.1 / 3**0.5
    assert row[["q", "se", "df"]].tolist() == pytest.approx([0.2, se, 2])
    assert row[["lower", "upper"]].tolist() == pytest.approx([0, 0.2 + 4.3027 * se], abs=1e-4)


def test_a_borrowed_q_carries_the_variance_between_years():
    table = measured(y2030=[0.09, 0.11], y2031=[0.19, 0.21], y2032=[0.29, 0.31])
    with pytest.warns(DataWarning, match="in 2033 is the mean of the liner's years"):
        row = dredge.survey_catchability(table, towed(2033)).iloc[0]
    variance = 0.01 / 3 + (0.01 - 0.01**2)
    assert row[["q", "se", "df"]].tolist() == pytest.approx([0.2, variance**0.5, 2])


def test_one_experiment_or_one_other_year_gives_a_q_with_no_error():
    for year, plots in ((2030, [0.2]), (2031, [0.1, 0.3])):
        row = dredge.survey_catchability(measured(y2030=plots), towed(year)).iloc[0]
        assert row["q"] == pytest.approx(0.2)
        assert row[["se", "lower", "upper"]].isna().all()


@pytest.mark.parametrize("year", [2030, 2032])
def test_sparse_plots_give_no_q_for_their_own_year_or_to_lend(year):
    plots = measured(y2030=[0.1, 0.3], y2031=[0.2, 0.3]).assign(catch=12)
    with pytest.warns(DataWarning, match=f"Left out: The q of 'V', and abundance, in {year}"):
        row = dredge.survey_catchability(plots, towed(year)).iloc[0]
    assert row[["q", "se", "lower", "upper", "q_unshrunk"]].isna().all()


def test_identical_experiments_do_not_make_q_certain():
    table = dredge.survey_catchability(measured(y2030=[0.2] * 4), towed(2030))
    assert table["se"].item() == pytest.approx(0.04 / 2)


def test_rising_catches_are_kept_but_a_steep_rise_is_warned_of_and_no_fall_is_an_error():
    with pytest.warns(DataWarning, match="rise by more than chance"):
        table = dredge.survey_catchability(measured(y2030=[0.4, 0.4, -0.2]), towed(2030))
    assert table["q"].item() == pytest.approx(0.2)
    with pytest.raises(InputError, match="vessel 'V' do not fall"):
        dredge.survey_catchability(measured(y2030=[0.1, -0.2]), towed(2030))


def test_the_balanced_anova_takes_the_largest_full_block_and_matches_statsmodels():
    yearly = printed("sharov_table2")
    table = dredge.balanced_anova(yearly)
    block = yearly.query("year <= 1996")  # three vessels by five years
    expected = anova_lm(ols("q ~ C(vessel) + C(year)", block).fit())
    found = table[["df", "sum_of_squares", "f_ratio", "p_value"]].to_numpy()
    assert found == pytest.approx(expected.drop(columns="mean_sq").to_numpy(), nan_ok=True)
    assert table["levels"][1] == "1992, 1993, 1994, 1995, 1996"
    assert dredge.balanced_anova(yearly.query("year == 1993")).empty
