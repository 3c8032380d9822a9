"""The paper's other analyses, and the limits inferred for its harvest."""

from statistics import NormalDist

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bluecrab import DataWarning, InputError, audit, recreational, simulate
from bluecrab.tables import Data

RELEASES = pd.DataFrame(
    {"release": ["c", "b"], "area": ["creek", "bay"], "date": "2030-07-01"}
).assign(standard_tags=400, high_reward_tags=100)
AREAS = RELEASES[["area"]]
LANDED = AREAS.assign(year=2030, month=7, crabs=[1000, 9000])
KNOWN = {"commercial_reporting": 1, "recreational_reporting": 1}
BACK = pd.DataFrame(
    [("c", "creek", "commercial", "standard", 2)] * 60
    + [("c", "creek", "commercial", "high", 2)] * 20
    + [("c", "creek", "recreational", "standard", 2)] * 20
    + [("c", "creek", "recreational", "high", 2)] * 20
    + [("b", "bay", "commercial", "standard", 2)] * 90
    + [("b", "bay", "commercial", "high", 2)] * 10
    + [("b", "bay", "recreational", "standard", 2)] * 10,
    columns=["release", "area", "sector", "reward", "day"],
).assign(date="2030-07-03", tag=lambda t: t.index)
# The ratios are 40 / 80 and 10 / 100, so the harvest is 500 + 900 of 10,000.


def harvest(releases=RELEASES, back=BACK, landed=LANDED, **options):
    options = {"methods": "matched", "rng": 1} | options
    return recreational.harvest(releases, back, AREAS, landed, **options)


def test_degree_days_cross_months_and_never_go_below_the_base():
    releases = pd.DataFrame({"date": ["2030-09-20", "2030-10-31"]})
    found = recreational.degree_days(releases, {9: 22, 10: 15, 11: 8}, base=10)
    assert found.tolist() == [10 * 12 + 20 * 5, 0]
    with pytest.raises(InputError, match="no temperature for month 11"):
        recreational.degree_days(releases, {9: 22, 10: 15}, base=10)


def test_molting_takes_the_rate_then_the_curve_then_the_constant():
    releases = pd.DataFrame({"molted": [0.3, None, None], "degree_days": [1, 500, None]})
    table = recreational.molting(releases, median=700, sd=150, otherwise=0.2)
    assert table["molted"].tolist() == pytest.approx([0.3, NormalDist(700, 150).cdf(500), 0.2])
    assert table["basis"].tolist() == ["given", "degree-days", "constant"]


def test_half_of_a_molting_model_is_never_ignored_in_silence():
    with pytest.warns(DataWarning, match="degree_days are not used"):
        recreational.molting(RELEASES.assign(degree_days=500))
    with pytest.warns(DataWarning, match="curve is not used"):
        recreational.molting(RELEASES, median=700, sd=150)
    with pytest.raises(InputError, match="both molt_median and molt_sd"):
        recreational.molting(RELEASES, median=700)


def test_each_release_molts_at_its_own_rate_wherever_it_goes():
    back = BACK.copy()
    back.loc[:29, "area"] = "bay"  # a quarter of the creek's 120
    losses = {"deaths_per_month": 0, "shed_per_day": 0, "molts_per_month": 0.1}
    releases = RELEASES.assign(molted=[0.4, None])
    options = {"year": 2030, "methods": ["standard", "movement"], **KNOWN, **losses}
    table = recreational.exploitation(releases, back, AREAS, **options)
    left = table.query("month == 2 and sector == 'commercial'")["available"].tolist()
    assert left == pytest.approx([300 - 120, 450 - 110, 225 - 90, 450 + 75 - 140])


def test_mean_exploitation_averages_the_months_that_have_a_rate():
    index = pd.MultiIndex.from_product([["a", "b"], ["commercial", "recreational"], [1, 2]])
    rates = index.to_frame(index=False, name=["area", "sector", "month"])
    rates = rates.assign(method="movement", u=[0.2, 0.4, 0.1, 0, 0.5, np.nan, 0.3, np.nan])
    table = recreational.mean_exploitation(rates).set_index("area").drop(columns="method")
    assert table.to_numpy() == pytest.approx(np.array([[0.3, 0.05, 0.35, 2], [0.5, 0.3, 0.8, 1]]))


def test_reporting_by_area_has_exact_limits_and_stops_at_one():
    table = recreational.reporting_by(RELEASES, BACK, "area").set_index("area")
    share = np.array(stats.binomtest(80, 120).proportion_ci())
    found = table.loc["creek", ["rate", "lower", "upper"]].tolist()
    assert found == pytest.approx([0.5, *share / (1 - share) / 4])
    assert np.isnan(table.loc["bay", "rate"])  # 100 / 400 over 10 / 100 is 2.5
    assert table.loc["bay", ["lower", "upper"]].isna().all()


def test_reporting_by_sex_needs_the_column():
    assert recreational.reporting_by(RELEASES, BACK, "sex").empty
    wider = simulate.widened(Data())
    table = recreational.reporting_by(wider["releases"], wider["recaptures"], "sex")
    assert table["sex"].tolist() == ["female", "male"] * 2
    assert table["standard_tags"].add(table["high_reward_tags"]).tolist() == [2261] * 2 + [4539] * 2


def test_pooling_the_sexes_is_a_doubt(tmp_path):
    tables = simulate.tag_study().tables
    tables["releases"]["sex"] = np.resize(["male", "female"], len(tables["releases"]))
    for name, table in tables.items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    with pytest.raises(InputError, match="more than one sex"):
        Data(tmp_path).check()


def test_another_column_of_the_releases_is_ignored():
    total = harvest(RELEASES.assign(released=500, origin="wild"), **KNOWN).totals["harvest"]
    assert total.item() == pytest.approx(1400)


def test_ratios_are_scaled_to_a_month_with_no_landings():
    august = BACK.query("not (sector == 'recreational' and tag % 2)")
    august = august.assign(date="2030-08-03", tag=august["tag"] + 1000)
    result = harvest(back=pd.concat([BACK, august]), methods="standard", replicates=0, **KNOWN)
    ratios = recreational.ratios_in(result, 8)["standard"]  # half of July's, by equation 7
    assert ratios.tolist() == pytest.approx([60 / 160 / 2, 15 / 200 / 2])


def test_a_share_is_judged_only_by_a_guideline_that_is_given():
    result = harvest(**KNOWN)
    assert "verdict" not in recreational.shares(result)
    row = recreational.shares(result, guideline_percent=8, total_commercial=20_000).iloc[0]
    numbers = row[["percent_of_commercial", "percent_of_total", "guideline_percent"]].tolist()
    assert numbers == pytest.approx([14, 7, 8])
    for guideline, verdict in ((2, "above"), (13, "cannot be told apart"), (60, "below")):
        assert recreational.shares(result, guideline_percent=guideline)["verdict"][0] == verdict
    with pytest.raises(InputError, match="less than the 10,000"):
        recreational.shares(result, total_commercial=48.3)


def test_other_years_keep_the_ratios():
    landed = pd.concat([LANDED.assign(year=2029, crabs=[3000, 1000]), LANDED])
    table = recreational.other_landings(harvest(landed=landed, **KNOWN), landed)
    assert table["harvest"].tolist() == pytest.approx([1600, 1400])
    assert table["percent_of_commercial"].tolist() == pytest.approx([40, 14])


@pytest.mark.filterwarnings("ignore:The commercial reporting rate")
@pytest.mark.parametrize("sector", ["commercial", "recreational"])
def test_withheld_rewards_are_undone(sector):
    # Withholding half of both kinds of tag leaves the estimated reporting rate as it was.
    half = BACK[(BACK["sector"] != sector) | (BACK["tag"] % 2 == 0)]
    table = recreational.unreported_rewards(harvest(back=half), [0.5]).set_index("sector")
    assert table["matched"][sector] == pytest.approx(harvest().totals["harvest"].item())
    assert recreational.unreported_rewards(harvest(**KNOWN), **KNOWN).empty


def test_the_inferred_returns_add_up_to_those_printed():
    returns = audit.recreational.inferred_rewards()["returns"]
    assert returns.tolist() == pytest.approx([897, 235], rel=0.05)


def test_the_papers_limits_agree_with_the_delta_method():
    areas = audit.recreational.inferred_returns().query("recreational > 0")
    rewards = audit.recreational.inferred_rewards()
    weight = areas["thousands_standard"] / areas["thousands_standard"].sum()
    counts = (weight**2 * (1 / areas["recreational"] + 1 / areas["commercial"])).sum()
    # The standard returns cancel between the ratio and the reporting rates.
    reporting = (1 / rewards["high_returned"] - 1 / rewards["returns"]).sum()
    table = audit.recreational.harvest_limits(rng=1)
    assert table["harvest"].tolist() == pytest.approx([3_028_790] * 3)  # the sum of Table 4
    spread = np.log(table["upper"] / table["lower"]) / (2 * 1.96)
    assert spread[[0, 2]].tolist() == pytest.approx(np.sqrt([counts + reporting, counts]), rel=0.1)
    judged = audit.recreational.against_guideline(table)
    assert set(judged["verdict"]) == {"cannot be told apart"}


def test_editing_a_simulated_study_leaves_the_next_one_alone():
    first = simulate.tag_study(scale=2)
    first.tables["commercial_harvest"].loc[:, "crabs"] = 0
    first.truth.loc[:, "harvest"] = 0
    second = simulate.tag_study()
    assert (second.tables["commercial_harvest"]["crabs"] > 0).all()
    assert (second.truth["harvest"] > 0).all()
    assert second.tables["releases"].filter(like="tags").sum(axis=None) == 6800
