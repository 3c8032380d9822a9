"""The values of chapters 1 and 4 of Hewitt (2008)."""

from typing import Any

import numpy as np
import pandas as pd

from bluecrab import juvenile
from bluecrab._estimators.numeric import DAYS_PER_YEAR
from bluecrab._estimators.source import published
from bluecrab.tables import printed, quoted

__all__: list[str] = []


def _counts() -> dict[str, float]:
    trials = printed("hewitt_table44")
    sizes = zip(
        ("june", "july", "wild", "august"), trials["hatchery"] + trials["wild"], strict=True
    )
    return {name: float(value) for name, value in quoted("hewitt2008").items()} | dict(sizes)


def _trial_days() -> list[int]:
    trials = printed("hewitt_table44")
    return (pd.to_datetime(trials["end"]) - pd.to_datetime(trials["start"])).dt.days.tolist()


@published
def crustaceans() -> pd.DataFrame:
    """Table 1.1's direct estimates of M, and the range that chapter 3 advises for the blue crab."""
    n, name = _counts(), "Blue crab"
    crab = {"animal": name, "species": name, "scientific_name": "Callinectes sapidus", "tagged": ""}
    crab_range = {"low": n["adult_M_low"], "high": n["adult_M_high"], "study": "Hewitt et al. 2007"}
    table = pd.concat([printed("hewitt_table11"), pd.DataFrame([crab | crab_range])])
    return table.sort_values("high", ascending=False, ignore_index=True)


@published
def tank_water() -> pd.DataFrame:
    """Table 4.3, with each range in one cell."""
    water = printed("hewitt_table43")
    for header in ("Oxygen (mg/L)", "Salinity (ppt)", "Temperature (°C)"):
        ends = water.filter(like=header.split()[0].lower())
        water = water.drop(columns=ends.columns)
        water[header] = ends.astype(str).agg(" to ".join, axis=1)
    return water


@published
def known_points() -> pd.DataFrame:
    """The points of the real curves that the text fixes, with exact limits and Greenwood's SE."""
    n, (_, _, wild_days, august_days) = _counts(), _trial_days()
    points = [
        ("June", 1, n["june"], n["june_dead_day1"]),
        ("July wild", wild_days, n["wild"], n["wild_dead"]),
        ("August", august_days, n["august"], n["august_dead"]),
    ]
    table = pd.DataFrame(points, columns=["trial", "day", "crabs", "dead"]).astype(
        {"crabs": int, "dead": int}
    )
    # With nothing censored before a day, when the deaths fell does not affect its S or its SE.
    fates = table.loc[table.index.repeat(table["crabs"])].rename(columns={"trial": "group"})
    fates = fates.assign(days=fates["day"], died=fates.groupby("group").cumcount() < fates["dead"])
    curve = juvenile.kaplan_meier(fates.astype({"died": int})).query("day > 0").reset_index()
    alive = table["crabs"] - table["dead"]
    exact = juvenile.proportion(alive, table["crabs"])
    return table[["trial", "day", "crabs"]].assign(
        alive=alive,
        survival=curve["survival"],
        greenwood_se=curve["se"],
        binomial_se=np.sqrt(alive * table["dead"] / table["crabs"] ** 3),  # eq. 4.3
        lower=exact["lower"],
        upper=exact["upper"],
    )


@published
def known_retention() -> pd.DataFrame:
    n = _counts()
    kept = n["molted"] - n["lost_at_molt"], n["molted_twice"] - n["lost_later"]
    table = pd.DataFrame({"molt": [1, 2], "tagged": [n["molted"], n["molted_twice"]]})
    table = table.assign(retained=kept).astype(int)
    return table.join(juvenile.proportion(table["retained"], table["tagged"]))


def _least_median(point: pd.Series) -> float:
    """The days that a trial's median is known to reach: its deaths are all put on the first day."""
    died = np.arange(point["crabs"]) >= point["alive"]
    fates = {"group": "", "days": np.where(died, 1, point["day"]), "died": died.astype(int)}
    curve = juvenile.kaplan_meier(pd.DataFrame(fates))
    return float(juvenile.median_survival(curve)["median_days"].fillna(curve["day"].max()).iloc[0])


def _review() -> dict[str, float]:
    """Chapter 1's text, from its Table 1.1."""
    M = printed("hewitt_table11").set_index("species")
    king = M[M["animal"] == "King crabs"]
    return {
        "review.king_prawn": M[["low", "high"]].mean(axis=1)["Western king prawn"],
        "review.green_prawn": M["low"]["Green tiger prawn"],
        "review.king_crab.low": king["low"].min(),
        "review.king_crab.high": king["high"].max(),
        "review.shrimp_percent": -100 * np.expm1(-M["high"].max()),
    }


def values(points: pd.DataFrame, retention: pd.DataFrame) -> dict[str, Any]:
    n, survival = _counts(), points["survival"].to_numpy()
    tagged = n["august_hatchery_tagged"] + n["august_wild_tagged"]
    kept = retention["estimate"].iloc[0]
    molted = n["hatchery_molt1"] + n["wild_molt1"]
    june_molted = n["june_tried_to_molt"] - n["june_never_shed"]
    releases = printed("hewitt_tables41_42")
    slowest = n["timberneck_decay_low"] / 100 * DAYS_PER_YEAR
    found = {
        "median.wild": _least_median(points.iloc[1]),
        "median.august": _least_median(points.iloc[2]),
        "tagged": n["june"] + n["july"] + tagged,
        "tags.lost": n["lost_at_molt"] + n["lost_from_puncture"],
        "tags.percent_lost": 100 * (1 - kept),
        "tags.retention": 100 * kept,
        "june.percent_dead": 100 * (1 - survival[0]),
        "tags.molted": june_molted + n["july_molted"] + tagged - n["august_tagged_died_unmolted"],
        "june.molted": june_molted,
        "june.tried": n["june_tried_to_molt"],
        "july.died": n["july"] - n["july_long_lived"] - n["july_escaped"],
        "wild.alive": n["wild"] * survival[1],
        "august.crabs": tagged + n["august_hatchery_untagged"] + n["august_wild_untagged"],
        "august.alive": n["august"] * survival[2],
        "august.dead": n["august_hatchery_dead"] + n["august_wild_dead"],
        "august.hatchery_dead": n["august_tagged_hatchery_dead"]
        + n["august_untagged_hatchery_dead"],
        "august.molt1": molted,
        "august.percent_molted": 100 * molted / n["august"],
        "august.molt2": n["hatchery_molt2"] + n["wild_molt2"],
        "august.molt3": n["hatchery_molt3"] + n["wild_molt3"],
        "july2005.released": releases["released"].iloc[0],
        "cohorts.aberdeen": (releases["cove"] == "Aberdeen").sum(),
        "trials.year": pd.to_datetime(printed("hewitt_table44")["start"]).dt.year.iloc[0],
        "annual_loss": -100 * np.expm1(-slowest),
        "daily_survival": np.exp(-n["background_M"] / DAYS_PER_YEAR),
    }
    return {f"hewitt2008.{key}": value for key, value in (found | _review()).items()}
