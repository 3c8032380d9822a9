"""Limits for the harvest of Semmler et al. (2021), from the counts that their tables imply."""

from functools import partial

import numpy as np
import pandas as pd

from bluecrab import recreational
from bluecrab._estimators.numeric import Seed, ratio
from bluecrab._estimators.source import published
from bluecrab.recreational import SECTORS, verdicts
from bluecrab.tables import printed, quoted


def by_code(number: int) -> pd.DataFrame:
    """Table 4 or 5 by area, with Table 1's code for the Miles River."""
    codes = printed("semmler_table1").set_index("name")["area"]
    table = printed(f"semmler_table{number}")
    table["area"] = table["area"].mask(table["name"] == "Miles River", codes["Miles River"])
    return table.set_index("area")


@published
def inferred_returns() -> pd.DataFrame:
    """Each tagged area's returns by sector, from its recaptures and its standard ratio."""
    q = {name: float(value) for name, value in quoted("semmler2021").items()}
    counts = printed("semmler_table1").set_index("area")[["released", "recaptured"]]
    table = by_code(4).join(counts.dropna().astype(int))
    named = q["commercial_2015"] + q["recreational_2015"]
    returns = (table["recaptured"] * named / (named + q["unknown_2015"])).round().astype(int)
    odds = table["ratio_standard"] * q["reporting_recreational"] / q["reporting_commercial"]
    sport = (returns * odds / (1 + odds)).round().astype(int)
    table = table.assign(commercial=returns - sport, recreational=sport)
    return table.drop(columns=["ratio_movement", "thousands_movement"]).reset_index()


@published
def inferred_rewards() -> pd.DataFrame:
    """Each sector's returns of 2015, and how many its reporting rate says were high-reward."""
    q = {name: float(value) for name, value in quoted("semmler2021").items()}
    table = inferred_returns()[SECTORS].sum().rename_axis("sector").reset_index(name="returns")
    table["printed_returns"] = [int(q[f"{sector}_2015"]) for sector in SECTORS]
    table["rate"] = [q[f"reporting_{sector}"] / 100 for sector in SECTORS]
    odds = q["high_reward_tags_2015"] / (q["standard_tags_2015"] * table["rate"])  # eq. 5
    return table.assign(high_returned=(table["returns"] * odds / (1 + odds)).round().astype(int))


def _records(returns: pd.DataFrame, rewards: pd.DataFrame) -> list[pd.DataFrame]:
    """A one-month study with these counts, whose areas weigh as they do in Table 4."""
    returns = returns.assign(release=returns["area"], date=pd.Timestamp("2015-08-01"))
    high = (0.05 * returns["released"]).round()
    releases = returns.assign(standard_tags=returns["released"] - high, high_reward_tags=high)
    back = returns.melt(["release", "area", "date"], SECTORS, "sector")
    back = back.loc[back.index.repeat(back["value"])].reset_index(drop=True)
    back = back.assign(tag=back.index, reward="standard")
    for sector, count in zip(rewards["sector"], rewards["high_returned"], strict=True):
        rows = back.index[back["sector"] == sector]
        evenly = (np.arange(count) + 0.5) * len(rows) / count
        back.loc[rows[evenly.astype(int)], "reward"] = "high"
    weight = ratio(returns["thousands_standard"] * returns["commercial"], returns["recreational"])
    landed = returns[["area"]].assign(year=2015, month=8, crabs=np.nan_to_num(weight))
    return [releases, back, returns[["area"]], landed]


@published
def harvest_limits(*, replicates: int = 4000, rng: Seed = None) -> pd.DataFrame:
    """The standard harvest of the tagged areas, with limits by three kinds of ``draws``."""
    returns, rewards = inferred_returns(), inferred_rewards()
    study = partial(
        recreational.harvest, *_records(returns, rewards), replicates=replicates, rng=rng
    )
    # With one month and no movement, the matched method is the standard one with gamma draws.
    known = study(methods="matched", commercial_reporting=1, recreational_reporting=1)
    totals = pd.concat([study(methods=["matched", "standard"]).totals, known.totals])
    totals.index = pd.Index(["Gamma", "Bootstrap", "Gamma, if reporting were known"], name="draws")
    relative = totals[["harvest", "lower", "upper"]].div(totals["harvest"], axis=0)
    return relative.mul(1000 * float(returns["thousands_standard"].sum())).reset_index()


@published
def against_guideline(limits: pd.DataFrame) -> pd.DataFrame:
    """Table 3's shares of the males, with each relative error in :func:`harvest_limits`."""
    table = printed("semmler_table3").merge(limits, how="cross")
    for limit in ("lower", "upper"):
        table[limit] *= table["percent_of_male"] / table["harvest"]
    guideline = float(quoted("semmler2021")["guideline_percent"])
    table["verdict"] = verdicts(table["lower"], table["upper"], guideline)
    return table[["method", "draws", "percent_of_male", "lower", "upper", "verdict"]]
