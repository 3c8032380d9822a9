"""The matched method, and designs that the paper did not have."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats
from support import ROOT

from bluecrab import DataWarning, InputError, recreational, what_if
from bluecrab.tables import Data

ALL = ["standard", "movement", "matched"]
KNOWN = {"commercial_reporting": 1, "recreational_reporting": 1}
FILES = ["releases", "recaptures", "areas", "commercial_harvest"]


def study(*rows, months=(7,), high=0):
    """Each row is a release: its area, month, and commercial and recreational returns."""
    table = pd.DataFrame(rows, columns=["area", "month", "commercial", "recreational"])
    table = table.assign(
        release=table.index.astype(str), date=table["month"].map("2030-{:02}-05".format)
    )
    releases = table[["release", "area", "date"]].assign(standard_tags=10**5, high_reward_tags=high)
    back = table.melt(["release", "area", "date"], ["commercial", "recreational"], "sector")
    back = back.loc[back.index.repeat(back.pop("value"))].reset_index(drop=True)
    areas = table[["area"]].drop_duplicates()
    landed = areas.merge(pd.DataFrame({"month": months, "year": 2030, "crabs": 1000}), how="cross")
    return releases, back.assign(tag=back.index.astype(str), reward="standard"), areas, landed


def harvest(tables, **options):
    result = recreational.harvest(*tables, **KNOWN | {"methods": ALL, "rng": 1} | options)
    return result.by_area.set_index(["method", "area"]).sort_index()


def test_areas_tagged_in_different_months_are_not_read_as_a_season():
    data = Data(ROOT / "tests" / "cases" / "season-confounded")
    with pytest.warns(DataWarning, match="cannot show a season"):
        table = harvest([data[name] for name in FILES])
    assert table["harvest"].xs("total", level="area").tolist() == pytest.approx([4000] * 3)


def test_the_season_is_measured_within_areas():
    # In both areas the ratio doubles each month, but the creek's is ten times the bay's.
    creek = ("creek", 6, 4000, 2000), ("creek", 7, 4000, 4000)
    bay = ("bay", 7, 8000, 800), ("bay", 8, 8000, 1600)
    table = harvest(study(*creek, *bay, months=(6, 7, 8)), replicates=0)["harvest"]
    assert table["matched"][["creek", "bay"]].tolist() == pytest.approx([3500, 350], rel=0.002)
    # Pooling the areas turns the season upside down: 0.5, 0.4 and 0.2.
    assert table["movement", "total"] == pytest.approx(1100 * (6000 / 3600 + 2400 / 4800))


def test_months_that_no_area_links_are_level_with_each_other():
    creek = ("creek", 6, 4000, 2000), ("creek", 7, 4000, 4000)
    bay = ("bay", 8, 8000, 800), ("bay", 9, 8000, 400)
    with pytest.warns(DataWarning, match="between June, July and August, September"):
        table = harvest(study(*creek, *bay, months=(6, 7, 8, 9)), replicates=0)["harvest"]
    assert table["matched", "total"] == pytest.approx(1100 * (0.5 + 1 + 1 + 0.5), rel=0.002)


def test_the_papers_curve_is_level_when_no_area_was_tagged_twice():
    releases, back, *rest = study(("a", 6, 400, 400), ("b", 7, 400, 40), months=(6, 7))
    back.loc[(back["area"] == "a") & (back.index % 2 == 0), "date"] = "2030-07-05"
    with pytest.warns(DataWarning, match="No area was tagged twice"):
        table = harvest((releases, back, *rest), replicates=0)["harvest"]
    assert table.xs("total", level="area").tolist() == pytest.approx([2200] * 3)


@pytest.mark.parametrize("method", ALL)
def test_no_recreational_returns_give_the_exact_upper_limit(method):
    tables = study(("creek", 7, 50, 20), ("bay", 7, 200, 0))
    row = harvest(tables, methods=method, replicates=20_000).loc[method, "bay"]
    share = stats.binomtest(0, 200).proportion_ci().high
    assert row[["harvest", "lower"]].tolist() == [0, 0]
    assert row["upper"] == pytest.approx(1000 * share / (1 - share), rel=0.04)


def test_a_study_with_no_recreational_returns_has_limits_everywhere():
    table = harvest(study(("creek", 7, 50, 0), ("bay", 7, 200, 0)))
    assert (table["lower"] == 0).all()
    assert (table["upper"] > 0).all()


def test_an_areas_limits_are_jeffreys():
    table = harvest(study(("creek", 7, 12, 5)), methods="matched", replicates=40_000)
    share = stats.beta(5.5, 12.5).ppf([0.025, 0.975])
    for area in ("creek", "total"):
        limits = table.loc[("matched", area), ["lower", "upper"]].tolist()
        assert limits == pytest.approx(1000 * share / (1 - share), rel=0.03)


def test_an_area_closed_to_commercial_crabbers_has_no_limits():
    *tables, landed = study(("creek", 7, 0, 20), ("bay", 7, 200, 10))
    with pytest.warns(DataWarning, match="from creek, where there is no commercial harvest"):
        table = harvest([*tables, landed.query("area == 'bay'")])
    assert table.xs("creek", level="area")[["lower", "upper"]].isna().all(axis=None)


def test_a_total_that_lacks_much_of_the_fishery_is_left_out():
    tables = study(("creek", 7, 0, 20), ("bay", 7, 200, 10))
    with pytest.warns(DataWarning, match="Left out: The total.*creek, with 50.0%"):
        result = recreational.harvest(*tables, methods="matched", **KNOWN)
    found = result.by_area.set_index("area")["harvest"]
    assert found.to_dict() == pytest.approx(
        {"creek": np.nan, "bay": 50, "total": np.nan}, nan_ok=True
    )
    assert recreational.other_landings(result, tables[3]).empty
    assert what_if.reporting(*tables, **KNOWN).empty


def test_a_season_that_the_tags_cannot_show_is_in_the_limits():
    tables = study(("a", 6, 4000, 4000), ("b", 7, 4000, 400), months=(6, 7))
    with pytest.warns(DataWarning, match="cannot show a season"):
        row = harvest(tables, methods="matched").loc["matched", "total"]
    # If the ratio halves from June to July, a has 1,500 and b 300; if it doubles, 3,000 and 150.
    assert row["lower"] < 1800 < row["harvest"] < 3150 < row["upper"]


@pytest.mark.parametrize(
    ("lead", "given"), [("matched", ["matched"]), ("movement", ["matched", "movement"])]
)
def test_a_method_that_the_tags_reject_is_given_only_on_request(lead, given):
    with pytest.warns(DataWarning) as said:
        table = harvest(two_years(last_july=2000), lead=lead).dropna(subset="harvest")
    assert table.index.unique("method").tolist() == given
    assert any("Left out: The harvest by the standard" in str(each.message) for each in said)


def test_only_the_second_month_needs_the_rates_of_loss():
    tables = study(("creek", 7, 50, 20))[:3]
    both = recreational.exploitation(*tables, year=2030, **KNOWN)
    for name in ("deaths_per_month", "molts_per_month", "shed_per_day"):
        first = recreational.exploitation(*tables, year=2030, **KNOWN, **{name: None})
        pd.testing.assert_frame_equal(first, both.query("month == 1").reset_index(drop=True))


def test_returns_with_no_area_count_where_they_were_released():
    releases, back, *rest = study(("creek", 7, 50, 20))
    with pytest.warns(DataWarning, match="50 commercial and 20 recreational returns give no area"):
        table = harvest((releases, back.assign(area=np.nan), *rest), methods="matched")
    assert table["harvest"]["matched", "total"] == pytest.approx(400)


def test_months_with_no_tags_warn_when_they_hold_much_of_the_harvest():
    with pytest.warns(DataWarning, match="No tags were out in May, June, with 67%"):
        table = harvest(study(("creek", 7, 50, 20), months=(5, 6, 7)), empty_months="nearest")
    assert table["harvest"].tolist() == pytest.approx([1200] * 6)


def uneven_rewards():
    """Commercial crabbers catch 40% of the creek's tags and 10% of the bay's, and report half.
    Recreational crabbers catch 20% and 2%, and report them all."""
    releases, back, areas, landed = study(("creek", 7, 300, 200), ("bay", 7, 55, 20))
    releases = releases.assign(standard_tags=[500, 900], high_reward_tags=[500, 100])
    high = {("creek", "commercial"): 200, ("creek", "recreational"): 100}
    high |= {("bay", "commercial"): 10, ("bay", "recreational"): 2}
    for key, rows in back.groupby(["area", "sector"]).indices.items():
        back.loc[rows[: high[key]], "reward"] = "high"
    return releases, back, areas, landed


def test_only_standard_tags_are_corrected_and_within_their_area():
    table = harvest(uneven_rewards(), **dict.fromkeys(KNOWN))["harvest"]
    assert table["matched"][["creek", "bay"]].tolist() == pytest.approx([500, 200])
    rates = recreational.exploitation(*uneven_rewards()[:3], year=2030, methods="matched")
    assert rates.query("month == 1")["u"].tolist() == pytest.approx([0.4, 0.1, 0.2, 0.02])


def test_exploitation_never_passes_one():
    releases, back, areas, _ = study(("creek", 7, 40, 30), ("bay", 7, 10, 0))
    rates = {"commercial_reporting": 0.5, "recreational_reporting": 1}
    with pytest.warns(DataWarning, match="in creek. More tagged crabs"):
        table = recreational.exploitation(
            releases.assign(standard_tags=100), back, areas, year=2030, methods=ALL, **rates
        )
    first = table.query("month == 1").groupby("area")["u"].max()
    assert first.tolist() == pytest.approx([0.2, np.nan], nan_ok=True)


def test_an_unknown_method_is_refused():
    with pytest.raises(InputError, match="'matched', not \\['best'\\]"):
        harvest(study(("creek", 7, 5, 5)), methods="best")


def test_returns_in_bunches_widen_the_matched_limits():
    # The recreational share swings, in half of the areas one way and in half the other.
    def rows(swing):
        for k in range(6):
            for month in (6, 7):
                sport = 70 + swing * (-1) ** (k + month)
                yield str(k), month, 200 - sport, sport

    def width(swing):
        table = harvest(study(*rows(swing), months=(6, 7)), methods="matched", replicates=8000)
        return np.log(table["upper"] / table["lower"])["matched", "total"]

    dispersion = 12 * 15**2 / (200 * 0.35 * 0.65) / 5  # Pearson's, on 12 - 7 degrees of freedom
    with pytest.warns(DataWarning, match=f"Returns vary {dispersion:.1f} times"):
        assert width(15) / width(0) == pytest.approx(np.sqrt(dispersion), rel=0.06)


def test_the_matched_limits_do_not_depend_on_the_other_methods():
    tables = study(("creek", 7, 50, 20), ("bay", 7, 200, 5))
    alone = harvest(tables, methods="matched").loc["matched"]
    pd.testing.assert_frame_equal(alone, harvest(tables).loc["matched"])


def test_the_matched_limits_allow_for_crabbing_in_months_with_no_tags():
    # May has a fifth of the commercial harvest. If it is like July, the total is 2,500, not 2,000.
    tables = study(("creek", 7, 2000, 1000), months=(5, 7))
    tables[3]["crabs"] = [1000, 4000]
    narrow = harvest(tables, empty_months_known=True)
    with pytest.warns(DataWarning, match=r"No tags were out in May, with 20%.* total by \+25%"):
        wide = harvest(tables)
    pd.testing.assert_frame_equal(wide.loc["movement"], narrow.loc["movement"])
    before, after = narrow.loc["matched", "total"], wide.loc["matched", "total"]
    assert before["upper"] < 2500
    assert after[["harvest", "lower"]].tolist() == pytest.approx([2000, before["lower"]])
    # So far apart, the limit is one-sided. The error is that of the logarithm of a ratio of counts.
    se = np.sqrt(1 / 2000 + 1 / 1000)
    assert after["upper"] == pytest.approx(2500 * np.exp(1.645 * se), rel=0.005)
    with pytest.warns(DataWarning, match="total by -20%"):
        other = harvest(tables, empty_months="nearest").loc["matched", "total"]
    assert other["lower"] == pytest.approx(2000 * np.exp(-1.645 * se), rel=0.005)


def test_a_month_that_matters_little_widens_the_limits_little_and_gives_no_warning():
    tables = study(("creek", 7, 60, 30), months=(5, 7))
    tables[3]["crabs"] = [100, 1000]
    before = harvest(tables, empty_months_known=True).loc["matched", "total"]
    with warnings.catch_warnings(action="error"):
        after = harvest(tables).loc["matched", "total"]
    se = np.log(before["upper"] / before["lower"]) / 3.92
    gap = np.log(1.1) / se
    c = optimize.brentq(lambda c: stats.norm.cdf(c + gap) - stats.norm.cdf(-c) - 0.95, 1, 3)
    assert after["upper"] == pytest.approx(550 * np.exp(c * se), rel=0.015)
    assert 1 < after["upper"] / before["upper"] < 1.08


def two_years(last_july):
    """Three areas, whose ratio halves from June to July of 2030. In 2029, July has its own."""
    rows = [(area, *month) for area in "abc" for month in ((6, 2000, 1000), (7, 2000, 500))]
    releases, back, areas, landed = study(*rows, months=(6, 7))
    rows = [(area, *month) for area in "abc" for month in ((6, 2000, 1000), (7, 2000, last_july))]
    earlier = [
        table.assign(
            release="old" + table["release"], date=table["date"].str.replace("2030", "2029")
        )
        for table in study(*rows)[:2]
    ]
    landed["crabs"] = np.where(landed["month"] == 6, 1000, 9000)
    return pd.concat([releases, earlier[0]]), pd.concat([back, earlier[1]]), areas, landed


def test_a_season_that_changed_between_years_is_not_taken_for_scatter():
    tables, true = two_years(last_july=2000), 3 * (1000 * 0.5 + 9000 * 0.25)
    with pytest.warns(DataWarning, match="from the tags of 2030 alone") as caught:
        row = harvest(tables, methods="matched").loc["matched", "total"]
    assert len(caught) == 1
    assert row["harvest"] == pytest.approx(true, rel=0.002)
    with pytest.warns(DataWarning, match="Returns vary"):
        pooled = harvest(tables, methods="matched", same_season=True).loc["matched", "total"]
    assert pooled["harvest"] > 1.3 * true


def test_years_with_one_season_are_pooled():
    tables = two_years(last_july=510)
    with warnings.catch_warnings(action="error"):
        tested = harvest(tables, methods="matched")
    pd.testing.assert_frame_equal(tested, harvest(tables, methods="matched", same_season=True))
