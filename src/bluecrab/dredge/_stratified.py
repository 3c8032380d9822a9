"""The stratified estimate and its limits (Sharov et al. 2003, eqs. 6 to 11).

An abundance and an index are the same weighted sum of the tows. They differ only in what one
crab in a tow counts for.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bluecrab.dredge._surveys import named, survey_key
from bluecrab.dredge._tows import GROUPS
from bluecrab.errors import InputError, leave_out, warn
from bluecrab.frames import group_sums
from bluecrab.numeric import Z95, Floats, poisson_limits, positive, t95

_STRATUM = ["survey", "stratum"]
_MERGE = "To avoid this, merge the stratum with a neighbour."
_LARGE = 0.1  # of the area; with one station in a larger stratum, limits held under 90% by 0.15


@dataclass(frozen=True)
class Design:
    """Where the tows were made. Each year, or each season of a year, is a numbered ``survey``."""

    tows: pd.DataFrame  # with their survey, a number for each station, and the m² they stand for
    strata: pd.DataFrame  # the area in m² and the stations of each one sampled, by survey
    surveys: pd.DataFrame  # year, any season, the area sampled in m², and its share of the whole

    @property
    def unmeasured(self) -> pd.Series:
        """Whether each stratum has one station, and is too large for a stand-in variance."""
        share = self.strata["area"].div(self.surveys["area"], level="survey")
        return (self.strata["stations"] == 1) & (share > _LARGE)


def strata_by_year(strata: pd.DataFrame, years: pd.Series) -> pd.DataFrame:
    """The ``strata`` of each of the ``years``. With no ``year`` column they hold for them all."""
    surveyed = pd.DataFrame({"year": years.dropna().unique()})
    return strata.merge(surveyed, how="inner" if "year" in strata else "cross")


def require(tows: pd.DataFrame, columns: list[str]) -> None:
    if (blank := tows.reindex(columns=columns).isna().any()).any():
        raise InputError(f"every tow needs its {blank.idxmax()}")


def _areas(strata: pd.DataFrame, surveys: pd.DataFrame, total_km2: float | None) -> pd.Series:
    """The square metres of every stratum that is listed for each survey."""
    listed = strata_by_year(strata.filter(["year", "stratum", "area_km2"]), surveys["year"])
    area = listed.merge(surveys.reset_index(), on="year").set_index(_STRATUM)["area_km2"]
    positive("area_km2", area)
    if not area.index.is_unique:
        raise InputError(f"strata lists {area.index[area.index.duplicated()][0][1]!r} twice")
    if total_km2 is not None:
        share = area / area.groupby("survey").transform("sum")
        area = share * positive("total_area_km2", total_km2)
    return area * 1e6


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


def lay_out(catches: pd.DataFrame, strata: pd.DataFrame, total_km2: float | None = None) -> Design:
    """Match the ``catches`` to their ``strata``, whose areas are scaled to any ``total_km2``."""
    tows, key = catches.reset_index(drop=True), survey_key(catches)
    tows["station"] = tows.get("station", tows.index)
    require(tows, [*key, "stratum", "station"])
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
    # Eqs. 6, 8 and 10 make the total a weighted sum. Replicate tows share their station's weight.
    mine = tows[_STRATUM].join(sampled, on=_STRATUM)
    replicates = tows.groupby("station")["station"].transform("size")
    design = Design(
        tows.assign(weight=mine["area"] / mine["stations"] / replicates), sampled, surveys
    )
    _warn_of_thin_strata(design, listed.index)
    return design


def weighted(design: Design, per_crab: pd.Series) -> pd.DataFrame:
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


def estimate(
    design: Design,
    per_crab: pd.Series,
    other_errors: tuple[pd.DataFrame, pd.Series] | None = None,
    *,
    student: bool = True,
) -> pd.DataFrame:
    """Each survey's and group's ``total``, with its errors and lognormal 95% limits.

    ``design`` is from :func:`lay_out`. ``per_crab`` is the density that one crab in each tow
    implies. ``other_errors`` are further parts of each survey's variance, and their degrees of
    freedom. With ``student`` the limits use Student's t. An error that is unknown leaves
    them blank.
    """
    tows, survey = design.tows, design.tows["survey"]
    counts = tows.filter(GROUPS)
    total = group_sums(weighted(design, per_crab), survey)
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
