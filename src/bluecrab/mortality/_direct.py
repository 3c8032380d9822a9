"""M in each year, from that year's survival and exploitation rate."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import ndtr

from bluecrab import baranov, survival
from bluecrab.errors import InputError, leave_out
from bluecrab.numeric import Z95, floats
from bluecrab.text import ranges

_YEARLY = ("S(t)f(t)", "S(t)f(.)")  # the models in which each year has its own survival


def has_yearly_periods(study: survival.Study) -> bool:
    """Whether each period of the ``study`` is a year, as it must be to meet an annual u."""
    return study.annual and study.seasons is None


def annual_models(tags: survival.Study | survival.Comparison) -> survival.Comparison:
    """The models of ``tags``, or an error if their periods are not years."""
    models = survival.compared(tags)
    if not has_yearly_periods(models.study):
        raise InputError("study must have periods of one year, since u is an annual rate")
    return models


def _survival(comparison: survival.Comparison) -> pd.DataFrame:
    """Each period's S with its limits, and the model and ĉ behind it."""
    if comparison.method == "paper":
        reported = comparison.report(comparison.fits["S(t)f(.)"])
    else:
        reported = comparison.by_period()
    rates = reported.annual_survival().set_index("period")
    both = {name: fit for name, fit in comparison.fits.items() if name in _YEARLY}
    if comparison.method == "pooled" and len(both) == len(_YEARLY):
        # The tags chose between these two models, and the limits must allow for a wrong choice.
        averaged = replace(reported, fits=both).annual_survival().set_index("period")
        rates.update(averaged[["lower", "upper"]])
    S = rates["estimate"]
    limits = {"S_lower": rates["lower"].clip(upper=S), "S_upper": rates["upper"].clip(lower=S)}
    return pd.DataFrame(
        {"S": S, **limits, "model": reported.selected.model, "c_hat": reported.c_hat}
    ).dropna()


def _unmixed_survival(comparison: survival.Comparison) -> pd.Series | float:
    """S by period if new tags do not mix, or NaN unless the tags put mixing in doubt."""
    if not (comparison.mixing and comparison.mixing.rejected):
        return np.nan
    S = comparison.mixing.fit.annual_survival().set_index("period")["estimate"]
    return float(S["all"]) if "all" in S else S


def _too_many_returns(comparison: survival.Comparison, table: pd.DataFrame) -> pd.Series:
    """The years whose new tags came back, beyond chance, at a higher rate than ``u``."""
    study, u = comparison.study, table["u"]
    new = pd.DataFrame([study.released, np.diag(study.recoveries)], index=["tags", "back"]).T
    new = new.set_axis(study.years[: len(new)]).reindex(table["year"]).set_axis(table.index)
    variance = table["c_hat"] * u * (1 - u) / new["tags"] + table["se"].fillna(0) ** 2
    chance = ndtr((u - new["back"] / new["tags"]) / variance**0.5)
    return pd.Series(chance < survival.REJECTED) & comparison.mixed


def direct(study: survival.Study | survival.Comparison, exploitation: pd.DataFrame) -> pd.DataFrame:
    """Fishing and natural mortality, F and M, in each year that has both an S and a u.

    S is the share of the animals that survive the year, and u is the share that is caught::

        Z = -ln S,    F = u Z / (1 - S),    M = Z - F

    A year is left out, with the reason, if its tags conflict with its u or show no survivor.

    Parameters
    ----------
    study
        Annual tag returns, or a comparison of their models, which brings its own ĉ and method.
        S is from S(t)f(.), or from S(t)f(t) if the tags reject a constant f. Its limits are
        averaged over those two models, and it allows for new tags that do not mix. A comparison
        by the method ``"paper"`` keeps S(t)f(.) and its limits, whatever the tags say.
    exploitation
        Columns ``year``, ``u`` and, if known, ``se``. With no rows, the result has none.

    Returns
    -------
    DataFrame
        ``year, S, S_lower, S_upper, u, F, M, lower, upper, model, c_hat``. Each limit of M joins,
        in quadrature, the shifts in M at the limits of S and of u. A negative limit is kept.
        ``M_non_mixing`` is M if new tags do not mix with older ones. It is NaN unless the tags
        put mixing in doubt and it is above 0. A column ``u_from`` is kept.

    References
    ----------
    Hewitt et al. (2007), equation 1 and Table 2. The limits of M are this book's.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import mortality, survival
    >>> tags = survival.Study([1000, 1000], [[200, 20], [0, 200]], periods=[2030, 2031])
    >>> u = pd.DataFrame({"year": [2030], "u": [0.6]})
    >>> mortality.direct(tags, u)["M"].round(2).tolist()
    [0.77]
    """
    if exploitation.empty:
        return pd.DataFrame(columns=["year", "M", "model"])
    comparison = annual_models(study)
    years = dict(zip(comparison.study.periods, comparison.study.years, strict=True))
    given = exploitation.reindex(columns=["year", "u", "se"]).astype({"u": float, "se": float})
    by_year = given.drop_duplicates("year").set_index("year")["u"]
    by_period = floats(by_year.where(by_year.between(0, 1, "left")).reindex(list(years.values())))
    rates = _survival(survival.knowing_exploitation(comparison, by_period))
    rates["unmixed"] = _unmixed_survival(comparison) if comparison.mixed else rates["S"]
    rates.insert(0, "year", rates.index.map(years).astype("Int64"))
    table = rates.merge(given, validate="m:1")
    if table.empty:
        leave_out("Direct M", "No year has both an exploitation rate and a survival from the tags.")
    S, u = table["S"].to_numpy(float), table["u"].to_numpy(float)
    F, M = baranov.partition(S, u)
    highest, lowest = (baranov.partition(table[end], u)[1] for end in ("S_lower", "S_upper"))
    faults = {
        "The tags show no survivor. Later returns would give an estimate.": S == 0,
        "The tags and the exploitation rates conflict: the catch leaves no deaths for M.": M <= 0,
        "The tags and the exploitation rates conflict: a larger share of the new tags came back "
        "than was caught.": _too_many_returns(comparison, table).to_numpy() & (M > 0),
    }
    for why, where in faults.items():
        if where.any():
            leave_out(f"Direct M in {ranges(table['year'][where])}", why)
    F, M = np.where(np.any(list(faults.values()), axis=0), np.nan, [F, M])
    # M is linear in u, with slope -F/u.
    slope = baranov.partition(np.where(S > 0, S, 1), 0.5)[0] / 0.5
    from_u = Z95 * table.pop("se").fillna(0).to_numpy() * slope
    unmixed = baranov.partition(table.pop("unmixed").astype(float).fillna(1), u)[1]
    model, inflation = table.pop("model"), table.pop("c_hat")
    table = table.astype({"year": int}).assign(
        F=F,
        M=M,
        lower=M - np.hypot(M - lowest, from_u),
        upper=M + np.hypot(highest - M, from_u),
        model=model,
        c_hat=inflation,
        M_non_mixing=np.where((unmixed > 0) & np.isfinite(unmixed), unmixed, np.nan),
    )
    if "u_from" in exploitation:
        table["u_from"] = table["year"].map(exploitation.set_index("year")["u_from"])
    return table.dropna(subset="M").reset_index(drop=True)
