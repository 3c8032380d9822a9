"""Fishing and natural mortality from tag returns alone, given the reporting rate."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab.errors import InputError, leave_out, quietly
from bluecrab.numeric import Floats, Seed, floats
from bluecrab.summary import Result
from bluecrab.survival._design import Design, Term, chain_of
from bluecrab.survival._dispersion import REJECTED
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
    A rate that is left out is NaN.

    Examples
    --------
    >>> from bluecrab import survival
    >>> tags = survival.Study([1000, 1000], [[158, 58], [0, 158]])
    >>> survival.instantaneous(tags, 0.5).estimates["parameter"].tolist()
    ['M', 'F', 'F']
    """

    estimates: pd.DataFrame
    reporting_rate: float
    c_hat: float
    neg2loglik: float
    df: int
    p_value: float
    _fit: Fit

    def _summary(self) -> tuple[str, pd.DataFrame]:
        title = f"Rates per year, with λ = {self.reporting_rate:.3g} and ĉ = {self.c_hat:.2f}."
        return title, self.estimates

    def bootstrap(self, replicates: int, *, rng: Seed = None) -> Bootstrap:
        """:meth:`Fit.bootstrap`, with its ``replicates`` and ``rng``: a column for M and each F."""
        if self.estimates["estimate"].isna().all():
            raise InputError("F and M were left out, so there is nothing to bootstrap")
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


def _fit(study: Study, reporting_rate: float, season: tuple[float, float], mixing: bool) -> Fit:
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


def _rates(
    comparison: Comparison, reporting_rate: float, season: tuple[float, float]
) -> Instantaneous:
    """The fit that treats mixing as the ``comparison`` does, with nothing left out."""
    fit = _fit(comparison.study, reporting_rate, season, comparison.mixed)
    judge = comparison.judging(fit)
    own = judge.report(fit)
    limits = fit._limits(own.c_hat, own.df, "profile")
    estimate, ends = _estimates(fit), [_mortalities(limits[end]) for end in ("lower", "upper")]
    lower, upper = np.sort(ends, axis=0)  # the lower limit of e^-M is the upper one of M
    covariance, boundary = fit._covariance
    se = np.sqrt(np.diag(covariance)) * np.append(1, fit._rates[1:])
    edge = boundary & np.isfinite(estimate)
    se[edge] = (upper[edge] - estimate[edge]) / reach(own.c_hat, own.df)
    table = pd.DataFrame(fit._design.terms).drop(columns="group")
    table = table.assign(estimate=estimate, se=np.sqrt(own.c_hat) * se, lower=lower, upper=upper)
    test = judge.test(fit)
    return Instantaneous(table, reporting_rate, own.c_hat, fit.neg2loglik, *test, fit)


def _fault(rates: Instantaneous) -> str:
    """Why a fit gives no F or M; empty if it gives them."""
    M = rates.estimates["estimate"][0]
    if not rates._fit.converged:
        return "The fit did not converge."
    if M == 0:
        return "The tags and the reporting rate conflict: the catch leaves no deaths for M."
    if rates.p_value < REJECTED:
        return f"The tags reject one M with this reporting rate (P = {rates.p_value:.1g})."
    return "The tags show no survivor." if np.isinf(M) else ""


def instantaneous(
    study: Study | Comparison,
    reporting_rate: float,
    *,
    season: tuple[float, float] = (0.0, 1.0),
) -> Instantaneous:
    """A fishing mortality F for each period, and a constant natural mortality M.

    In a year of steady fishing, survival is S = exp(−F − M), and the recovery rate is
    f = λ (1 − S) F / (F + M).

    F and M are per year, whatever the periods' lengths. The limits are profiles that allow for ĉ,
    and one beyond 20 is infinite. The rates are left out, with the reason, if the tags reject the
    model at 1%, or put M at 0 or beyond 20.

    If the tags reject mixing, those in their first period meet a multiple of F, named
    ``F_new_over_F``. Where mixing is only in doubt, the limits hold either way.

    Parameters
    ----------
    study
        Tag returns, or the result of :func:`compare`, which brings its own ĉ and method.
    reporting_rate
        λ, the share of caught tags that are reported. If some animals die of tagging or shed
        their tags at once, multiply it by the share that do not.
    season
        When fishing starts and ends, as shares of each period. The default is all of it.
        ``(0, 0)`` is a pulse just after the tags are released, and ``(1, 1)`` one at the end.
        The tags cannot show the season, and a wrong one moves deaths between F and M.

    Returns
    -------
    Instantaneous
        The ``estimates`` of M and each F, and the ``p_value`` of the model's test of fit.

    References
    ----------
    Hoenig, Barrowman, Hearn and Pollock (1998), as described in the R package fishmethods.

    Examples
    --------
    >>> from bluecrab import survival
    >>> tags = survival.Study([1000, 1000], [[158, 58], [0, 158]])
    >>> survival.instantaneous(tags, 0.5).estimates["estimate"].round(2).tolist()
    [0.5, 0.5, 0.5]
    """
    comparison = compared(study)
    rates = _rates(comparison, reporting_rate, season)
    table = rates.estimates
    if comparison.in_doubt:
        other = _rates(comparison.assuming(mixing=False), reporting_rate, season).estimates[:-1]
        for name, wider in (("se", np.fmax), ("lower", np.fmin), ("upper", np.fmax)):
            table[name] = wider(table[name], other[name])
    absent = np.isinf(table["estimate"])
    if why := _fault(rates):
        leave_out("F and M from the reporting rate", why)
        absent[:] = True
    elif absent.any():
        periods = ", ".join(table["period"][absent])
        leave_out(f"F in {periods}", "As many tags came back as the reporting rate allows.")
    table.loc[absent, ["estimate", "se", "lower", "upper"]] = np.nan
    return rates


def by_reporting_rate(
    study: Study | Comparison,
    reporting_rates: ArrayLike | None = None,
    *,
    season: tuple[float, float] = (0.0, 1.0),
) -> pd.DataFrame:
    """How M, its limits and the periods' median F move with λ, and each fit's ``p_value``.

    ``study`` and ``season`` are as in :func:`instantaneous`. By default the ``reporting_rates``, λ,
    run to 1 from the share of tags that came back, which λ cannot be much below.
    A λ for which that function gives no M has no row.
    """
    comparison = compared(study)
    tags, rows = comparison.study, []
    if not separable(tags):
        return pd.DataFrame()
    if reporting_rates is None:
        reporting_rates = np.geomspace(tags.recoveries.sum() / tags.released.sum(), 1, 13)[1:]
    for rate in np.unique(floats(reporting_rates)):
        with quietly():
            fit = instantaneous(comparison, rate, season=season)
        M, F = fit.estimates.iloc[0], fit.estimates.query("parameter == 'F'")["estimate"]
        if not np.isnan(M["estimate"]):
            median = F.fillna(np.inf).median()  # an F that is left out is larger than the rest
            rows.append((rate, *M[["estimate", "lower", "upper"]], median, fit.p_value))
    return pd.DataFrame(rows, columns=["reporting_rate", "M", "lower", "upper", "F", "p_value"])
