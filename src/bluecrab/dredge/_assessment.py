"""The choices that lead from the estimators to a verdict on the stock, with their warnings."""

from contextlib import suppress
from dataclasses import astuple
from itertools import pairwise

import numpy as np
import pandas as pd

from bluecrab.dredge._abundance import abundance
from bluecrab.dredge._catchability import period_catchability
from bluecrab.dredge._depletion import depletion
from bluecrab.dredge._status import forecast, mann_kendall, three_year_mean
from bluecrab.dredge._survey_q import require_q, survey_catchability
from bluecrab.dredge._surveys import annual, survey_key
from bluecrab.errors import InputError, leave_out, one_of, quietly, warn
from bluecrab.frames import optional

THRESHOLD_MILLIONS, TARGET_MILLIONS = 72.5, 196.0  # the Chesapeake's adult females
_METHODS = {"The paper's q": ("regression", "liner"), "Adjusted, yearly q": ("adjusted", "yearly")}


def status(
    abundance: pd.DataFrame,
    *,
    threshold_millions: float | None = THRESHOLD_MILLIONS,
    target_millions: float | None = TARGET_MILLIONS,
) -> pd.DataFrame:
    """Judge each year's adult females against reference points.

    Parameters
    ----------
    abundance
        From :func:`abundance` or :func:`series_abundance`. Only its :func:`annual` rows are used.
    threshold_millions, target_millions
        The reference points, in millions of adult females. The defaults are the Chesapeake's. One
        that is None is not used, and with neither the status is blank.

    Returns
    -------
    DataFrame
        Each year's ``adult_females``, their ``three_year_mean`` and their ``status`` in words.
        ``in_doubt`` marks a year whose two limits would not get the same verdict. It says nothing
        of a year that has no limits.

    Examples
    --------
    >>> stock = pd.DataFrame({"year": [2030], "group": "female_age1plus", "abundance": 70e6})
    >>> status(stock)["status"].tolist()
    ['below the threshold']
    """
    named = {"the threshold": threshold_millions, "the target": target_millions}
    points = {name: 1e6 * value for name, value in named.items() if value is not None}
    levels, names = list(points.values()), list(points)
    if levels != sorted(levels):
        raise InputError("female_threshold_millions must not be above female_target_millions")
    verdicts: list[str | None] = [None]
    if names:
        between = [f"between {low} and {high}" for low, high in pairwise(names)]
        verdicts = [f"below {names[0]}", *between, f"at or above {names[-1]}"]

    rows = annual(abundance).query("group == 'female_age1plus'").set_index("year")
    females, limits = rows["abundance"], rows.reindex(columns=["lower", "upper"]).astype(float)
    lowest, highest = np.searchsorted(levels, limits.to_numpy().T, side="right")
    table = pd.DataFrame({"adult_females": females}).assign(
        three_year_mean=three_year_mean(females) if len(females) else females,
        status=[verdicts[k] for k in np.searchsorted(levels, females.to_numpy(), side="right")],
    )
    return table.join(limits).assign(in_doubt=lowest != highest).reset_index()


def trends(abundance: pd.DataFrame) -> pd.DataFrame:
    """:func:`mann_kendall` for each group and season of an ``abundance``, or of an :func:`index`.

    A year that sampled less of the area than the best-covered year of its season is left out.
    """
    key, rows = [*survey_key(abundance)[1:], "group"], []
    for labels, years in abundance.groupby(key, sort=False):
        if "area_share" in years:
            years = years[years["area_share"] >= years["area_share"].max() - 1e-9]
        years = years.sort_values("year")
        trend = mann_kendall(years["index" if "index" in years else "abundance"])
        rows.append([*labels, *astuple(trend), years["year"].min(), years["year"].max()])
    columns = [*key, "S", "variance", "Z", "p_value", "first_year", "last_year"]
    return pd.DataFrame(rows, columns=columns)


def landings_forecast(abundance: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """:func:`forecast` the landings for the latest year of ``abundance``.

    It is fitted to the earlier years of ``rates``, which is from :func:`exploitation`. There are no
    rows unless three of them differ in abundance, and the latest year's lies within their range.
    """
    totals = abundance[abundance["group"] == "total"]
    past = rates[(rates["group"] == "total") & (rates["year"] < totals["year"].max())]
    if past["abundance"].nunique() < 3:
        if len(rates):
            leave_out("The forecast of landings", "It needs three earlier years with landings.")
        return pd.DataFrame()
    latest = totals.iloc[-1]
    if not past["abundance"].min() <= latest["abundance"] <= past["abundance"].max():
        why = "That year's abundance is beyond those of the years with landings."
        leave_out(f"The forecast of landings for {latest['year']}", why)
        return pd.DataFrame()
    ahead = forecast(past["abundance"], past["crabs"], latest["abundance"])
    return ahead.assign(year=latest["year"])


def choose_catchability(
    tows: pd.DataFrame,
    given: pd.DataFrame | None,
    experiments: pd.DataFrame | None,
    *,
    method: str = "yearly",
) -> pd.DataFrame:
    """The q to apply to a survey's tows, laid out as ``catchability.csv``.

    Parameters
    ----------
    tows
        Any table with a ``vessel`` and a ``year``.
    given
        A table like ``catchability.csv``, or None. If there is one, it is used.
    experiments
        From :func:`depletion`, or None.
    method
        ``"yearly"`` is :func:`survey_catchability`, and ``"unshrunk"`` is the same without
        shrinking. ``"liner"`` is the paper's :func:`period_catchability`.
    """
    one_of("method", method, ["yearly", "unshrunk", "liner"])
    if given is not None:
        table = given.assign(se=optional(given, "se"))
        table = table if method == "liner" else table.assign(df=np.inf)
        if experiments is not None:
            warn("The tows use catchability.csv, and not the depletion experiments.")
    elif experiments is None:
        raise InputError("the tows need either a catchability table or depletion experiments")
    else:
        if (experiments["flag"] == "catches do not fall").any():
            warn("This method of depletion has no q for experiments whose catches do not fall.")
        if method != "liner":
            table = survey_catchability(experiments, tows, shrink=method == "yearly")
        else:
            require_q(tows["vessel"], experiments.dropna(subset="q")["vessel"], experiments)
            table = period_catchability(experiments, years=(tows["year"].min(), tows["year"].max()))
    return table


def both_methods(
    catches: pd.DataFrame,
    strata: pd.DataFrame,
    passes: pd.DataFrame | None,
    *,
    total_area_km2: float | None = None,
) -> pd.DataFrame:
    """Total abundance by the paper's q and by the book's.

    ``catches``, ``strata`` and ``total_area_km2`` are as for :func:`abundance`, and ``passes`` is
    laid out as ``depletion.csv``. A method that cannot give every vessel a q is left out, and so
    is a survey of only part of the area, or one whose plots were too sparse for the book's q.
    Neither method repeats its warnings.
    """
    columns = [*survey_key(catches), "method", "abundance", "lower", "upper"]
    if passes is None or catches.empty:
        return pd.DataFrame(columns=columns)
    parts = []
    for name, (estimator, mean) in _METHODS.items():
        with suppress(InputError), quietly():
            q = choose_catchability(catches, None, depletion(passes, method=estimator), method=mean)
            table = abundance(catches, strata, q, total_area_km2=total_area_km2)
            parts.append(table.query("group == 'total' and area_share == 1").assign(method=name))
    table = pd.concat(parts) if parts else pd.DataFrame(columns=columns)
    table = table[table["year"].isin(parts[-1]["year"] if parts else [])]
    return table[columns].sort_values("year", kind="stable", ignore_index=True)
