"""Set the tags against the stock model, and try what could explain a gap between them."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from bluecrab import baranov, mortality, stock, survival
from bluecrab.errors import InputError, quietly, warn
from bluecrab.synthesis._fishery import model_fit, model_u
from bluecrab.synthesis._joint import main_figures
from bluecrab.synthesis._pairing import same_stock
from bluecrab.tables import Data

_STEPS = 8  # values of M that are tried, up to the tags' total mortality


@dataclass(frozen=True, eq=False)
class Gap:
    """The tags beside the stock model, as ``against_stock`` returns them.

    u and S are means over the years that the two share, except that the tags' S is their mean
    over the whole study. Every table is empty if the two cannot be compared. An M that
    :func:`~bluecrab.mortality.joint` leaves out is blank.

    Attributes
    ----------
    table
        A row for each ``basis``: ``tags_with_given_u``, ``stock_model`` and ``tags_with_model_u``.
        ``lower`` and ``upper`` are the limits of M with u taken as known. The columns that end in
        ``uncertain_u`` allow for the model's error in u, both shared and in each year. The two
        ``agree`` if the assumed M is within those limits, and the tags do not reject that fit.
    tags
        The tags' mean ``S``, its ``lower`` and ``upper``, and the share ``returned`` in their
        first year, which the tagged crabs' u cannot be below.
    by_age
        The shares of the stock and of the catch, u and S of the adults and the recruits, if all
        adults die as the tagged crabs do, and M is as the model assumes.
    by_mortality
        The last row of ``table`` again for each ``assumed_M``, with the model's ``model_S`` and
        ``juvenile_catchability``. At a ``fixed_point`` the tags give back the M that was assumed.
    non_mixing
        The joint estimate with the model's u, if new tags do not mix.
    """

    table: pd.DataFrame = field(default_factory=pd.DataFrame)
    tags: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_age: pd.DataFrame = field(default_factory=pd.DataFrame)
    by_mortality: pd.DataFrame = field(default_factory=pd.DataFrame)
    non_mixing: pd.DataFrame = field(default_factory=pd.DataFrame)


def _shared(study: survival.Study, u: pd.DataFrame) -> pd.DataFrame:
    """The rows of u for the years whose survival the tags measure."""
    return u[u["year"].isin(study.years[:-1])]


def _mean(fit: stock.Fit, quantity: str, years: pd.Series) -> float:
    return float(fit.of(quantity)["estimate"][years].mean())


def _model_survival(fit: stock.Fit, years: pd.Series) -> float:
    return float(np.exp(-fit.M - fit.of("F")["estimate"][years]).mean())


def _years(shared: pd.DataFrame) -> dict[str, Any]:
    first, last = shared["year"].agg(["min", "max"])
    return {"first_year": first, "last_year": last, "u": shared["u"].mean()}


def _with_model_u(models: survival.Comparison, fit: stock.Fit) -> dict[str, Any]:
    """What the tags say of M, given the exploitation rates of ``fit``."""
    u = model_u(fit)
    shared = _shared(models.study, u)
    u_cv = float(np.nan_to_num((shared["se"] / shared["u"]).mean()))
    known = mortality.joint(models, u[["year", "u"]])
    # The model's errors are partly shared between years. Counting them both ways errs to caution.
    uncertain = mortality.joint(models, u, u_cv=u_cv)
    return {
        **_years(shared),
        **main_figures(known),
        "lower_uncertain_u": uncertain.lower,
        "upper_uncertain_u": uncertain.upper,
        "p_value_uncertain_u": uncertain.p_value,
        "agree": uncertain.lower <= fit.M <= uncertain.upper and not uncertain.rejected,
    }


def _by_mortality(models: survival.Comparison, fit: stock.Fit, tags_S: float) -> pd.DataFrame:
    def row(M: float, fixed_point: bool = False) -> list[dict[str, Any]]:
        try:
            refit = stock.fit(fit.series, M=M, catchability_ratio=fit.catchability_ratio)
            found = _with_model_u(models, refit)
        except InputError:  # the catch is more than a stock with this M could supply
            return []
        years = _shared(models.study, model_u(refit))["year"]
        model = {
            "assumed_M": M,
            "juvenile_catchability": refit.juvenile_catchability,
            "model_S": _model_survival(refit, years),
        }
        return [model | found | {"fixed_point": fixed_point}]

    most = max(-np.log(np.clip(tags_S, 0.01, 0.9)), fit.M)
    grid = float(f"{most / _STEPS:.1g}") * np.arange(1, _STEPS + 1)
    rows = [each for M in sorted({*grid.round(6), fit.M}) for each in row(M)]
    assumed = np.array([each["assumed_M"] for each in rows])
    excess = np.array([each["M"] for each in rows]) - assumed
    for k in np.flatnonzero(np.isfinite(excess[:-1]) & (excess[:-1] > 0) & (excess[1:] < 0))[:1]:
        met = row(float(np.interp(0, -excess[k : k + 2], assumed[k : k + 2])), fixed_point=True)
        rows += [each for each in met if np.isfinite(each["M"])]
    return pd.DataFrame(rows).sort_values("assumed_M", ignore_index=True)


def _by_age(fit: stock.Fit, years: pd.Series, tags_S: float) -> pd.DataFrame:
    if not 0 < tags_S <= np.exp(-fit.M):  # no fishing mortality gives this survival
        return pd.DataFrame()
    adults = _mean(fit, "adults", years) / _mean(fit, "abundance", years)
    shares = np.array([adults, 1 - adults])

    def split(of_adults: float, of_all: float) -> list[float]:
        return [of_adults, (of_all - adults * of_adults) / (1 - adults)]

    all_u = _mean(fit, "u", years)
    u = split(float(baranov.exploitation(-np.log(tags_S) - fit.M, fit.M)), all_u)
    return pd.DataFrame(
        {
            "crabs": ["Adults", "Recruits"],
            "share_of_stock": shares,
            "share_of_catch": shares * u / all_u,
            "u": u,
            "S": split(tags_S, _model_survival(fit, years)),
        }
    )


def _gap(models: survival.Comparison, study: str, u: pd.DataFrame, fit: stock.Fit) -> Gap:
    tags = models.study
    years = _shared(tags, model_u(fit))["year"]
    S, lower, upper = models.mean_survival()[["estimate", "lower", "upper"]]
    returned = np.trace(tags.recoveries) / tags.released.sum()
    found = _with_model_u(models, fit)
    rows = {}
    if "model" not in set(u["u_from"]):
        given = mortality.joint(models, u)
        rows["tags_with_given_u"] = _years(_shared(tags, u)) | {"S": S} | main_figures(given)
    model = _years(_shared(tags, model_u(fit))) | {"S": _model_survival(fit, years), "M": fit.M}
    rows |= {"stock_model": model, "tags_with_model_u": found | {"S": S}}
    table = pd.DataFrame({"basis": basis, "study": study, **row} for basis, row in rows.items())
    unmixed = pd.DataFrame()
    if models.mixing:
        joint = mortality.joint(models, model_u(fit)[["year", "u"]], mixing=False)
        unmixed = pd.DataFrame([{"S": models.mixing.survival["estimate"], **main_figures(joint)}])
    return Gap(
        table.assign(agree=found["agree"]),
        pd.DataFrame([{"S": S, "lower": lower, "upper": upper, "returned": returned}]),
        _by_age(fit, years, S),
        _by_mortality(models, fit, np.nan_to_num(S)),
        unmixed,
    )


def _warn_if_apart(table: pd.DataFrame) -> None:
    assumed, tags = table["M"].iloc[-2], table.iloc[-1]
    if tags["agree"]:
        return
    how = "The tags that came back each year do not follow the model's exploitation rates."
    if assumed < tags["lower_uncertain_u"] or assumed > tags["upper_uncertain_u"]:
        how = (
            f"The model assumes a natural mortality of {assumed:g} a year, but with its "
            f"exploitation rates the tags allow {tags['lower_uncertain_u']:.2f} to "
            f"{tags['upper_uncertain_u']:.2f}."
        )
    warn(
        f"The tags and the stock model disagree. {how} The model is of all animals, and the "
        "tagged ones may be fished differently."
    )


def against_stock(data: Data, study: str, models: survival.Comparison, u: pd.DataFrame) -> Gap:
    """Set a tagging study against the stock model. It warns if they disagree.

    Parameters
    ----------
    data
        The data folder, to whose survey and landings the stock model is fitted.
    study, models
        The name of the tagging study, and its models.
    u
        The exploitation rates in use, as :func:`exploitation_for` gives them. Without any, there
        is no comparison.

    Returns
    -------
    Gap
        Each reading of u, S and M, and three tests of what could explain a difference.

    References
    ----------
    The comparison is this book's. The stock model is that of Collie and Sissenwine (1983).

    Examples
    --------
    >>> from bluecrab import survival, synthesis
    >>> from bluecrab.errors import quietly
    >>> from bluecrab.tables import Data
    >>> data = Data()
    >>> with quietly():
    ...     models = survival.compare(data.studies["winter"], method="paper")
    ...     u = synthesis.exploitation_for(data, "winter")
    ...     gap = synthesis.against_stock(data, "winter", models, u)
    >>> gap.table["M"].round(2).tolist()
    [0.77, 0.9, 1.71]
    """
    tags = models.study
    usable = mortality.overlaps(tags, u) and same_stock(data, study, "survey_series")
    fit = model_fit(data) if usable else None
    if fit is None or not mortality.overlaps(tags, model_u(fit)):
        return Gap()
    with quietly():  # each fit's test is in its row
        gap = _gap(models, study, u, fit)
    _warn_if_apart(gap.table)
    return gap
