"""From catches to an index, and with catchability to abundance (Sharov et al. 2003)."""

import numpy as np
import pandas as pd

from bluecrab.dredge._stratified import estimate, lay_out, require, weighted
from bluecrab.dredge._surveys import named, survey_key, year_to_year
from bluecrab.errors import InputError, leave_out, warn
from bluecrab.frames import column_or, group_sums
from bluecrab.numeric import Ints, floats, positive
from bluecrab.text import listing

_ESTIMATES = ["abundance", "se_sampling", "se", "lower", "upper", "relative_density", "density"]


def catchability_rows(tows: pd.DataFrame, catchability: pd.DataFrame) -> Ints:
    """The position in ``catchability`` of the q of each of the ``tows``, or -1 if it has none."""
    key = ["vessel", "year"]
    periods = catchability[["vessel", "first_year", "last_year"]].assign(
        row=np.arange(len(catchability))
    )
    pairs = tows[key].drop_duplicates().merge(periods).query("first_year <= year <= last_year")
    if (twice := pairs.duplicated(key)).any():
        raise InputError(f"catchability has two q for {pairs.loc[twice, key].iloc[0].to_dict()}")
    return tows[key].merge(pairs, on=key, how="left")["row"].fillna(-1).to_numpy(int)


def _error_of_q(by_q: pd.DataFrame, catchability: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Independent parts of the variance that comes from q, and their degrees of freedom."""
    used = catchability.iloc[by_q.index.get_level_values("row")]
    # Tows that share a q share its error, so they are summed before they are squared.
    errors = by_q.mul(floats(used.get("se", 0) / used["q"]), axis=0).droplevel("row")
    df = pd.Series(column_or(used, "df", np.inf), errors.index).replace(0, np.inf)
    # Borrowed q come from the same few years, and err together in part: they make one part.
    borrowed, shared = column_or(used, "borrowed", 0) > 0, column_or(used, "shared", 0)
    apart = group_sums((errors**2).mul(1 - shared, axis=0)[borrowed], "survey")
    together = errors.mul(np.sqrt(shared), axis=0)[borrowed].groupby("survey").sum() ** 2
    parts = pd.concat([errors[~borrowed] ** 2, apart + together])
    return parts, pd.concat([df[~borrowed], df[borrowed].groupby("survey").min()])


def _warn_of_changes_in_q(abundance: pd.DataFrame) -> None:
    if len(only_q := year_to_year(abundance).query("only_q")):
        warn(
            f"In {named(only_q)}, abundance differs from the survey before only because the "
            "estimate of q does: the catch per area shows no such change. The evidence for it is "
            "that of the gear's catchability alone."
        )


def index(catches: pd.DataFrame, strata: pd.DataFrame) -> pd.DataFrame:
    """The stratified mean catch per tow, which needs no catchability.

    It follows the stock as long as the gear and the length of a tow stay the same. It is not a
    number of crabs. Strata with one station or none are treated as in :func:`abundance`.

    Parameters
    ----------
    catches
        From :func:`catches`. Replicate tows are averaged within their station. Each ``season``,
        if there is such a column, is estimated apart.
    strata
        Laid out as ``strata.csv``. The strata are weighted by ``area_km2``.

    Returns
    -------
    DataFrame
        For each ``year``, ``season`` and ``group``: the ``index`` in crabs per tow, its ``se``,
        lognormal 95% limits with Student's t, and the ``area_share`` that was sampled.

    References
    ----------
    Sharov et al. (2003), equations 6 to 9.

    Examples
    --------
    >>> tows = pd.DataFrame({"year": 2030, "stratum": ["N", "S"] * 20, "catch": [2, 8, 4, 6] * 10})
    >>> strata = pd.DataFrame({"stratum": ["N", "S"], "area_km2": [300, 100]})
    >>> from bluecrab import dredge
    >>> index(dredge.catches(tows), strata)[["index", "se"]].round(2).to_numpy().tolist()
    [[4.0, 0.18]]
    """
    design = lay_out(catches, strata)
    table = estimate(design, 1 / design.tows["survey"].map(design.surveys["area"])).reset_index()
    table = table.assign(index=table["total"], season=table.get("season", ""))
    return table[["year", "season", "group", "index", "se", "lower", "upper", "area_share"]]


def abundance(
    catches: pd.DataFrame,
    strata: pd.DataFrame,
    catchability: pd.DataFrame,
    *,
    total_area_km2: float | None = None,
) -> pd.DataFrame:
    """The density and number of crabs in each year and group.

    Parameters
    ----------
    catches
        From :func:`catches`. Replicate tows are averaged within their station. Each ``season``,
        if there is such a column, is estimated apart.
    strata, catchability
        Laid out as ``strata.csv`` and ``catchability.csv``. A blank ``q`` leaves its survey out,
        and a blank ``se`` leaves ``se`` and the limits blank. With no column ``se``, q is taken as
        known. If ``catchability`` has a column ``df``, as from :func:`choose_catchability`, the
        limits use Student's t with Satterthwaite's degrees of freedom, and a change in abundance
        that is only a change in q is warned of.
    total_area_km2
        The area to which the mean density is raised. It defaults to the sum of the strata.

    Returns
    -------
    DataFrame
        ``abundance``, in crabs; ``se_sampling``, the paper's; ``se``, with the error of q;
        lognormal 95% limits from ``se``; ``relative_density`` (before dividing by q) and
        ``density``, both per 1,000 m²; and ``area_share``.

    Notes
    -----
    If a stratum has no tows, the estimate is for the rest, which is the ``area_share`` of the
    whole. A stratum with one station takes as its variance that station's squared distance from
    the survey's mean density; if it is over a tenth of the area, the errors and limits are blank.
    A group with no crabs has the upper limit of a Poisson count of zero, and one whose stations
    are all alike has Poisson error in its ``se``.

    References
    ----------
    Sharov et al. (2003), equations 5 to 11.

    Examples
    --------
    >>> labels = {"year": 2030, "stratum": "1", "station": ["a", "b"], "vessel": "A"}
    >>> tows = pd.DataFrame({**labels, "area_m2": 100.0, "total": [0, 2]})
    >>> strata = pd.DataFrame({"stratum": ["1"], "area_km2": 1.0})
    >>> q = pd.DataFrame({"vessel": ["A"], "first_year": 2030, "last_year": 2030, "q": 0.25})
    >>> abundance(tows, strata, q)[["abundance", "se"]].round().to_numpy().tolist()
    [[40000.0, 40000.0]]
    """
    require(catches, ["vessel", "area_m2"])
    design = lay_out(catches, strata, total_area_km2)
    tows, row = design.tows, pd.Series(catchability_rows(design.tows, catchability), name="row")
    for vessel, year in tows.loc[row < 0, ["vessel", "year"]].head(1).to_numpy():
        raise InputError(f"tows has vessel {vessel!r} in {year}, which has no catchability")
    q = floats(catchability["q"])
    if (most := positive("q", q[~np.isnan(q)]).max(initial=0)) > 1:
        raise InputError(f"q must be at most 1, not {most:g}")
    unsure = catchability.filter(["se"]).isna().any(axis=1).to_numpy() & ~np.isnan(q)
    if len(vague := tows[unsure[row]]):
        leave_out(
            f"The limits of abundance in {named(vague)}",
            f"The q of {listing(vague['vessel'].unique())} has no standard error. That needs two "
            "experiments in the year, or an se in catchability.csv, which is 0 if q is exact.",
        )

    per_swept = pd.Series(1 / positive("each tow's swept area", tows["area_m2"]))
    per_crab = per_swept / q[row]  # eq. 5
    by_q = weighted(design, per_crab).groupby([tows["survey"], row]).sum()
    student = "df" in catchability
    table = estimate(design, per_crab, _error_of_q(by_q, catchability), student=student)
    caught = weighted(design, per_swept).groupby(tows["survey"]).sum().stack()
    table = table.assign(
        abundance=table["total"],
        relative_density=1000 * floats(caught.reindex(table.index)) / table["area"],
        density=1000 * table["total"] / table["area"],
    )
    table = table.reset_index()[[*survey_key(tows), "group", *_ESTIMATES, "area_share"]]
    if student:
        _warn_of_changes_in_q(table)
    return table
