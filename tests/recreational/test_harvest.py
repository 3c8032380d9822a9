import numpy as np
import pandas as pd
import pytest

from bluecrab import DataWarning, InputError, recreational, simulate

RELEASES = pd.DataFrame(
    {"release": ["c", "b"], "area": ["creek", "bay"], "date": "2030-07-01"}
).assign(standard_tags=200, high_reward_tags=50)
AREAS = pd.DataFrame({"area": ["creek", "bay", "cove"], "estimated_as": [None, None, "creek"]})
COMMERCIAL = pd.DataFrame(
    {"year": 2030, "month": 7, "area": AREAS["area"], "crabs": [1000, 5000, 100]}
)
PAPER = ["standard", "movement"]
KNOWN = {"commercial_reporting": 1, "recreational_reporting": 1}


def returns(*rows):
    """Each row is a count, release, area, sector, reward and day."""
    table = pd.DataFrame([r[1:] for r in rows for _ in range(r[0])])
    table.columns = ["release", "area", "sector", "reward", "day"]
    date = pd.Timestamp("2030-07-01") + pd.to_timedelta(table["day"], unit="D")
    return table.assign(tag=table.index.astype(str), date=date)


# Reporting is (80/400) / (40/100) = 0.5 commercially, and (32/400) / (10/100) = 0.8 for sport.
BACK = returns(
    (20, "c", "creek", "commercial", "standard", 5),
    (10, "c", "creek", "commercial", "high", 5),
    (15, "c", "bay", "commercial", "standard", 9),
    (5, "c", "ocean", "commercial", "standard", 9),
    (28, "c", "creek", "recreational", "standard", 5),
    (10, "c", "creek", "recreational", "high", 5),
    (3, "c", "creek", "unknown", "standard", 5),
    (40, "b", "bay", "commercial", "standard", 5),
    (30, "b", "bay", "commercial", "high", 5),
    (4, "b", "bay", "recreational", "standard", 5),
)


def harvest(back=BACK, areas=AREAS, commercial=COMMERCIAL, releases=RELEASES, **options):
    options = {"methods": PAPER, "replicates": 0} | options
    result = recreational.harvest(releases, back, areas, commercial, **options)
    return result.by_area.set_index(["method", "area"])


def test_a_one_month_study_worked_by_hand():
    assert recreational.reporting_rates(RELEASES, BACK)["rate"].tolist() == pytest.approx(
        [0.5, 0.8]
    )
    table = harvest()["harvest"]
    for method, creek, bay in (("standard", 38 / 50, 4 / 70), ("movement", 38 / 30, 4 / 85)):
        by_area = np.array([1000 * creek, 5000 * bay, 100 * creek]) * 0.5 / 0.8
        assert table[method].tolist() == pytest.approx([*by_area, by_area.sum()])


def test_the_books_method_is_the_default():
    result = recreational.harvest(RELEASES, BACK, AREAS, COMMERCIAL, replicates=0)
    rates = recreational.exploitation(RELEASES, BACK, AREAS, year=2030)
    assert {*result.totals["method"], *rates["method"]} == {"matched"}


def test_only_first_recaptures_within_the_window_count():
    extra = returns(
        (1, "c", "creek", "recreational", "standard", 60),
        (9, "c", "creek", "recreational", "standard", 61),
    )
    again = BACK.head(20).assign(sector="recreational", date=pd.Timestamp("2030-07-20"))
    back = pd.concat([again, BACK, extra.assign(tag="x" + extra["tag"])])
    assert harvest(back, **KNOWN)["harvest"]["standard", "creek"] == pytest.approx(1000 * 39 / 50)


@pytest.mark.parametrize(("empty_months", "september"), [("zero", 0), ("nearest", 0.25)])
def test_the_season_scales_each_month(empty_months, september):
    back = returns(
        (10, "c", "creek", "commercial", "standard", 5),
        (10, "c", "creek", "recreational", "standard", 5),
        (20, "c", "creek", "commercial", "standard", 40),
        (5, "c", "creek", "recreational", "standard", 40),
    )
    landed = pd.DataFrame(
        {"year": 2030, "month": [7, 8, 9], "area": "creek", "crabs": [100, 200, 400]}
    )
    with pytest.warns(DataWarning, match="No tags were out in September"):
        table = harvest(back, commercial=landed, empty_months=empty_months, **KNOWN)
    expected = 15 / 30 * (100 * 1 + 200 * 0.25 + 400 * september)
    assert table["harvest"]["standard", "total"] == pytest.approx(expected)


def test_the_methods_agree_when_no_crab_moves():
    tables = simulate.tag_study(movement=False, scale=3).tables.values()
    table = recreational.harvest(*tables, methods=PAPER, replicates=50, rng=1).by_area.set_index(
        ["method", "area"]
    )
    pd.testing.assert_frame_equal(table.loc["standard"], table.loc["movement"])


def test_movement_recovers_the_truth_and_equation_4_as_printed_does_not():
    records = simulate.tag_study(seasonal=False, scale=100)
    true = records.truth["harvest"].iloc[-1]

    def totals(**rates):
        table = recreational.harvest(
            *records.tables.values(), methods=PAPER, replicates=0, **rates
        ).by_area
        return table.query("area == 'total'").set_index("method")["harvest"] / true

    assert totals()["movement"] == pytest.approx(1, abs=0.1)
    assert totals()["standard"] < 0.85
    # Exchanging the true reporting rates, 0.7 and 0.85, turns the equation upside down.
    printed = totals(commercial_reporting=0.85, recreational_reporting=0.7)["movement"]
    assert printed != pytest.approx(1, abs=0.1)
    right = totals(commercial_reporting=0.7, recreational_reporting=0.85)["movement"]
    assert printed / right == pytest.approx((0.85 / 0.7) ** 2)


def test_the_bootstrap_matches_the_delta_method_and_includes_reporting():
    releases = RELEASES.assign(standard_tags=20_000, high_reward_tags=5000)
    back = BACK.loc[BACK.index.repeat(100)].reset_index(drop=True).assign(tag=lambda t: t.index)

    def spread(**rates):
        row = harvest(back, releases=releases, replicates=4000, rng=1, **rates).loc[
            "standard", "bay"
        ]
        return np.log(row["upper"] / row["lower"]) / (2 * 1.96)

    assert spread(**KNOWN) == pytest.approx(np.sqrt(1 / 400 + 1 / 7000), rel=0.06)
    # For each release and reward: its tags, its returns by sector, and the slope of ln H in those.
    batches = [
        (20_000, [4000, 400], [1 / 8000 - 1 / 7000, 1 / 400 - 1 / 3200]),
        (5000, [3000], [-1 / 4000 - 1 / 7000]),
        (20_000, [4000, 2800], [1 / 8000, -1 / 3200]),
        (5000, [1000, 1000], [-1 / 4000, 1 / 1000]),
    ]
    variance = sum(np.dot(r, np.square(b)) - np.dot(r, b) ** 2 / n for n, r, b in batches)
    assert spread() == pytest.approx(np.sqrt(variance), rel=0.04)


def test_an_area_with_no_commercial_returns_is_named_and_left_out():
    back = BACK.query("not (area == 'creek' and sector == 'commercial')")
    with pytest.warns(
        DataWarning, match=r"movement method has no ratio for creek, cove.*18\.0%.*other areas"
    ):
        table = harvest(back, **KNOWN).loc["movement"]
    assert np.isnan(table["harvest"]["creek"])
    assert table.loc["total", ["harvest", "commercial"]].tolist() == pytest.approx(
        [5000 * 4 / 85, 5000]
    )


def test_replicates_with_no_ratio_are_counted():
    table = harvest(BACK.iloc[29:], replicates=2000, rng=1, **KNOWN).loc["movement"]
    # One of the creek's 50 high-reward tags is its only commercial return.
    assert table["replicates_without_ratio"]["total"] / 2000 == pytest.approx(0.98**50, abs=0.04)


def test_errors_name_the_area_or_the_remedy():
    with pytest.raises(InputError, match="'cove' has harvest in 2030, but no tags"):
        harvest(areas=AREAS.assign(estimated_as=None))
    with pytest.raises(InputError, match="parameter recreational_reporting"):
        harvest(BACK.query("reward == 'standard'"))


def test_a_reporting_rate_above_one_is_flagged():
    table = recreational.reporting_rates(RELEASES.assign(high_reward_tags=80), BACK)
    assert table["flag"].tolist() == ["", "above 1"]


def test_movement_and_exploitation_by_hand():
    back = pd.concat(
        [BACK, returns((6, "b", "bay", "commercial", "standard", 45)).assign(tag=list("uvwxyz"))]
    )
    moves = recreational.movement(RELEASES, back, AREAS, year=2030)
    assert moves.loc["creek"].tolist() == pytest.approx([71 / 86, 15 / 86, 0])
    rates = {"commercial_reporting": 0.5, "recreational_reporting": 0.8}
    table = recreational.exploitation(RELEASES, back, AREAS, year=2030, methods=PAPER, **rates)
    u = table.query("area == 'bay' and sector == 'commercial'").set_index(["method", "month"])["u"]
    assert u["standard", 1] == pytest.approx(140 / 250)
    assert u["standard", 2] == pytest.approx(12 / (250 * (1 - 0.075 - 0.153 - 0.0201) - 140 - 5))
    assert u["movement", 1] == pytest.approx(170 / (250 + 250 * 15 / 86))
    assert recreational.movement_agreement(moves, moves)["r"] == pytest.approx(1)
