"""Stratified density and abundance (Sharov et al. 2003, eqs. 5 to 11)."""

import numpy as np
import pandas as pd

from bluecrab._estimators.numeric import Z95, Floats, Ints, poisson_limits, positive, t95
from bluecrab._estimators.source import sourced
from bluecrab.dredge._tows import GROUPS, column_or
from bluecrab.errors import InputError, warn

_STRATUM = ["year", "stratum"]
_STATION = [*_STRATUM, "station"]
_FEW_STATIONS = 30  # with crabs; a smaller sample of patchy catches often misses the dense patches


def strata_by_year(strata: pd.DataFrame, years: pd.Series) -> pd.DataFrame:
    """The strata of each surveyed year. Without a ``year`` column they hold for every year."""
    surveyed = pd.DataFrame({"year": years.dropna().unique()})
    return strata.merge(surveyed, how="inner" if "year" in strata else "cross")


def catchability_rows(tows: pd.DataFrame, catchability: pd.DataFrame) -> Ints:
    """The position in ``catchability`` of each tow's q, or -1 if it has none."""
    key = ["vessel", "year"]
    periods = catchability[["vessel", "first_year", "last_year"]].assign(
        row=np.arange(len(catchability))
    )
    pairs = tows[key].drop_duplicates().merge(periods).query("first_year <= year <= last_year")
    if (twice := pairs.duplicated(key)).any():
        raise InputError(f"catchability has two q for {pairs.loc[twice, key].iloc[0].to_dict()}")
    return tows[key].merge(pairs, on=key, how="left")["row"].fillna(-1).to_numpy(int)


def _areas(tows: pd.DataFrame, strata: pd.DataFrame, total_km2: float | None) -> pd.DataFrame:
    """Square metres and stations in each stratum and year."""
    area = strata_by_year(strata, tows["year"]).set_index(_STRATUM)["area_km2"]
    positive("area_km2", area)
    if not area.index.is_unique:
        raise InputError(f"strata lists {area.index[area.index.duplicated()][0][1]!r} twice")
    if total_km2 is not None:
        area = area / area.groupby("year").transform("sum") * positive("total_area_km2", total_km2)
    stations = tows.groupby(_STRATUM)["station"].nunique()
    for year, name in stations.index.difference(area.index):
        raise InputError(f"tows has stratum {name!r} in {year}, which is not in strata")
    for year, name in area.index.difference(stations.index):
        raise InputError(f"stratum {name!r} has an area but no stations in {year}")
    for year, name in stations.index[stations == 1]:
        message = f"Stratum {name} has one station in {year}, so that year has no standard errors."
        warn(message)
    return pd.DataFrame({"area": area * 1e6, "stations": stations})


def _error_of_q(by_q: pd.DataFrame, catchability: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """Independent parts of the variance that comes from q, and their degrees of freedom."""
    used = catchability.iloc[by_q.index.get_level_values("row")]
    # Tows that share a q share its error, so they are summed before they are squared.
    errors = by_q.mul(column_or(used, "se", 0) / used["q"].to_numpy(), axis=0).droplevel("row")
    df = pd.Series(column_or(used, "df", np.inf), errors.index).replace(0, np.inf)
    # Borrowed q come from the same few years, and err together in part: they make one part.
    borrowed, shared = column_or(used, "borrowed", 0) > 0, column_or(used, "shared", 0)
    apart = (errors**2).mul(1 - shared, axis=0)[borrowed].groupby("year").sum()
    together = errors.mul(np.sqrt(shared), axis=0)[borrowed].groupby("year").sum() ** 2
    parts = pd.concat([errors[~borrowed] ** 2, apart + together])
    return parts, pd.concat([df[~borrowed], df[borrowed].groupby("year").min()])


def _satterthwaite(parts: pd.DataFrame, df: pd.Series) -> pd.DataFrame:
    """The degrees of freedom of each year's sum of variances."""
    uncertainty = (parts**2).div(df.to_numpy(), axis=0).groupby("year").sum()
    return (parts.groupby("year").sum() ** 2 / uncertainty).fillna(np.inf)


def _warn_of_few(with_crabs: pd.DataFrame) -> None:
    few = with_crabs < _FEW_STATIONS
    if years := ", ".join(map(str, few.index[few.any(axis=1)])):
        which = "crabs" if few["total"].equals(few.any(axis=1)) else "some groups of crabs"
        warn(
            f"In {years}, {which} were caught at fewer than {_FEW_STATIONS} stations. So small a "
            "sample often misses the dense patches, and its upper limit may then be too low."
        )


@sourced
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
        From :func:`catches`. Replicate tows are averaged within their station.
    strata, catchability
        Laid out as ``strata.csv`` and ``catchability.csv``. A q with no ``se`` is taken as known.
        If ``catchability`` has a column ``df``, as from :func:`choose_catchability`, the limits
        use Student's t with Satterthwaite's degrees of freedom, and a small sample is warned of.
    total_area_km2
        The area to which the mean density is raised. It defaults to the sum of the strata.

    Returns
    -------
    DataFrame
        ``relative_density`` (before dividing by q) and ``density``, both per 1,000 m²;
        ``abundance``; ``se_sampling``, the paper's; ``se``, with the error of q; and lognormal
        95% limits from ``se``. A year in which a stratum has one station has no SEs or limits.
        A group with no crabs has the upper limit of a Poisson count of zero, and one whose
        stations are all alike has Poisson error in its ``se``.

    Examples
    --------
    >>> labels = {"year": 2030, "stratum": "1", "station": ["a", "b"], "vessel": "A"}
    >>> tows = pd.DataFrame({**labels, "area_m2": 100.0, "total": [0, 2]})
    >>> strata = pd.DataFrame({"stratum": ["1"], "area_km2": 1.0})
    >>> q = pd.DataFrame({"vessel": ["A"], "first_year": 2030, "last_year": 2030, "q": 0.25})
    >>> abundance(tows, strata, q)[["abundance", "se"]].round().to_numpy().tolist()
    [[40000.0, 40000.0]]
    """
    tows = catches.reset_index(drop=True)
    if (blank := tows[[*_STATION, "vessel"]].isna().any()).any():
        raise InputError(f"every tow needs a {blank.idxmax()}")
    areas = _areas(tows, strata, total_area_km2)
    row = catchability_rows(tows, catchability)
    for vessel, year in tows.loc[row < 0, ["vessel", "year"]].head(1).to_numpy():
        raise InputError(f"tows has vessel {vessel!r} in {year}, which has no catchability")
    q = positive("q", catchability["q"])
    if q.max() > 1:
        raise InputError(f"q must be at most 1, not {q.max():g}")

    relative = tows.filter(GROUPS).div(positive("area_m2", tows["area_m2"]), axis=0)
    density = relative.div(q[row], axis=0)  # eq. 5
    station = density.groupby([tows[name] for name in _STATION], sort=False)
    # Eqs. 6, 8 and 10 make abundance a weighted sum: each tow stands for this many m².
    mine = tows[_STRATUM].join(areas, on=_STRATUM)
    weight = mine["area"] / mine["stations"] / station["total"].transform("size")
    by_q = density.mul(weight, axis=0).groupby([tows["year"], pd.Series(row, name="row")]).sum()
    total = by_q.groupby("year").sum()
    spread = station.mean().groupby(_STRATUM).var()  # eq. 7, with eqs. 9 and 11 below
    terms = spread.mul(areas["area"] ** 2 / areas["stations"], axis=0)
    sampling = terms.groupby("year").sum(skipna=False)
    from_q, q_df = _error_of_q(by_q, catchability)

    # Catches with no spread do not make abundance certain: counting has an error of its own.
    per_crab = weight / tows["area_m2"] / q[row]
    counting = tows.filter(GROUPS).mul(per_crab**2, axis=0).groupby(tows["year"]).sum()
    alike = sampling <= (1e-9 * total) ** 2
    variance = sampling.mask(alike, counting) + from_q.groupby("year").sum()
    one_crab = per_crab.groupby([tows[name] for name in _STRATUM]).mean().groupby("year").max()

    log_se = (variance / total.where(total > 0) ** 2).apply(np.log1p) ** 0.5
    quantile: float | Floats = Z95
    if "df" in catchability:
        parts = pd.concat([terms.droplevel("stratum"), from_q])
        df = pd.concat([areas["stations"].reindex(terms.index).droplevel("stratum") - 1, q_df])
        quantile = t95(_satterthwaite(parts, df).mask(alike, np.inf))
        _warn_of_few((station.mean() > 0).groupby("year").sum())
    factor = (log_se * quantile).apply(np.exp)
    none_caught = (total == 0) & sampling.notna()

    thousands = areas["area"].groupby("year").sum() / 1000
    caught = relative.mul(weight, axis=0).groupby(tows["year"]).sum()
    columns = {
        "abundance": total,
        "se_sampling": sampling**0.5,
        "se": variance**0.5,
        "lower": (total / factor).mask(none_caught, 0),
        "upper": (total * factor).mask(none_caught, poisson_limits(0)[1] * one_crab, axis=0),
        "relative_density": caught.div(thousands, axis=0),
        "density": total.div(thousands, axis=0),
    }
    table = pd.concat({name: wide.stack() for name, wide in columns.items()}, axis=1)
    return table.rename_axis(["year", "group"]).reset_index()
