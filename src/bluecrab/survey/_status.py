"""Judge a stock, and set it against the landings and reference points that belong to it."""

from typing import Literal

import numpy as np
import pandas as pd

from bluecrab import dredge
from bluecrab.errors import leave_out
from bluecrab.frames import optional
from bluecrab.survey._estimates import joined
from bluecrab.tables import Data, chief, printed
from bluecrab.text import listing, ranges

Of = Literal["survey_series", "tows"]
_PAPERS_LAST_YEAR = 1999  # of Sharov et al. 2003


def _by_year(
    result: pd.DataFrame, data: Data, stock: pd.DataFrame, of: Of, other: str = ""
) -> pd.DataFrame:
    """Give each row the basis of its year, and that year's source together with ``other``."""
    whole = {"basis": "tows" if of == "tows" else "series", "source": data.sources(of)}
    years = stock.assign(**{name: value for name, value in whole.items() if name not in stock})
    table = result.merge(years[["year", *whole]].drop_duplicates("year"), on="year")
    return table.assign(source=[joined(source, other) for source in table["source"]])


def _points(data: Data, **names: str) -> dict[str, float]:
    points = {label: data.constant(name, "survey_series") for label, name in names.items()}
    return {f"{label}, {value:g}": value for label, value in points.items() if value is not None}


def reference_points(data: Data) -> dict[str, float]:
    """Any reference points for the series in ``data``, in millions of adult females, by label."""
    return _points(data, Threshold="female_threshold_millions", Target="female_target_millions")


def fishing_points(data: Data) -> dict[str, float]:
    """Any reference points for the F of the series in ``data``, per year, by label."""
    return _points(data, Fmax="f_max", Threshold="f_threshold")


def events(data: Data) -> dict[str, int]:
    """The years in which the fishery's rules changed, by label. Only the Chesapeake's are known."""
    ours = data.stock_of("survey_series") == "chesapeake"
    return {"Female catch cut, 2008": 2008} if ours else {}  # Virginia's report RD615 of 2019


def judged_by_f(data: Data, rates: pd.DataFrame) -> pd.DataFrame:
    """The ``rates`` of all crabs, from :func:`fishing`, that :func:`fishing_points` may judge.

    The paper's threshold judges only the paper's years, since the bay's managers have replaced it.
    """
    totals = rates[rates["group"] == "total"]
    ours = data.stock_of("survey_series") == "chesapeake"
    papers = data.constant("f_threshold", "survey_series") == Data().constant("f_threshold")
    return totals[totals["year"] <= _PAPERS_LAST_YEAR] if ours and papers else totals


def papers_points(data: Data, rates: pd.DataFrame) -> pd.DataFrame:
    """Count the paper's years in ``rates``, from :func:`fishing`, above each F that it discusses.

    A year that landed more crabs than were counted has no F, and is not among the ``years``. There
    are no rows if the series in ``data`` is of another stock.
    """
    points = printed("sharov_reference_points")
    totals = rates[(rates["group"] == "total") & (rates["year"] <= _PAPERS_LAST_YEAR)]
    totals = totals.dropna(subset="F")
    above = [totals.loc[totals["F"] > level, "year"] for level in points["F"]]
    table = points.assign(
        years=len(totals),
        years_above=[len(years) for years in above],
        last_year=pd.array([years.max() if len(years) else None for years in above], "Int64"),
    )
    return table if len(totals) and data.stock_of("survey_series") != "own" else table.iloc[:0]


def status(data: Data, stock: pd.DataFrame, *, of: Of = "survey_series") -> pd.DataFrame:
    """Judge a stock's adult females against the reference points that belong to it.

    Parameters
    ----------
    data
        The folder's tables and parameters. Any stock but the Chesapeake's has no verdict unless
        ``female_threshold_millions`` or ``female_target_millions`` is set.
    stock
        From :func:`series`, or an abundance from :class:`Estimates`.
    of
        The table that ``stock`` comes from: ``"survey_series"`` or ``"tows"``.

    Returns
    -------
    DataFrame
        That of :func:`~bluecrab.dredge.status`, with each year's ``basis`` and ``source``.

    Examples
    --------
    >>> from bluecrab import survey
    >>> from bluecrab.tables import Data
    >>> data = Data()
    >>> survey.status(data, survey.series(data)).query("year == 1999")["status"].item()
    'below the threshold'
    """
    threshold = data.constant("female_threshold_millions", of)
    target = data.constant("female_target_millions", of)
    table = dredge.status(stock, threshold_millions=threshold, target_millions=target)
    if len(table) and threshold is None and target is None:
        leave_out(
            f"A verdict on the adult females of {of}.csv",
            "It is not known to describe the whole Chesapeake. For your stock, set "
            "female_threshold_millions or female_target_millions in bluecrab.toml.",
        )
    return _by_year(table, data, stock, of)


def _landings(data: Data, of: Of) -> tuple[pd.DataFrame, str]:
    """The landings that may meet the table ``of``, and the source of the two together."""
    pairing, yours = data.pair(of, "landings"), data.own_tables
    if pairing.note and "landings" in yours and (of in yours or yours[0] == "landings"):
        leave_out(
            "Exploitation in some years" if len(pairing.table) else "Exploitation", pairing.note
        )
    return pairing.table, pairing.source


def fishing(data: Data, stock: pd.DataFrame, *, of: Of = "survey_series") -> pd.DataFrame:
    """A stock's exploitation rate and fishing mortality, from the landings that belong to it.

    Parameters
    ----------
    data
        The folder's tables and parameters. For any stock but the Chesapeake's, landings by weight
        are left out unless ``mean_weight_g`` is set, and F is blank without ``natural_mortality``.
    stock, of
        As for :func:`status`.

    Returns
    -------
    DataFrame
        That of :func:`~bluecrab.dredge.exploitation`, with each year's ``basis`` and ``source``.
        Where more crabs were landed than counted, u is no share of them, and is blank.

    Examples
    --------
    >>> from bluecrab import survey
    >>> from bluecrab.tables import Data
    >>> data = Data(None, {"mean_weight_g": 150})
    >>> rates = survey.fishing(data, survey.series(data))
    >>> round(rates.query("year == 1999 and group == 'total'")["u"].item(), 2)
    0.69
    """
    landed, source = _landings(data, of) if len(stock) else (data["landings"].iloc[:0], "")
    weight, M = data.constant("mean_weight_g", of), data.constant("natural_mortality", of)
    weighed = landed.loc[optional(landed, "crabs").isna(), "year"]
    if weight is None and weighed.isin(stock["year"]).any():
        data.lacks("Exploitation from landings by weight", "mean_weight_g", of=of)
        landed = landed[~landed["year"].isin(weighed) & landed["year"].isin(stock["year"])]
    if data.source("landings") != "yours":
        landed = landed[landed["year"].isin(stock["year"])]
    rates = dredge.exploitation(stock, dredge.crabs_landed(landed, mean_weight_g=weight), M=M)
    if len(landed) and not (rates["group"] == "total").any():  # with none, any reason was given
        leave_out("Exploitation", "It needs total landings for a year with an abundance.")
    # Landings can exceed age 1+, because age 0 grows into the fishery within the year.
    if (over := (rates["u"] >= 1) & (rates["group"] != "age1plus")).any():
        groups = listing(rates.loc[over, "group"].unique())
        leave_out(
            f"u and F ({groups}) in {ranges(rates.loc[over, 'year'].unique())}",
            "More crabs were landed than counted. Check the landings' units, the mean weight and "
            "the catchability.",
        )
        rates.loc[over, "u":] = np.nan
    if M is None and rates["u"].notna().any():
        data.lacks("Fishing mortality, F", "natural_mortality", of=of)
    return _by_year(rates, data, stock, of, source)


def all_fishing(from_tows: pd.DataFrame, from_series: pd.DataFrame) -> pd.DataFrame:
    """Join the :func:`fishing` tables ``from_tows`` and ``from_series``.

    Where both have a row for one year, group and source, that of the tows is kept.
    """
    table = pd.concat([from_tows, from_series] if len(from_tows) else [from_series])
    return table[~table[["year", "group"]].assign(s=table["source"].map(chief)).duplicated()]
