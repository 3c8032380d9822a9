"""Crabs caught leaving a cove on the ebb. Tables are laid out as ``emigration.csv``."""

import numpy as np
import pandas as pd
from scipy.special import exprel

from bluecrab.errors import leave_out
from bluecrab.juvenile._decay import decay, inside_by_day
from bluecrab.juvenile._molts import proportion
from bluecrab.numeric import floats, poisson_limits, positive, ratio

TIDE_HOURS = 12.42  # from one ebb to the next in the Chesapeake, which has two a day


def seine_totals(emigration: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The minutes fished and the crabs counted, summed over the sets."""
    positive("minutes", emigration["minutes"])
    positive("count", emigration["count"], or_zero=True)
    return emigration.groupby(by, sort=False, as_index=False)[["minutes", "count"]].sum()


def emigration_rates(emigration: pd.DataFrame) -> pd.DataFrame:
    """Crabs leaving per hour by cohort, tide and origin, with exact Poisson 95% limits.

    ``emigration`` has the ``minutes`` and the ``count`` of each set of the seine, by ``origin``.
    """
    table = seine_totals(emigration, ["cohort", "tide", "origin"])
    count, hours = floats(table["count"]), floats(table["minutes"]) / 60
    lower, upper = poisson_limits(count)
    return table.assign(per_hour=count / hours, lower=lower / hours, upper=upper / hours)


def origin_ratio(emigration: pd.DataFrame) -> pd.DataFrame:
    """Hatchery over wild crabs an hour, for each cohort that counted both, with exact limits.

    ``emigration`` is as for :func:`emigration_rates`. The ratio compares the numbers leaving, and
    not the chance that one crab leaves.
    """
    totals = seine_totals(emigration, ["cohort", "origin"])
    hatchery, wild = (totals[totals["origin"] == name] for name in ("hatchery", "wild"))
    both = hatchery.merge(wild, on="cohort", suffixes=("", "_wild"))
    # Given their sum, the hatchery count is binomial.
    share = proportion(both["count"], both["count"] + both["count_wild"])
    odds = (share / (1 - share)).mul(both["minutes_wild"] / both["minutes"], axis=0)
    counts = {"cohort": both["cohort"], "hatchery": both["count"], "wild": both["count_wild"]}
    return pd.DataFrame(counts).join(odds.rename(columns={"estimate": "ratio"}))


def _seen(emigration: pd.DataFrame, scrapes: pd.DataFrame, ebbs_a_day: float) -> pd.DataFrame:
    """By cohort, the hatchery crabs that left before the first tow and by the last."""
    tows = inside_by_day(scrapes).groupby("cohort")
    cohorts = tows.agg(released=("released", "max"), first=("day", "min"), days=("day", "max"))
    ebbs = emigration[["cohort", "tide"]].drop_duplicates()
    ebbs = ebbs.assign(ebb=ebbs.groupby("cohort").cumcount() + 1).join(cohorts, on="cohort")
    ebbs = ebbs.merge(seine_totals(emigration.query("origin == 'hatchery'"), ["cohort", "tide"]))
    day = (ebbs["ebb"] - 0.5) / ebbs_a_day  # the middle of its tidal cycle
    ebbs["early"] = ebbs["count"].where(day < ebbs["first"], 0)
    ebbs["count"] = ebbs["count"].where(day < ebbs["days"], 0)
    seen = ebbs.groupby("cohort", sort=False, as_index=False).agg(
        counted=("count", "sum"),
        left_early=("early", "sum"),
        latest=("count", "last"),
        ebbs=("ebb", "last"),
    )
    return seen.join(cohorts, on="cohort")


def emigration_share(
    emigration: pd.DataFrame, scrapes: pd.DataFrame, *, tide_hours: float = TIDE_HOURS
) -> pd.DataFrame:
    """The share of each cohort's loss, to its last scrape, that the seine accounts for.

    The crabs that ``left_early``, before the first tow, are no part of the fitted decay. So with
    the rate z of :func:`decay`, and T days from the release to the last tow,

    lost = left_early + (released - left_early) × (1 - exp(-z T)).

    Parameters
    ----------
    emigration
        The seine's counts, as in ``emigration.csv``. Its tides are taken to be the first after the
        release, in the order listed.
    scrapes
        As for :func:`decay`, with the number ``released``.
    tide_hours
        The time from one ebb to the next. The default is the Chesapeake's.

    Returns
    -------
    pandas.DataFrame
        A row for each cohort. ``share_counted`` is the crabs seen over those ``lost``.
        ``share_projected`` adds every later ebb, each taking the same fraction of the cohort as
        the last ebb sampled. ``share_of_decay`` is the same without the early crabs, in either the
        emigrants or the loss. A share that would pass 1 is left out.

    Examples
    --------
    Of 800 crabs, half are lost each day for three days, and the seine catches 70.

    >>> import pandas as pd
    >>> from bluecrab import juvenile
    >>> dates = {"release_date": "2030-07-01", "date": ["2030-07-01", "2030-07-02", "2030-07-04"]}
    >>> tows = pd.DataFrame({"cohort": "A", **dates, "area_m2": 20, "tagged": [16, 8, 2]})
    >>> seine = pd.DataFrame({"cohort": "A", "tide": [1, 2], "minutes": 60, "count": [50, 20]})
    >>> seine["origin"], tows["released"] = "hatchery", 800
    >>> share = juvenile.emigration_share(seine, tows)
    >>> share[["lost", "share_counted"]].round(2).to_numpy().tolist()
    [[700.0, 0.1]]
    """
    ebbs_a_day = 24 / float(positive("tide_hours", tide_hours))
    rates = decay(scrapes)[["cohort", "rate_per_day"]]
    table = _seen(emigration, scrapes, ebbs_a_day).merge(rates, on="cohort")
    rate, days, early = (floats(table[name]) for name in ("rate_per_day", "days", "left_early"))
    released, counted = floats(table["released"]), floats(table["counted"])
    too_many = counted > released
    for cohort in table["cohort"][too_many]:
        leave_out(
            f"Emigration's share of the loss of cohort {cohort}",
            "The seine caught more hatchery crabs than were released. Check both numbers.",
        )
    rate = np.where((rate > 0) & ~too_many, rate, np.nan)  # catches that rise measure no loss
    decayed = -(released - early) * np.expm1(-rate * days)
    unwatched = np.maximum(days - floats(table["ebbs"]) / ebbs_a_day, 0)
    later = floats(table["latest"]) * ebbs_a_day * unwatched * exprel(-rate * unwatched)
    table = table[["cohort", "released", "counted"]].assign(lost=early + decayed)
    shares = table.assign(
        share_counted=ratio(counted, table["lost"]),
        share_projected=ratio(counted + later, table["lost"]),
        share_of_decay=ratio(counted - early + later, decayed),
    ).filter(like="share_")
    for cohort in table["cohort"][(shares > 1).any(axis=1)]:
        leave_out(
            f"Each share above 100% for emigration from cohort {cohort}",
            "The emigrants counted or projected outnumber the fitted loss. More ebbs or more tows "
            "would show which is mistaken.",
        )
    return table.join(shares.mask(shares > 1)).assign(left_early=early.astype(int))
