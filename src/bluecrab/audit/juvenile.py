"""The values of chapters 1 and 4 of Hewitt (2008)."""

from typing import Any

import numpy as np
import pandas as pd

from bluecrab import juvenile
from bluecrab.numeric import DAYS_PER_YEAR
from bluecrab.tables import printed, quoted


def _counts() -> dict[str, float]:
    """The counts in the text, and the crabs in each trial of Table 4.4."""
    crabs = printed("hewitt_table44")[["hatchery", "wild"]].sum(axis=1)
    sizes = dict(zip(("june", "july", "wild", "august"), crabs, strict=True))
    return {name: float(value) for name, value in quoted("hewitt2008").items()} | sizes


def _curves(points: pd.DataFrame) -> pd.DataFrame:
    """Kaplan-Meier curves that pass through the ``points``, with every death on the first day.

    With nothing censored before a day, when the deaths fell does not affect its S or its SE.
    """
    dead = points.assign(days=1, died=1, count=points["crabs"] - points["alive"])
    alive = points.assign(days=points["day"], died=0, count=points["alive"])
    return juvenile.kaplan_meier(pd.concat([dead, alive]).rename(columns={"trial": "group"}))


def crustaceans() -> pd.DataFrame:
    """Table 1.1's direct estimates of M, and the range that chapter 3 advises for the blue crab."""
    n, name = _counts(), "Blue crab"
    crab = {"animal": name, "species": name, "scientific_name": "Callinectes sapidus", "tagged": ""}
    crab_range = {"low": n["adult_M_low"], "high": n["adult_M_high"], "study": "Hewitt et al. 2007"}
    table = pd.concat([printed("hewitt_table11"), pd.DataFrame([crab | crab_range])])
    return table.sort_values("high", ascending=False, ignore_index=True)


def reported_losses() -> pd.DataFrame:
    """The ``low`` and ``high`` rates per day of adults and of each cove's juveniles.

    The dissertation's percent a day is read as the share of the crabs that is lost in a day.
    """
    n, ends = _counts(), ("low", "high")
    rows = [("Adults", *(n[f"adult_M_{end}"] / DAYS_PER_YEAR for end in ends))]
    for cove in ("Timberneck", "Aberdeen"):
        shares = np.array([n[f"{cove.lower()}_decay_{end}"] for end in ends]) / 100
        rows.append((f"{cove} cove", *-np.log1p(-shares)))
    return pd.DataFrame(rows, columns=["crabs", *ends])


def tank_water() -> pd.DataFrame:
    """Table 4.3, with each range in one cell."""
    water = printed("hewitt_table43")
    for header in ("Oxygen (mg/L)", "Salinity (ppt)", "Temperature (°C)"):
        ends = water.filter(like=header.split()[0].lower())
        water = water.drop(columns=ends.columns)
        water[header] = ends.astype(str).agg(" to ".join, axis=1)
    return water


def known_points() -> pd.DataFrame:
    """The points of the real curves that the text fixes, with exact limits and Greenwood's SE."""
    n, trials = _counts(), printed("hewitt_table44")
    days = (pd.to_datetime(trials["end"]) - pd.to_datetime(trials["start"])).dt.days
    crabs = np.array([n["june"], n["wild"], n["august"]], int)
    dead = np.array([n["june_dead_day1"], n["wild_dead"], n["august_dead"]], int)
    table = pd.DataFrame({"trial": ["June", "July wild", "August"], "day": [1, *days.iloc[2:]]})
    table = table.assign(crabs=crabs, alive=crabs - dead)
    ends = _curves(table).groupby("group", sort=False, as_index=False).last()
    table = table.assign(survival=ends["survival"], greenwood_se=ends["se"])
    table["binomial_se"] = np.sqrt(table["alive"] * dead / crabs**3)  # eq. 4.3
    return table.join(juvenile.proportion(table["alive"], crabs)[["lower", "upper"]])


def known_retention() -> pd.DataFrame:
    """The tags kept through the first and second molts, from the text, with exact limits."""
    n = _counts()
    kept = n["molted"] - n["lost_at_molt"], n["molted_twice"] - n["lost_later"]
    table = pd.DataFrame({"molt": [1, 2], "tagged": [n["molted"], n["molted_twice"]]})
    table = table.assign(retained=kept).astype(int)
    return table.join(juvenile.proportion(table["retained"], table["tagged"]))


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


def values(points: pd.DataFrame | None = None) -> dict[str, Any]:
    """The value of each ledger entry, from the known ``points`` of the survival curves."""
    points = known_points() if points is None else points
    n, survival = _counts(), points["survival"].to_numpy()
    tagged = n["august_hatchery_tagged"] + n["august_wild_tagged"]
    kept = known_retention()["estimate"].iloc[0]
    molted = n["hatchery_molt1"] + n["wild_molt1"]
    june_molted = n["june_tried_to_molt"] - n["june_never_shed"]
    releases = printed("hewitt_tables41_42")
    slowest = n["timberneck_decay_low"] / 100 * DAYS_PER_YEAR
    # A curve that never falls to one half has a median beyond its last day.
    medians = juvenile.median_survival(_curves(points))["median_days"].fillna(points["day"])
    found = {
        "median.wild": medians[1],
        "median.august": medians[2],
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
