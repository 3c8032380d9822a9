"""Fit one Brownie model."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import logit

from bluecrab.errors import InputError, leave_out
from bluecrab.numeric import Floats, floats
from bluecrab.survival._chain import deviance, pearson_residuals
from bluecrab.survival._design import (
    INTERCEPT,
    Design,
    Groups,
    Structure,
    Young,
    design,
    powers,
    symbol,
)
from bluecrab.survival._fit import Fit
from bluecrab.survival._newton import LOG_ZERO, maximise
from bluecrab.survival._study import Study

UNMIXED = " non-mixing"  # ends the name of such a model


def fit(
    released: ArrayLike | Study,
    recoveries: ArrayLike | None = None,
    survival: Structure = "time",
    recovery: Structure = "time",
    *,
    mixing: bool = True,
) -> Fit:
    """Fit a Brownie model by maximum likelihood (Lambert et al. 2006, Table 1).

    A tag released at the start of period i comes back in period j with the chance
    p(i, j) = S(i) × … × S(j − 1) × f(j), where S is survival and f is the recovery rate.

    Parameters
    ----------
    released
        Tags released in each cohort, or a :class:`Study`, which carries its own recoveries.
    recoveries
        Cohorts × periods, with zeros before release.
    survival, recovery
        Which periods share a rate: ``"time"`` (none), ``"constant"`` (all), or for a study
        with seasons, ``"season"`` or ``"year"``. Or a table with ``period`` and a column for each
        covariate, in which the rate's logit is then linear.
    mixing
        If false, tags have a recovery rate of their own, ``f_new``, in their first period.

    Returns
    -------
    Fit
        Its ``estimates()`` are the survival S and the recovery rate f, with their limits.

    References
    ----------
    Lambert, Hoenig and Lipcius (2006), Table 1, after Brownie et al. (1985).

    Examples
    --------
    >>> from bluecrab import survival
    >>> counts = [[57, 5, 0], [0, 71, 6], [0, 0, 100]]
    >>> result = survival.fit([388, 343, 589], counts, "constant", "constant")
    >>> print(result.estimates()[["parameter", "estimate", "se"]].round(3))
      parameter  estimate     se
    0         S     0.080  0.024
    1         f     0.173  0.010
    >>> result.bootstrap(1000, rng=1).estimates.shape
    (1000, 2)
    """
    if isinstance(released, Study) and recoveries is None:
        study = released
    elif isinstance(released, Study) or recoveries is None:
        raise InputError("give either released and recoveries, or a Study alone")
    else:
        study = Study(released, recoveries)
    return fit_structure({"": study}, survival, recovery, mixing=mixing)


def fit_structure(
    groups: Groups,
    survival: Structure,
    recovery: Structure,
    *,
    mixing: bool = True,
    young: Young = None,
) -> Fit:
    layout = design(groups, survival, recovery, mixing=mixing, young=young)
    log_S = -0.7 / powers(next(iter(groups.values()))).mean()
    start = floats([log_S if term.parameter == "S" else -2.0 for term in layout.terms])
    for place in layout.units:
        intercept = layout.terms[place].period == INTERCEPT
        start[place] = logit(np.exp(start[place])) if intercept else 0
    model = f"S({symbol(survival, groups)})f({symbol(recovery, groups)})"
    return fit_design(model if mixing else model + UNMIXED, layout, start)


def refit(model: Fit, *, mixing: bool) -> Fit:
    """The same model, without or with a recovery rate of their own for new tags."""
    survival, recovery, young = model._design.structures
    return fit_structure(model._design.groups, survival, recovery, mixing=mixing, young=young)


def fit_design(model: str, layout: Design, start: Floats) -> Fit:
    likelihood, counts = layout.likelihood, layout.counts()
    solution = maximise(likelihood, counts, start[:, None])
    if not solution.converged[0]:
        leave_out(f"The estimates of {model}", "Its fit did not converge. Try a simpler model.")
        layout = replace(layout, single=np.zeros_like(layout.single), curve={})
    theta, outcomes = solution.theta[:, 0], likelihood.outcomes(counts, solution.theta)
    misfit = float(deviance(*outcomes)[0])
    # An f of zero, as in a period with no recoveries, fits its cells exactly. They test nothing.
    closed = (likelihood.feeds[1] != 0) & (theta <= LOG_ZERO)
    tested = ~closed.any(axis=1)[likelihood.chain.state]
    return Fit(
        model=model,
        parameters=len(theta),
        neg2loglik=float(likelihood.chain.saturated(counts)[0]) + misfit,
        deviance=misfit,
        chi_square=float((pearson_residuals(*outcomes) ** 2).sum()),
        df=max(int(tested.sum() - (~closed.any(axis=0)).sum()), 0),
        converged=bool(solution.converged[0]),
        study=next(iter(layout.groups.values())),
        _design=layout,
        _theta=theta,
    )
