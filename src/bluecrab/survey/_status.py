"""Judge a stock, and set it against the landings and reference points that belong to it."""

from typing import Literal

import pandas as pd

from bluecrab import dredge
from bluecrab._estimators.frames import optional
from bluecrab._estimators.source import mark, source_of
from bluecrab.dredge import MEAN_WEIGHT_G, NATURAL_MORTALITY
from bluecrab.errors import warn
from bluecrab.tables import Data, printed

Of = Literal["survey_series", "tows"]
_FEMALE_POINTS = {"Threshold": dredge.THRESHOLD_MILLIONS, "Target": dredge.TARGET_MILLIONS}
_F_POINTS = {"Fmax": 0.64, "Threshold": 1.0}  # Sharov et al. 2003, abstract


def _by_year(result: pd.DataFrame, stock: pd.DataFrame, of: Of, other: str = "") -> pd.DataFrame:
    """Give each row the basis of its year, and that year's source together with ``other``."""
    whole = {"basis": "tows" if of == "tows" else "series", "source": source_of(stock)}
    years = stock.assign(**{name: value for name, value in whole.items() if name not in stock})
    table = result.merge(years[["year", *whole]].drop_duplicates("year"), on="year")
    both = [" ".join(sorted({*source.split(), *other.split()})) for source in table["source"]]
    return mark(table.assign(source=both), source_of(result))


def _points(own: bool, bay: dict[str, float], *chosen: float | None) -> dict[str, float]:
    """The points that were ``chosen``, and for the Chesapeake its own in place of the others."""
    given = {name: value for name, value in zip(bay, chosen, strict=True) if value is not None}
    return given if own else bay | given


def _labelled(points: dict[str, float]) -> dict[str, float]:
    return {f"{name}, {value:g}": value for name, value in points.items()}


def reference_points(
    data: Data, threshold_millions: float | None = None, target_millions: float | None = None
) -> dict[str, float]:
    """The reference points for the adult females of the series in ``data``, by their labels.

    ``threshold_millions`` and ``target_millions`` are in millions of crabs. One that is None is the
    Chesapeake's if the series is, and is otherwise left out.
    """
    own = data.stock_of("survey_series") == "own"
    return _labelled(_points(own, _FEMALE_POINTS, threshold_millions, target_millions))


def fishing_points(
    data: Data, f_max: float | None = None, f_threshold: float | None = None
) -> dict[str, float]:
    """The reference points for the F of the series in ``data``, by their labels.

    ``f_max`` and ``f_threshold`` are per year. One that is None is the Chesapeake's if the series
    is, and is otherwise left out.
    """
    own = data.stock_of("survey_series") == "own"
    return _labelled(_points(own, _F_POINTS, f_max, f_threshold))


def papers_points(data: Data, rates: pd.DataFrame) -> pd.DataFrame:
    """Count the years of ``rates``, from :func:`fishing`, above each F that the paper discusses.

    There are no rows if the series in ``data`` is of another stock.
    """
    table = dredge.years_above(rates, printed("sharov_reference_points"))
    return table.iloc[:0] if data.stock_of("survey_series") == "own" else table


def status(
    data: Data,
    stock: pd.DataFrame,
    threshold_millions: float | None = None,
    target_millions: float | None = None,
    *,
    of: Of = "survey_series",
    total_area_km2: float | None = None,
) -> pd.DataFrame:
    """Judge a stock's adult females against the reference points that belong to it.

    Parameters
    ----------
    data
        The folder's tables.
    stock
        From :func:`series`, or an abundance from :class:`Estimates`.
    threshold_millions, target_millions
        The reference points, in millions of adult females. One left as None is the Chesapeake's.
        Another stock has no verdict unless one is set.
    of
        The table that ``stock`` comes from: ``"survey_series"`` or ``"tows"``.
    total_area_km2
        The area that the tows stand for, if it is not the sum of their strata.

    Returns
    -------
    DataFrame
        That of :func:`~bluecrab.dredge.status`, with each year's ``basis`` and ``source``.

    Examples
    --------
    >>> from bluecrab.survey import series
    >>> status(Data(), series(Data())).query("year == 1999")["status"].item()
    'below the threshold'
    """
    own = data.stock_of(of, total_area_km2=total_area_km2) == "own"
    points = _points(own, _FEMALE_POINTS, threshold_millions, target_millions)
    table = dredge.status(
        stock, threshold_millions=points.get("Threshold"), target_millions=points.get("Target")
    )
    if len(table) and not points:
        warn(
            f"{of}.csv is taken to describe another stock than the whole Chesapeake's, so it gets "
            "no verdict unless you set female_threshold_millions and female_target_millions."
        )
    were_set = (threshold_millions, target_millions) != (None, None)
    if len(table) and own and were_set and data.stock_of("survey_series") != "own":
        warn(
            "The reference points that you set also judge the Chesapeake's series. If they are "
            "meant for your tows alone, read only the status from the tows."
        )
    return _by_year(table, stock, of)


def landings(
    data: Data, *, of: Of = "survey_series", total_area_km2: float | None = None
) -> pd.DataFrame:
    """The landings in ``data`` that may be set against the table ``of``, warning of any others.

    ``total_area_km2`` is as for :func:`status`.
    """
    pairing = data.pair(of, "landings", total_area_km2=total_area_km2)
    if pairing.note:
        warn(f"For exploitation, {pairing.note}")
    return pairing.table


def fishing(
    data: Data,
    stock: pd.DataFrame,
    *,
    mean_weight_g: float = MEAN_WEIGHT_G,
    M: float = NATURAL_MORTALITY,
    of: Of = "survey_series",
    total_area_km2: float | None = None,
) -> pd.DataFrame:
    """A stock's exploitation rate and fishing mortality, from the landings that belong to it.

    Parameters
    ----------
    data, stock, of, total_area_km2
        As for :func:`status`.
    mean_weight_g
        The weight of a landed crab, in grams.
    M
        Natural mortality, per year.

    Returns
    -------
    DataFrame
        That of :func:`~bluecrab.dredge.exploitation`, with each year's ``basis`` and ``source``.

    Examples
    --------
    >>> from bluecrab.survey import series
    >>> rates = fishing(Data(), series(Data())).query("year == 1999 and group == 'total'")
    >>> round(rates["u"].item(), 2)
    0.69
    """
    landed = data["landings"].iloc[:0]
    if len(stock):
        landed = landings(data, of=of, total_area_km2=total_area_km2)
    if landed.empty:  # and any reason has been given
        return _by_year(dredge.exploitation(stock, dredge.crabs_landed(landed), M=M), stock, of)
    rates = dredge.fishing(stock, landed, mean_weight_g=mean_weight_g, M=M)
    if len(rates) and data.stock_of(of, total_area_km2=total_area_km2) == "own":
        weighed = optional(landed, "crabs").isna().any()
        if weighed and mean_weight_g == MEAN_WEIGHT_G:
            warn(f"Your u takes the Chesapeake's {mean_weight_g:g} g a crab. Set mean_weight_g.")
        if M == NATURAL_MORTALITY:
            warn(f"Your F takes the Chesapeake's M of {M:g}. Set natural_mortality.")
    return _by_year(rates, stock, of, source_of(landed))
