"""The stratified estimate and its limits (Sharov et al. 2003, eqs. 6 to 11).

An abundance and an index are the same weighted sum of the tows. They differ only in what one
crab in a tow counts for.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bluecrab.dredge._catchability import catchability_rows
from bluecrab.dredge._surveys import named, survey_key, year_to_year
from bluecrab.dredge._tows import GROUPS
from bluecrab.errors import InputError, leave_out, warn
from bluecrab.frames import column_or, group_sums
from bluecrab.numeric import Z95, Floats, floats, poisson_limits, positive, t95
from bluecrab.text import listing

_ESTIMATES = ["abundance", "se_sampling", "se", "lower", "upper", "relative_density", "density"]
_WHERE = {False: ["area_share", "ground"], True: ["stratum", "stations"]}  # by by_stratum
_STRATUM = ["survey", "stratum"]
_MERGE = "To avoid this, merge the stratum with a neighbour."
SAME_AREA = 0.05  # a smaller change in the area surveyed is taken for a better map
_LARGE = 0.1  # of the area; with one station in a larger stratum, limits held under 90% by 0.15


@dataclass(frozen=True)
class Design:
    """Where the tows were made. Each year, or each season of a year, is a numbered ``survey``."""

    tows: pd.DataFrame  # with their survey, a number for each station, and the m² they stand for
    strata: pd.DataFrame  # the area in m² and the stations of each one sampled, by survey
    surveys: pd.DataFrame  # year, any season, stations, the m² sampled, their share, the ground

    @property
    def unmeasured(self) -> pd.Series:
        """Whether each stratum has one station, and is too large for a stand-in variance."""
        share = self.strata["area"].div(self.surveys["area"], level="survey")
        return (self.strata["stations"] == 1) & (share > _LARGE)


def strata_by_year(strata: pd.DataFrame, years: pd.Series) -> pd.DataFrame:
    """The ``strata`` of each of the ``years``: those of the latest ``year`` not after it."""
    surveyed = pd.DataFrame({"year": years.dropna().unique()})
    began = strata.assign(began=strata.get("year", 0)).drop(columns="year", errors="ignore")
    pairs = began.merge(surveyed, how="cross").query("began <= year")
    latest = pairs["began"] == pairs.groupby("year")["began"].transform("max")
    return pairs[latest].drop(columns="began").reset_index(drop=True)


def _require(tows: pd.DataFrame, columns: list[str]) -> None:
    if (blank := tows.reindex(columns=columns).isna().any()).any():
        raise InputError(f"every tow needs its {blank.idxmax()}")


def _areas(strata: pd.DataFrame, surveys: pd.DataFrame, total_km2: float | None) -> pd.Series:
    """The square metres of every stratum that is listed for each survey."""
    listed = strata_by_year(strata.filter(["year", "stratum", "area_km2"]), surveys["year"])
    positive("area_km2", listed["area_km2"])
    if total_km2 is not None:
        share = listed["area_km2"] / listed.groupby("year")["area_km2"].transform("sum")
        listed["area_km2"] = share * positive("total_area_km2", total_km2)
    area = listed.merge(surveys.reset_index()).set_index(_STRATUM)["area_km2"]
    if not area.index.is_unique:
        raise InputError(f"strata lists {area.index[area.index.duplicated()][0][1]!r} twice")
    return area * 1e6


def _grounds(surveys: pd.DataFrame, sampled: pd.Index) -> list[int]:
    """Number the ``surveys`` from 1, so that those which covered the same ground share a number.

    They did if they sampled the same strata, or all of two designs of about the same area.
    """
    numbers: dict[frozenset[str], int] = {}
    wholes: dict[int, float] = {}
    strata = sampled.to_frame(index=False).groupby("survey")["stratum"].agg(frozenset)
    for names, area, share in zip(strata, surveys["area"], surveys["area_share"], strict=True):
        alike = (n for n, old in wholes.items() if share == 1 and abs(area / old - 1) <= SAME_AREA)
        number = numbers.setdefault(names, next(alike, max(numbers.values(), default=0) + 1))
        if share == 1:
            wholes[number] = area
    return [numbers[names] for names in strata]


def _which(strata: pd.Index) -> str:
    names = list(map(str, strata.unique("stratum")))
    return f"Stratum {names[0]} has" if len(names) == 1 else f"Strata {', '.join(names)} have"


def _warn_of_thin_strata(design: Design, listed: pd.Index) -> None:
    surveys, stations = design.surveys, design.strata["stations"]
    if len(empty := listed.difference(stations.index)):
        partial = surveys[surveys["area_share"] < 1]
        share = f"{'at least ' * (len(partial) > 1)}{partial['area_share'].min():.1%}"
        leave_out(
            f"The whole area's estimate, status and exploitation in {named(partial)}",
            f"{_which(empty)} no tows, so the estimate that is given is for the rest, which is "
            f"{share} of the area, and is not compared with years that covered more. {_MERGE}",
        )
    if len(large := stations.index[design.unmeasured]):
        leave_out(
            f"The standard errors and limits in {named(surveys.loc[large.unique('survey')])}",
            f"{_which(large)} over {_LARGE:.0%} of the area and one station, which shows no "
            f"spread. {_MERGE}",
        )
    limited = ~design.unmeasured.groupby("survey").transform("any")
    if len(lone := stations.index[(stations == 1) & limited]):
        warn(
            f"{_which(lone)} one station in {named(surveys.loc[lone.unique('survey')])}. One "
            "station shows no spread, so its distance from the survey's mean stands in for the "
            "spread, which serves for so small a part of the area."
        )


def _lay_out(
    catches: pd.DataFrame, strata: pd.DataFrame, total_km2: float | None = None, apart: bool = False
) -> Design:
    """Match the ``catches`` to their ``strata``, whose areas are scaled to any ``total_km2``.

    With ``apart``, each stratum is a survey of its own.
    """
    tows, key = catches.reset_index(drop=True), survey_key(catches)
    tows["station"] = tows.get("station", tows.index)
    _require(tows, [*key, "stratum", "station"])
    key += ["stratum"] * apart
    tows["survey"] = tows.groupby(key).ngroup()
    tows["station"] = tows.groupby([*_STRATUM, "station"], sort=False).ngroup()
    surveys = tows.groupby("survey")[key].first()
    listed = _areas(strata, surveys, total_km2)
    stations = tows.drop_duplicates("station").groupby(_STRATUM).size()
    for survey, name in stations.index.difference(listed.index):
        when = named(surveys.loc[[survey]])
        raise InputError(f"tows has stratum {name!r} in {when}, which is not in strata")

    sampled = pd.DataFrame({"area": listed.reindex(stations.index), "stations": stations})
    missed = listed.mask(listed.index.isin(stations.index), 0).groupby("survey").sum()
    surveys["area"] = sampled["area"].groupby("survey").sum()
    surveys["area_share"] = surveys["area"] / (surveys["area"] + missed)
    surveys["stations"] = stations.groupby("survey").sum()
    surveys["ground"] = _grounds(surveys, stations.index)
    # Eqs. 6, 8 and 10 make the total a weighted sum. Replicate tows share their station's weight.
    mine = tows[_STRATUM].join(sampled, on=_STRATUM)
    replicates = tows.groupby("station")["station"].transform("size")
    design = Design(
        tows.assign(weight=mine["area"] / mine["stations"] / replicates), sampled, surveys
    )
    _warn_of_thin_strata(design, listed.index)
    return design


def _weighted(design: Design, per_crab: pd.Series) -> pd.DataFrame:
    """Each tow's part of each group's total, if a crab in it is a density of ``per_crab``."""
    return design.tows.filter(GROUPS).mul(per_crab * design.tows["weight"], axis=0)


def _sampling_terms(design: Design, stations: pd.DataFrame, total: pd.DataFrame) -> pd.DataFrame:
    """Each stratum's part of the variance of the total (eqs. 7, 9 and 11)."""
    area, n = design.strata["area"], design.strata["stations"]
    stratum = stations.groupby(_STRATUM)
    # A lone station is centred on the survey's mean, as by survey.lonely.psu = "adjust" in R.
    overall = total.div(design.surveys["area"], axis=0)
    offset = stratum.mean() - overall.reindex(n.index.get_level_values("survey")).to_numpy()
    return stratum.var().fillna(offset**2).mul((area**2 / n).mask(design.unmeasured), axis=0)


def _satterthwaite(parts: pd.DataFrame, df: pd.Series) -> pd.DataFrame:
    """The degrees of freedom of each survey's sum of variances."""
    uncertainty = (parts**2).div(df.to_numpy(), axis=0).groupby("survey").sum()
    return (parts.groupby("survey").sum() ** 2 / uncertainty).fillna(np.inf)


def _estimate(
    design: Design,
    per_crab: pd.Series,
    other_errors: tuple[pd.DataFrame, pd.Series] | None = None,
    *,
    student: bool = True,
) -> pd.DataFrame:
    """Each survey's and group's ``total``, with its errors and lognormal 95% limits.

    ``design`` is from ``_lay_out``. ``per_crab`` is the density that one crab in each tow
    implies. ``other_errors`` are further parts of each survey's variance, and their degrees of
    freedom. With ``student`` the limits use Student's t. An error that is unknown leaves
    them blank.
    """
    tows, survey = design.tows, design.tows["survey"]
    counts = tows.filter(GROUPS)
    total = group_sums(_weighted(design, per_crab), survey)
    places = pd.MultiIndex.from_frame(tows.drop_duplicates("station")[_STRATUM])
    stations = counts.mul(per_crab, axis=0).groupby(tows["station"]).mean().set_axis(places)
    terms = _sampling_terms(design, stations, total).droplevel("stratum")
    sampling = group_sums(terms, "survey")
    df = (design.strata["stations"].droplevel("stratum") - 1).clip(lower=1)
    others, other_df = other_errors or (0 * total, df.groupby("survey").sum())

    # Catches with no spread do not make the total certain: counting has an error of its own.
    one_crab = per_crab * tows["weight"]
    counting = counts.mul(one_crab**2, axis=0).groupby(survey).sum()
    alike = sampling <= (1e-9 * total) ** 2
    variance = sampling.mask(alike, counting) + group_sums(others, "survey")

    quantile: float | Floats = Z95
    if student:
        both = _satterthwaite(pd.concat([terms, others]), pd.concat([df, other_df]))
        quantile = t95(both.mask(alike, np.inf))
    log_se = (variance / total.where(total > 0) ** 2).apply(np.log1p) ** 0.5
    factor = (log_se * quantile).apply(np.exp)
    none_caught = (total == 0) & variance.notna()
    heaviest = one_crab.groupby([survey, tows["stratum"]]).mean().groupby("survey").max()
    columns = {
        "total": total,
        "se_sampling": sampling**0.5,
        "se": variance**0.5,
        "lower": (total / factor).mask(none_caught, 0),
        "upper": (total * factor).mask(none_caught, poisson_limits(0)[1] * heaviest, axis=0),
    }
    table = pd.concat(
        {name: wide.stack(future_stack=True) for name, wide in columns.items()}, axis=1
    )
    table = table.rename_axis(["survey", "group"]).dropna(subset="total")
    return table.join(design.surveys, on="survey")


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


def index(catches: pd.DataFrame, strata: pd.DataFrame, *, by_stratum: bool = False) -> pd.DataFrame:
    """The stratified mean catch per tow, which needs no catchability.

    It is the sum of W ȳ over the strata, where W is a stratum's share of the area and ȳ is its mean
    catch. Its variance is the sum of W² s² / n, for n stations whose catches have variance s².

    It follows the stock as long as the gear and the length of a tow stay the same. It is not a
    number of crabs. Strata with one station or none are treated as in :func:`abundance`.

    Parameters
    ----------
    catches
        From :func:`catches`. Replicate tows are averaged within their station. Each ``season``,
        if there is such a column, is estimated apart.
    strata
        Laid out as ``strata.csv``. The strata are weighted by ``area_km2``.
    by_stratum
        Whether to give each ``stratum`` its own rows, with its number of ``stations``.

    Returns
    -------
    DataFrame
        For each ``year``, ``season`` and ``group``: the ``index`` in crabs per tow, its ``se``,
        lognormal 95% limits with Student's t, and the ``area_share`` that was sampled. Two surveys
        can be compared only if they have the same number under ``ground``.

    References
    ----------
    Sharov et al. (2003), equations 6 to 9.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> tows = pd.DataFrame({"year": 2030, "stratum": ["N", "S"] * 20, "catch": [2, 8, 4, 6] * 10})
    >>> strata = pd.DataFrame({"stratum": ["N", "S"], "area_km2": [300, 100]})
    >>> table = dredge.index(dredge.catches(tows), strata)
    >>> table[["index", "se"]].round(2).to_numpy().tolist()
    [[4.0, 0.18]]
    """
    design = _lay_out(catches, strata, apart=by_stratum)
    table = _estimate(design, 1 / design.tows["survey"].map(design.surveys["area"])).reset_index()
    table = table.assign(index=table["total"], season=table.get("season", ""))
    return table[["year", "season", "group", "index", "se", "lower", "upper", *_WHERE[by_stratum]]]


def abundance(
    catches: pd.DataFrame,
    strata: pd.DataFrame,
    catchability: pd.DataFrame,
    *,
    total_area_km2: float | None = None,
    by_stratum: bool = False,
) -> pd.DataFrame:
    """The density and number of crabs in each year and group.

    A tow's density is y = catch / (swept area × q). The number of crabs is the sum of A ȳ over the
    strata, where A is a stratum's area and ȳ its mean density. The sampling variance is the sum of
    A² s² / n, for n stations whose densities have variance s². Each q adds (N se / q)² to it, where
    N is the part of the total that rests on that q.

    Parameters
    ----------
    catches
        From :func:`catches`. Replicate tows are averaged within their station. Each ``season``,
        if there is such a column, is estimated apart.
    strata, catchability
        Laid out as ``strata.csv`` and ``catchability.csv``. A blank ``q`` leaves its survey out,
        and a blank ``se`` leaves ``se`` and the limits blank. With no column ``se``, q is taken as
        known. If ``catchability`` has a column ``df``, as from :func:`survey_catchability`, the
        limits use Student's t with Satterthwaite's degrees of freedom, and a change in abundance
        that is only a change in q is warned of.
    total_area_km2
        The area to which the mean density is raised. It defaults to the sum of the strata.
    by_stratum
        As for :func:`index`.

    Returns
    -------
    DataFrame
        ``abundance``, in crabs; ``se_sampling``, the paper's; ``se``, with the error of q;
        lognormal 95% limits from ``se``; ``relative_density`` (before dividing by q) and
        ``density``, both per 1,000 m²; and ``area_share`` and ``ground``, as in :func:`index`.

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
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> labels = {"year": 2030, "stratum": "1", "station": ["a", "b"], "vessel": "A"}
    >>> tows = pd.DataFrame({**labels, "area_m2": 100.0, "total": [0, 2]})
    >>> strata = pd.DataFrame({"stratum": ["1"], "area_km2": 1.0})
    >>> q = pd.DataFrame({"vessel": ["A"], "first_year": 2030, "last_year": 2030, "q": 0.25})
    >>> dredge.abundance(tows, strata, q)[["abundance", "se"]].round().to_numpy().tolist()
    [[40000.0, 40000.0]]
    """
    _require(catches, ["vessel", "area_m2"])
    design = _lay_out(catches, strata, total_area_km2, by_stratum)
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
    by_q = _weighted(design, per_crab).groupby([tows["survey"], row]).sum()
    student = "df" in catchability
    table = _estimate(design, per_crab, _error_of_q(by_q, catchability), student=student)
    caught = _weighted(design, per_swept).groupby(tows["survey"]).sum().stack()
    table = table.assign(
        abundance=table["total"],
        relative_density=1000 * floats(caught.reindex(table.index)) / table["area"],
        density=1000 * table["total"] / table["area"],
    )
    table = table.reset_index()[[*survey_key(tows), "group", *_ESTIMATES, *_WHERE[by_stratum]]]
    if student and not by_stratum and len(only_q := year_to_year(table).query("only_q")):
        warn(
            f"In {named(only_q)}, abundance differs from the survey before only because the "
            "estimate of q does: the catch per area shows no such change. The evidence for it is "
            "that of the gear's catchability alone."
        )
    return table
