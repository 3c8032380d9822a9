"""The choices that lead from the estimators to a verdict on the stock, with their warnings."""

from contextlib import suppress
from itertools import pairwise
from warnings import catch_warnings

import numpy as np
import pandas as pd

from bluecrab._estimators.source import chief, sourced, with_source
from bluecrab.dredge._abundance import abundance
from bluecrab.dredge._catchability import period_catchability
from bluecrab.dredge._depletion import depletion
from bluecrab.dredge._status import (
    MEAN_WEIGHT_G,
    NATURAL_MORTALITY,
    crabs_landed,
    exploitation,
    forecast,
    mann_kendall,
    three_year_mean,
)
from bluecrab.dredge._survey_q import require_q, survey_catchability
from bluecrab.errors import DataWarning, InputError, warn

THRESHOLD_MILLIONS, TARGET_MILLIONS = 72.5, 196.0  # the Chesapeake's adult females
_METHODS = {"The paper's q": ("regression", "liner"), "Adjusted, yearly q": ("adjusted", "yearly")}


@sourced
def status(
    abundance: pd.DataFrame,
    *,
    threshold_millions: float | None = THRESHOLD_MILLIONS,
    target_millions: float | None = TARGET_MILLIONS,
) -> pd.DataFrame:
    """Each year's adult females, their three-year mean, and their ``status`` in words.

    A point that is None is not used, and with neither the status is blank. ``in_doubt`` marks
    a year whose limits, if it has any, would not both get the same verdict.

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

    rows = abundance[abundance["group"] == "female_age1plus"].set_index("year")
    females, limits = rows["abundance"], rows.reindex(columns=["lower", "upper"]).astype(float)
    lowest, highest = np.searchsorted(levels, limits.to_numpy().T, side="right")
    table = pd.DataFrame({"adult_females": females}).assign(
        three_year_mean=three_year_mean(females) if len(females) else females,
        status=[verdicts[k] for k in np.searchsorted(levels, females.to_numpy(), side="right")],
    )
    return table.join(limits).assign(in_doubt=lowest != highest).reset_index()


@sourced
def trends(abundance: pd.DataFrame) -> pd.DataFrame:
    """:func:`mann_kendall` for each group, over all of its years."""
    groups = abundance.groupby("group", sort=False)["abundance"]
    return pd.DataFrame({"group": group, **vars(mann_kendall(values))} for group, values in groups)


@sourced
def fishing(
    abundance: pd.DataFrame,
    landings: pd.DataFrame | None,
    *,
    mean_weight_g: float = MEAN_WEIGHT_G,
    M: float = NATURAL_MORTALITY,
) -> pd.DataFrame:
    """:func:`exploitation` from a table like ``landings.csv``, warning of what it cannot give.

    ``landings`` is None if there are none that may be set against this abundance.
    """
    if landings is None:
        warn("Exploitation from these tows needs a landings.csv in your folder.")
        return pd.DataFrame()
    table = exploitation(abundance, crabs_landed(landings, mean_weight_g=mean_weight_g), M=M)
    if not (table["group"] == "total").any():
        warn("Exploitation needs total landings for a year with an abundance. There are none.")
    # Landings can exceed age 1+, because age 0 grows into the fishery within the year.
    if len(years := table.query("u >= 1 and group != 'age1plus'")["year"].unique()):
        warn(
            f"In {', '.join(map(str, years))}, more crabs were landed than counted, so there is "
            "no F. Check the landings' units, the mean weight and the catchability."
        )
    return table


def all_fishing(from_tows: pd.DataFrame, from_series: pd.DataFrame) -> pd.DataFrame:
    """Both :func:`fishing` tables. Where they share a year, group and source, the tows win."""
    basis = from_series.get("basis", "series")
    parts = [from_tows.assign(basis="tows")] if len(from_tows) else []
    table = pd.concat(map(with_source, [*parts, from_series.assign(basis=basis)]))
    return table[~table[["year", "group"]].assign(s=table["source"].map(chief)).duplicated()]


@sourced
def landings_forecast(abundance: pd.DataFrame, rates: pd.DataFrame) -> pd.DataFrame:
    """:func:`forecast` for the latest survey, from the earlier years of :func:`fishing`."""
    totals = abundance[abundance["group"] == "total"]
    past = rates[(rates["group"] == "total") & (rates["year"] < totals["year"].max())]
    if past["abundance"].nunique() < 3:
        warn("A forecast needs three earlier years with both abundance and landings.")
        return pd.DataFrame()
    latest = totals.iloc[-1]
    if not past["abundance"].min() <= latest["abundance"] <= past["abundance"].max():
        warn(f"The forecast for {latest['year']} is beyond the abundances that it was fitted to.")
    ahead = forecast(past["abundance"], past["crabs"], latest["abundance"])
    return ahead.assign(year=latest["year"])


@sourced
def choose_catchability(
    tows: pd.DataFrame,
    given: pd.DataFrame | None,
    experiments: pd.DataFrame | None,
    *,
    method: str = "yearly",
) -> pd.DataFrame:
    """The q to apply: ``catchability.csv`` if ``given``, else the mean of :func:`depletion`'s.

    ``method`` is ``"yearly"``, for :func:`survey_catchability`, or the paper's ``"liner"``, for
    :func:`period_catchability`.
    """
    if method not in ("yearly", "liner"):
        raise InputError(f"method must be one of yearly, liner, not {method!r}")
    if given is not None:
        table = given.assign(df=np.inf) if method == "yearly" else given
        if experiments is not None:
            warn("The tows use catchability.csv, and not the depletion experiments.")
    elif experiments is None:
        raise InputError("the tows need either a catchability table or depletion experiments")
    else:
        if (experiments["flag"] == "catches do not fall").any():
            warn("Experiments whose catches do not fall are left out, which tends to raise q.")
        if method == "yearly":
            table = survey_catchability(experiments, tows)
        else:
            require_q(tows["vessel"], experiments.dropna(subset="q")["vessel"], experiments)
            table = period_catchability(experiments, years=(tows["year"].min(), tows["year"].max()))
    if table.reindex(columns=["se"])["se"].isna().any():
        warn("A q with no SE is taken as known, so the intervals that use it are too narrow.")
    return table


@sourced
def both_methods(
    catches: pd.DataFrame,
    strata: pd.DataFrame,
    passes: pd.DataFrame | None,
    *,
    total_area_km2: float | None = None,
) -> pd.DataFrame:
    """Total abundance by the paper's q and by the default, from ``depletion.csv``'s ``passes``.

    A method that cannot give every vessel a q is left out, and neither repeats its warnings.
    """
    columns = ["year", "method", "abundance", "lower", "upper"]
    if passes is None:
        return pd.DataFrame(columns=columns)
    parts = []
    for name, (estimator, mean) in _METHODS.items():
        with suppress(InputError), catch_warnings(action="ignore", category=DataWarning):
            q = choose_catchability(catches, None, depletion(passes, method=estimator), method=mean)
            table = abundance(catches, strata, q, total_area_km2=total_area_km2)
            parts.append(table[table["group"] == "total"].assign(method=name))
    table = pd.concat(parts) if parts else pd.DataFrame(columns=columns)
    return table[columns].sort_values("year", kind="stable", ignore_index=True)
