"""Fishing and natural mortality from tag returns alone, given the reporting rate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab._estimators.numeric import Floats, Seed, floats
from bluecrab._estimators.result import Result
from bluecrab._estimators.source import sourced
from bluecrab.errors import InputError, warn
from bluecrab.survival._design import Design, Term, chain_of
from bluecrab.survival._dispersion import LEVEL
from bluecrab.survival._fit import Bootstrap, Fit, reach
from bluecrab.survival._fitting import fit_design
from bluecrab.survival._likelihood import Likelihood
from bluecrab.survival._links import Fishing
from bluecrab.survival._selection import Comparison, compared
from bluecrab.survival._study import Study

LARGEST = 20.0  # a yearly rate beyond this leaves no survivor to measure it by


@dataclass(frozen=True, eq=False, repr=False)
class Instantaneous(Result):
    """Yearly rates of F and M, as :func:`instantaneous` returns them.

    ``estimates`` has ``parameter, period, estimate, se, lower, upper``. ``p_value`` tests the
    model against S(t)f(t), on ``df`` degrees of freedom. ``neg2loglik`` omits the constant.
    """

    estimates: pd.DataFrame
    reporting_rate: float
    c_hat: float
    neg2loglik: float
    df: int
    p_value: float
    _fit: Fit
    source: str = "yours"

    def _summary(self) -> tuple[str, pd.DataFrame]:
        title = f"Rates per year, with λ = {self.reporting_rate:.3g} and ĉ = {self.c_hat:.2f}."
        return title, self.estimates

    @sourced
    def bootstrap(self, replicates: int, *, rng: Seed = None) -> Bootstrap:
        """:meth:`Fit.bootstrap`, with its ``replicates`` and ``rng``: a column for M and each F."""
        draws = self._fit.bootstrap(replicates, rng=rng)
        values = _mortalities(floats(draws.estimates).T).T
        return Bootstrap(pd.DataFrame(values, columns=draws.estimates.columns), draws.converged)


def _mortalities(values: Floats) -> Floats:
    """The fit's first row is e^-M, and the rest are F."""
    with np.errstate(divide="ignore"):
        rates = np.concatenate([np.abs(np.log(values[:1])), values[1:]])
    return np.where(rates < 1e-6, 0, np.where(rates < LARGEST, rates, np.inf))


def _estimates(fit: Fit) -> Floats:
    """M and each F. If no tag outlived its period, the fit only stopped on its way to infinity."""
    rates = _mortalities(fit._rates)
    return rates if np.triu(fit.study.recoveries, 1).any() else np.where(rates > 0, np.inf, 0)


def separable(study: Study) -> bool:
    """Whether a ``study`` can tell F from M, which takes two cohorts and a tag that came back."""
    return bool(np.count_nonzero(study.released) > 1 and study.recoveries.any())


def _fit(
    study: Study, reporting_rate: float, season: tuple[float, float], mixing: bool = True
) -> Fit:
    if not 0 < reporting_rate <= 1:
        raise InputError(f"reporting_rate must be above 0 and at most 1, not {reporting_rate:g}")
    if not separable(study):
        raise InputError("study must have two cohorts and a recovery, to tell F from M")
    if len(season) != 2 or not 0 <= season[0] <= season[1] <= 1:
        raise InputError(
            f"season must be when fishing starts and then when it ends, as shares of a period "
            f"from 0 to 1, not {season}"
        )
    chain, states = chain_of({"": study}, mixing=mixing)
    period = [state.period for state in states]
    years, F = study.months[period] / 12, np.eye(len(study.periods))[period]
    terms = [Term("M", "all"), *(Term("F", label) for label in study.periods)]
    if not mixing:
        F = np.column_stack([F, [state.unmixed for state in states]])
        terms.append(Term("F_new_over_F", "all"))
    matrix = np.zeros((2, len(states), len(terms)))
    matrix[0, :, 0], matrix[1, :, 1:] = years, F
    link = Fishing(years, reporting_rate, season)
    likelihood = Likelihood(chain, matrix, np.arange(len(terms)) == 0, 0 * matrix, link)
    layout = Design(likelihood, {"": study}, terms, np.ones(len(terms), bool))
    return fit_design("F(t)M(.)", layout, np.full(len(terms), -0.7))


@sourced
def instantaneous(
    study: Study | Comparison,
    reporting_rate: float,
    *,
    c_hat: float | None = None,
    method: str | None = None,
    season: tuple[float, float] = (0.0, 1.0),
    mixing: bool = True,
) -> Instantaneous:
    """A fishing mortality F for each period, and a constant natural mortality M.

    Both are per year, whatever the periods' lengths. The limits are profiles that allow for ĉ,
    and a rate beyond 20 is infinite. It warns if the tags reject the model.

    Parameters
    ----------
    study
        Tag returns, or a comparison of their models, which brings its own ĉ.
    reporting_rate
        λ, the share of caught tags that are reported. If some animals die of tagging or shed
        their tags at once, multiply it by the share that do not.
    c_hat, method
        Set the variance inflation, as in :func:`compare`.
    season
        When fishing starts and ends, as shares of each period. The default is all of it.
        ``(0, 0)`` is a pulse just after the tags are released, and ``(1, 1)`` one at the end.
        The tags cannot show the season, and a wrong one moves deaths between F and M.
    mixing
        If false, tags in their first period meet a multiple of F, named ``F_new_over_F``.

    Returns
    -------
    Instantaneous
        The ``estimates`` of M and each F, and the ``p_value`` of the model's test of fit.

    References
    ----------
    Hoenig, Barrowman, Hearn and Pollock (1998), as described in the R package fishmethods.

    Examples
    --------
    >>> tags = Study([1000, 1000], [[158, 58], [0, 158]])
    >>> instantaneous(tags, 0.5).estimates["estimate"].round(2).tolist()
    [0.5, 0.5, 0.5]
    """
    comparison = compared(study, c_hat, method)
    fit = _fit(comparison.study, reporting_rate, season, mixing)
    if not mixing:
        comparison = comparison.assuming(mixing=False)
    elif comparison.mixing and comparison.mixing.rejected:
        M, *F, _ = _estimates(_fit(comparison.study, reporting_rate, season, mixing=False))
        warn(
            f"F and M assume that new tags mix at once, which these tags put in doubt. If they do "
            f"not mix, M is {M:.2f} and the median F is {np.median(F):.2f} a year."
        )
    df, p_value = comparison.test(fit)
    own = comparison.report(fit)
    limits = fit._limits(own.c_hat, own.df, "profile")
    estimate, ends = _estimates(fit), [_mortalities(limits[end]) for end in ("lower", "upper")]
    lower, upper = np.sort(ends, axis=0)  # the lower limit of e^-M is the upper one of M
    covariance, boundary = fit._covariance
    se = np.sqrt(np.diag(covariance)) * np.append(1, fit._rates[1:])
    finite = np.isfinite(estimate)
    se[~finite], edge = np.inf, boundary & finite
    se[edge] = (upper[edge] - estimate[edge]) / reach(own.c_hat, own.df)
    table = pd.DataFrame(fit._design.terms).drop(columns="group")
    table = table.assign(estimate=estimate, se=np.sqrt(own.c_hat) * se, lower=lower, upper=upper)

    if p_value < LEVEL:
        warn("The tags reject one M with this reporting rate, so do not rely on F and M.")
    if estimate[0] == 0:
        warn("M is on its boundary of 0. The reporting rate may be too low for these tags.")
    if not finite.all():
        warn(
            "Some rates are infinite: no tag outlived its period, or as many came back as the "
            "reporting rate allows."
        )
    return Instantaneous(table, reporting_rate, own.c_hat, fit.neg2loglik, df, p_value, fit)


@sourced
def by_reporting_rate(
    study: Study | Comparison,
    reporting_rates: ArrayLike | None = None,
    *,
    season: tuple[float, float] = (0.0, 1.0),
) -> pd.DataFrame:
    """How M, its limits and the periods' median F move with λ, and each fit's ``p_value``.

    ``study`` and ``season`` are as in :func:`instantaneous`. By default the ``reporting_rates``, λ,
    run to 1 from the share of tags that came back, which λ cannot be much below.
    The table is empty, with a warning, if the study cannot tell F from M.
    """
    comparison = compared(study, None, None)
    tags, rows = comparison.study, []
    if not separable(tags):
        warn("Telling F from M needs a study with two cohorts and a recovery.")
        return pd.DataFrame()
    if reporting_rates is None:
        reporting_rates = np.geomspace(tags.recoveries.sum() / tags.released.sum(), 1, 13)[1:]
    for rate in np.unique(floats(reporting_rates)):
        fit = _fit(tags, rate, season)
        ends = fit._profile(np.array([0]), reach(comparison.c_hat, comparison.df))
        (upper,), (lower,) = map(_mortalities, ends)
        M, *F = _estimates(fit)
        rows.append((rate, M, lower, upper, np.median(F), comparison.test(fit)[1]))
    return pd.DataFrame(rows, columns=["reporting_rate", "M", "lower", "upper", "F", "p_value"])
