"""M in each year, from that year's survival and exploitation rate."""

import numpy as np
import pandas as pd

from bluecrab import baranov, survival
from bluecrab._estimators.numeric import Z95
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError, warn


def annual_models(
    tags: survival.Study | survival.Comparison, c_hat: float | None, method: str | None
) -> survival.Comparison:
    """The models of ``tags`` whose periods are years; ``c_hat`` and ``method`` set their ĉ."""
    study = tags.study if isinstance(tags, survival.Comparison) else tags
    if not study.annual or study.seasons is not None:
        raise InputError("study must have periods of one year, since u is an annual rate")
    return survival.compared(tags, c_hat, method)


@sourced
def direct(
    study: survival.Study | survival.Comparison,
    exploitation: pd.DataFrame,
    *,
    c_hat: float | None = None,
    method: str | None = None,
) -> pd.DataFrame:
    """F and M for each year that has both an S and a u (Hewitt et al. 2007, eq. 1).

    Parameters
    ----------
    study
        Annual tag returns, or a comparison of their models. S is fitted with S(t)f(.), as in
        the paper, unless the tags reject a constant f. It then comes from S(t)f(t).
    exploitation
        Columns ``year``, ``u`` and, if known, ``se``.
    c_hat, method
        Set the variance inflation, as in :func:`bluecrab.survival.compare`. The method
        ``"paper"`` also keeps S(t)f(.), whatever the tags say.

    Returns
    -------
    DataFrame
        ``year, S, S_lower, S_upper, u, F, M, lower, upper, model, c_hat``. Each limit of M joins,
        in quadrature, the shifts in M at the limits of S and of u. A negative limit is kept.
        If S is 0, M and its upper limit are infinite.

    References
    ----------
    Hewitt et al. (2007), equation 1 and Table 2. The limits of M are this book's.

    Examples
    --------
    >>> tags = survival.Study([1000, 1000], [[200, 20], [0, 200]], periods=[2030, 2031])
    >>> direct(tags, pd.DataFrame({"year": [2030], "u": [0.6]}))["M"].round(2).tolist()
    [0.77]
    """
    comparison = annual_models(study, c_hat, method)
    study = comparison.study
    if method == "paper":
        reported = comparison.report(comparison.fits["S(t)f(.)"])
    else:
        reported = comparison.by_period()
    rates = reported.annual_survival()
    years = dict(zip(study.periods, study.years, strict=True))
    columns = {
        "year": pd.array([years[period] for period in rates["period"]], dtype="Int64"),
        "S": rates["estimate"],
        "S_lower": rates["lower"],
        "S_upper": rates["upper"],
    }
    given = exploitation.reindex(columns=["year", "u", "se"])
    table = pd.DataFrame(columns).merge(given, on="year", validate="m:1")
    S, u = table["S"].to_numpy(float), table["u"].to_numpy(float)
    F, M = baranov.partition(S, u)
    highest, lowest = (baranov.partition(table[end], u)[1] for end in ("S_lower", "S_upper"))
    # M is linear in u, with slope -F/u. With S of 0 there is no centre, so its limit serves.
    centre = np.where(S > 0, M, lowest)
    slope = baranov.partition(np.where(S > 0, S, table["S_upper"]), 0.5)[0] / 0.5
    from_u = Z95 * table.pop("se").astype(float).fillna(0).to_numpy() * slope
    return table.astype({"year": int}).assign(
        F=F,
        M=M,
        lower=centre - np.hypot(centre - lowest, from_u),
        upper=centre + np.hypot(highest - centre, from_u),
        model=reported.selected.model,
        c_hat=reported.c_hat,
    )


@sourced
def yearly(
    study: survival.Study | None,
    exploitation: pd.DataFrame,
    *,
    c_hat: float | None = None,
    method: str | None = None,
) -> pd.DataFrame:
    """:func:`direct` as the chapter runs it, with a warning where M is missing or doubtful.

    ``exploitation`` and ``c_hat`` are as there. ``study`` is None if no study has yearly periods,
    and the table is then empty. The default ``method`` is that of :func:`bluecrab.survival.assess`.
    """
    table = pd.DataFrame()
    if study is not None:
        method = method or survival.method_for(study)
        table = direct(study, exploitation, c_hat=c_hat, method=method)
    if table.empty:
        warn(
            "Direct M needs a tagging study with no seasons, whose periods are 11 to 13 months "
            "long and are labelled with years. It also needs a u for a year whose survival "
            "that study estimates. These data have no such year."
        )
        return table
    doubts = {
        "S and u contradict each other, so M is negative": table["M"] < 0,
        "S may be zero, so M has no upper limit": np.isinf(table["upper"]),
    }
    for doubt, where in doubts.items():
        if where.any():
            warn(f"In {', '.join(map(str, table['year'][where]))}, {doubt}.")
    return table
