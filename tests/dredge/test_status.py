import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.formula.api import ols

from bluecrab import dredge, survey
from bluecrab.tables import Data


def test_mann_kendall_with_ties_matches_scipy():
    values = [3, 5, 5, 4, 8, 8, 8, 7, 9, 12, 9]
    trend = dredge.mann_kendall(values)
    p = stats.kendalltau(range(11), values, method="asymptotic").pvalue
    score = stats.norm.isf(p / 2)  # SciPy makes no continuity correction
    assert trend.S / trend.variance**0.5 == pytest.approx(score)
    assert score * (trend.S - 1) / trend.S == pytest.approx(trend.Z)
    assert dredge.mann_kendall([2, 2, 2]).p_value == 1


def test_three_year_mean_needs_three_years_in_a_row():
    means = dredge.three_year_mean(pd.Series([3, 6, 9, 12], index=[2000, 2001, 2002, 2004]))
    assert means.dropna().to_dict() == {2002: 6}


def test_landings_in_any_unit():
    landings = pd.DataFrame({"year": [1, 2, 3, 4]}).assign(
        crabs=[1000, None, None, None],
        kg=[None, 150, None, None],
        tonnes=[None, None, 0.15, None],
        pounds=[None, None, None, 330.693],
    )
    assert dredge.crabs_landed(landings)["crabs"].tolist() == pytest.approx([1000] * 4, rel=1e-5)


def test_one_sex_alone_is_not_a_total():
    landings = pd.DataFrame({"year": [1, 1, 2], "sex": ["M", "F", "F"], "crabs": [3, 4, 5]})
    assert dredge.crabs_landed(landings).query("group == 'total'")["crabs"].tolist() == [7]


def test_sharov_2003_u_of_070_is_an_f_of_16_and_a_u_above_one_has_none():
    stock = pd.DataFrame({"year": 1999, "group": ["total", "age1plus"], "abundance": [100, 50]})
    table = dredge.exploitation(
        stock, pd.DataFrame({"year": [1999], "group": "total", "crabs": 70})
    )
    assert table["u"].tolist() == [0.7, 1.4]
    assert table["F"].tolist() == pytest.approx([1.6, np.nan], abs=0.05, nan_ok=True)


def test_forecast_matches_statsmodels():
    past = pd.DataFrame({"N": [300, 450, 500, 640, 800], "C": [150, 190, 260, 250, 330]})
    expected = (
        ols("C ~ N", past).fit().get_prediction(pd.DataFrame({"N": [900]})).summary_frame().iloc[0]
    )
    row = dredge.forecast(past["N"], past["C"], 900).iloc[0]
    assert row[["crabs", "lower", "upper"]].tolist() == pytest.approx(
        expected[["mean", "obs_ci_lower", "obs_ci_upper"]].tolist()
    )


def test_temperature_effect_matches_scipy_and_skips_blanks():
    winters = pd.DataFrame(
        {"year": range(5), "temperature_c": [1, 2, 4, 5, 7], "dead": [9, 8, None, 2, 3]}
    )
    row, line = (
        dredge.temperature_effect(winters).iloc[0],
        stats.linregress([1, 2, 5, 7], [9, 8, 2, 3]),
    )
    assert (row["slope"], row["se"], row["p_value"]) == pytest.approx(
        (line.slope, line.stderr, line.pvalue)
    )


def test_the_limits_of_a_share_stop_at_one_and_those_of_landings_at_zero():
    stock = pd.DataFrame({"year": [1], "group": "total", "abundance": 100, "lower": 50})
    landed = pd.DataFrame({"year": [1], "group": "total", "crabs": 80})
    row = dredge.exploitation(stock.assign(upper=200), landed).iloc[0]
    assert row[["u_lower", "u_upper", "upper"]].tolist() == [0.4, 1, np.inf]
    assert dredge.forecast([10, 20, 30], [1, 9, 8], 10)["lower"].item() == 0


def test_landings_are_set_against_each_measure_of_the_stock():
    total, old, relative, crabs = [9, 5, 7, 4], [3, 3, 1, 2], [1, 2, 4, 3], [5, 2, 4, 3]
    stock = pd.DataFrame({"year": [1, 2, 3, 4] * 2, "group": ["total"] * 4 + ["age1plus"] * 4})
    stock = stock.assign(abundance=total + old, relative_density=relative + [0] * 4)
    rates = dredge.exploitation(stock, stock.loc[:3, ["year", "group"]].assign(crabs=crabs))
    table = dredge.landings_predictors(stock, rates)
    lines = [stats.linregress(x, crabs) for x in (total, old, relative)]
    assert table["r_squared"].tolist() == pytest.approx([line.rvalue**2 for line in lines])
    assert table["p_value"].tolist() == pytest.approx([line.pvalue for line in lines])


def test_years_above_a_reference_point():
    rates = pd.DataFrame({"year": [1, 2, 3, 4], "group": "total", "F": [0.9, 0.7, 0.5, np.nan]})
    table = survey.papers_points(Data(), rates).set_index("F")
    table = table.loc[[0.64, table.index.max()]]
    assert table[["years", "years_above"]].to_numpy().tolist() == [[3, 2], [3, 0]]
    assert table["last_year"].tolist() == [2, pd.NA]
