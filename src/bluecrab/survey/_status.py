"""Judge a stock, and set it against the landings and reference points that belong to it."""

from typing import Any, Literal

import pandas as pd

from bluecrab import dredge
from bluecrab.errors import leave_out
from bluecrab.frames import optional
from bluecrab.tables import Data, printed

Of = Literal["survey_series", "tows"]


def _by_year(result: pd.DataFrame, stock: pd.DataFrame, of: Of, other: str = "") -> pd.DataFrame:
    """Give each row the basis of its year, and that year's source together with ``other``."""
    whole = {"basis": "tows" if of == "tows" else "series", "source": source_of(stock)}
    years = stock.assign(**{name: value for name, value in whole.items() if name not in stock})
    table = result.merge(years[["year", *whole]].drop_duplicates("year"), on="year")
    both = [" ".join(sorted({*source.split(), *other.split()})) for source in table["source"]]
    return mark(table.assign(source=both), source_of(result))


def _fact(data: Data, name: str, given: float | None, of: Of, area: float | None = None) -> Any:
    """The value that was ``given``, or else the constant of the stock that ``of`` describes."""
    return data.constant(name, of, total_area_km2=area) if given is None else given


def _labelled(**points: float | None) -> dict[str, float]:
    return {f"{name}, {value:g}": value for name, value in points.items() if value is not None}


def reference_points(
    data: Data, threshold_millions: float | None = None, target_millions: float | None = None
) -> dict[str, float]:
    """The reference points for the adult females of the series in ``data``, by their labels.

    ``threshold_millions`` and ``target_millions`` are in millions of crabs. One that is None is the
    folder's for that stock, and is left out if there is none.
    """
    return _labelled(
        Threshold=_fact(data, "female_threshold_millions", threshold_millions, "survey_series"),
        Target=_fact(data, "female_target_millions", target_millions, "survey_series"),
    )


def fishing_points(
    data: Data, f_max: float | None = None, f_threshold: float | None = None
) -> dict[str, float]:
    """The reference points for the F of the series in ``data``, by their labels.

    ``f_max`` and ``f_threshold`` are per year. One that is None is the folder's for that stock, and
    is left out if there is none.
    """
    return _labelled(
        Fmax=_fact(data, "f_max", f_max, "survey_series"),
        Threshold=_fact(data, "f_threshold", f_threshold, "survey_series"),
    )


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
        The reference points, in millions of adult females. One left as None is the folder's for
        this stock. Any stock but the Chesapeake's has no verdict unless one is set.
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
    threshold = _fact(data, "female_threshold_millions", threshold_millions, of, total_area_km2)
    target = _fact(data, "female_target_millions", target_millions, of, total_area_km2)
    table = dredge.status(stock, threshold_millions=threshold, target_millions=target)
    if len(table) and threshold is None and target is None:
        leave_out(
            f"A verdict on the adult females of {of}.csv",
            "It is not known to describe the whole Chesapeake. For your stock, set "
            "female_threshold_millions or female_target_millions in bluecrab.toml.",
        )
    return _by_year(table, stock, of)


def landings(
    data: Data, *, of: Of = "survey_series", total_area_km2: float | None = None
) -> pd.DataFrame:
    """The landings in ``data`` that may be set against the table ``of``.

    If some of your own may not, it says why. ``total_area_km2`` is as for :func:`status`.
    """
    pairing = data.pair(of, "landings", total_area_km2=total_area_km2)
    yours = data.own_tables
    if pairing.note and "landings" in yours and (of in yours or yours[0] == "landings"):
        leave_out(
            "Exploitation in some years" if len(pairing.table) else "Exploitation", pairing.note
        )
    return pairing.table


def fishing(
    data: Data,
    stock: pd.DataFrame,
    *,
    mean_weight_g: float | None = None,
    M: float | None = None,
    of: Of = "survey_series",
    total_area_km2: float | None = None,
) -> pd.DataFrame:
    """A stock's exploitation rate and fishing mortality, from the landings that belong to it.

    Parameters
    ----------
    data, stock, of, total_area_km2
        As for :func:`status`.
    mean_weight_g
        The weight of a landed crab, in grams. None is the folder's for this stock. If there is
        none, the years whose landings were weighed are left out.
    M
        Natural mortality, per year. None is the folder's ``natural_mortality`` for this stock. If
        there is none, F is blank.

    Returns
    -------
    DataFrame
        That of :func:`~bluecrab.dredge.fishing`, with each year's ``basis`` and ``source``.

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
    weight = _fact(data, "mean_weight_g", mean_weight_g, of, total_area_km2)
    M = _fact(data, "natural_mortality", M, of, total_area_km2)
    weighed = landed.loc[optional(landed, "crabs").isna(), "year"]
    if weight is None and weighed.isin(stock["year"]).any():
        data.lacks("Exploitation from landings by weight", "mean_weight_g", of=of)
        landed = landed[~landed["year"].isin(weighed) & landed["year"].isin(stock["year"])]
    if data.source("landings") != "yours":
        landed = landed[landed["year"].isin(stock["year"])]
    if landed.empty:  # and any reason has been given
        return _by_year(dredge.exploitation(stock, dredge.crabs_landed(landed), M=M), stock, of)
    rates = dredge.fishing(stock, landed, mean_weight_g=weight, M=M)
    if M is None and rates["u"].notna().any():
        data.lacks("Fishing mortality, F", "natural_mortality", of=of)
    return _by_year(rates, stock, of, source_of(landed))
