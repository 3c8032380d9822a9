"""The recruits' selectivity, from the counts, the catch and tagged adults in one fit."""

from typing import NamedTuple

import numpy as np
from scipy.special import chdtrc, fdtrc

from bluecrab import survival
from bluecrab.errors import InputError, quietly
from bluecrab.numeric import Floats, floats, t95
from bluecrab.stock._fit import CORRELATED, Fit
from bluecrab.stock._model import Model

_WALL = np.log(100)  # a selectivity beyond a hundredfold, either way, is as good as 0 or infinite
_STEP = 1e-6  # of the numerical derivatives


class Selectivity(NamedTuple):
    """The selectivity with its 95% profile limits, and the rest of the fit that gives it.

    ``p_value`` tests that fit against separate ones of the stock and of the tags. The rates are
    means from ``first_year`` to ``last_year``, the years whose survival the tags measure.
    """

    estimate: float
    lower: float
    upper: float
    M: float
    reporting_rate: float
    p_value: float
    first_year: int
    last_year: int
    adult_u: float
    recruit_u: float
    u: float
    adult_S: float


def _shared(study: survival.Study, fit: Fit) -> survival.Study:
    """The first run of a ``study``'s years in which the ``fit`` has adults, recruits and catch."""
    known = np.isin(np.array(study.years), fit.by_year().dropna(subset=["recruits", "u"])["year"])
    cohorts = np.flatnonzero(study.released)
    start = min(cohorts[known[cohorts]], default=0)
    run = slice(start, start + known[start:].cumprod().sum())
    if np.count_nonzero(study.released[run]) < 2 or not study.recoveries[run, run].any():
        raise InputError("it needs returns from two cohorts of tags in the stock model's years")
    return survival.Study(study.released[run], study.recoveries[run, run], years=study.years[run])


class _Together:
    """The residuals of the counts and of the tags, each over its standard deviation.

    Their sum of squares is SS / σ² + deviance / ĉ. The parameters are the stock model's, then the
    logarithms of the reporting rate λ and of the selectivity s. The stock's balance holds at any
    s, which only divides the catch between adults and recruits.
    """

    def __init__(self, fit: Fit, tags: survival.Fit, c_hat: float):
        self.model = model = Model(fit.series, fit.M, fit.catchability_ratio, fit.juvenile_weight)
        self.tags, self.c_hat = tags, c_hat
        self.years = np.flatnonzero(fit.series["year"].isin(tags.study.years))
        _, p_value, widening = model.correlation()
        # Exact counts would have no variance to divide by.
        variance = max(model.sum_of_squares / model.df, 1e-8)
        variance *= widening**2 if p_value < CORRELATED else 1
        self.scale = np.sqrt(model.weights / variance)
        self.apart = model.sum_of_squares / variance + tags.deviance / c_hat

    def fishing(self, x: Floats) -> tuple[Floats, Floats]:
        """The crabs and their F: (adults, recruits) × tag years × the columns of ``x``."""
        crabs = np.stack([self.model.numbers(theta)[:, self.years] for theta in x[:-2].T], axis=-1)
        needed, s = self.model.needed[self.years, None], np.exp([[0 * x[-1]], [x[-1]]])
        # C e^(M/2) = N (1 - e^-F) + R (1 - e^-sF) is concave in F, so Newton's method climbs to it.
        F = np.zeros_like(crabs[0])
        for _ in range(50):
            left = crabs * np.exp(-s * F)
            step = (needed - (crabs - left).sum(axis=0)) / (s * left).sum(axis=0)
            F += step
            if not (np.abs(step) > 1e-10).any():
                break
        return crabs, s * np.maximum(F, 1e-12)

    def _of_tags(self, x: Floats) -> Floats:
        with np.errstate(all="ignore"):  # a step too far gives NaN, and is then shortened
            M, F = self.model.M, self.fishing(x)[1][0]
            # S = e^(-M - F), and f = λ e^(-M/2) (1 - e^-F).
            log_rates = floats([-M - F, x[-2] - M / 2 + np.log(-np.expm1(-F))])
            return floats(survival.deviance_residuals(self.tags, log_rates) / np.sqrt(self.c_hat))

    def residuals(self, x: Floats) -> Floats:
        return np.append(self.scale * self.model.residuals(x[:-2]), self._of_tags(x[:, None]))

    def jacobian(self, x: Floats) -> Floats:
        counts = -self.scale[:, None] * self.model.jacobian(x[:-2]).toarray()
        tags = self._of_tags(np.column_stack([x, x[:, None] + _STEP * np.eye(len(x))]))
        return np.vstack([np.pad(counts, [(0, 0), (0, 2)]), (tags[:, 1:] - tags[:, :1]) / _STEP])

    def minimise(self, start: Floats, *held: float) -> tuple[Floats, float]:
        """The best parameters and their sum of squares, with ln s ``held`` if it is given."""
        from scipy.optimize import least_squares  # slow to import, and often not needed

        free, stock = len(start) - len(held), np.full(len(start) - 2, np.inf)
        found = least_squares(
            lambda x: self.residuals(np.append(x, held)),  # type: ignore[misc]
            start[:free],
            lambda x: self.jacobian(np.append(x, held))[:, :free],  # type: ignore[misc]
            (np.append(-stock, [-np.inf, -_WALL])[:free], np.append(stock, [0, _WALL])[:free]),
            ftol=1e-6 if held else 1e-9,
        )
        if not found.success:
            raise InputError("its fit did not converge")
        return np.append(found.x, held), 2 * found.cost

    def limit(self, best: Floats, least: float, reach: float, side: int) -> float:
        """The s on one ``side`` of the ``best`` at which the root of the rise is ``reach``."""
        from scipy.optimize import brentq

        x, tried = best, {best[-1]: -reach}

        def excess(log_s: float) -> float:
            nonlocal x  # each fit starts from the last
            if log_s not in tried:
                x, squares = self.minimise(x, log_s)
                tried[log_s] = np.sqrt(max(squares - least, 0)) - reach
            return float(tried[log_s])

        inside = best[-1]
        for outside in np.clip(best[-1] + side * 2.0 ** np.arange(-1, 5), -_WALL, _WALL):
            if excess(outside) > 0:
                return float(np.exp(brentq(excess, inside, outside, xtol=2e-3)))
            inside = outside
        return np.inf if side > 0 else 0.0


def selectivity(fit: Fit, models: survival.Comparison) -> Selectivity:
    """Fit the recruits' F as s times the adults', given the ``models`` of tags on adults.

    M is that of the stock's ``fit``. Limits use Student's t, on the fewer of the degrees of freedom
    behind the counts' variance and behind ĉ. If the data cannot give s, or reject the model at 1%,
    an InputError gives the reason.
    """
    if models.in_doubt or not models.mixed:
        raise InputError("it takes new tags to mix with older ones, and the returns doubt that")
    with quietly():  # the survival chapter speaks of the tags' own fit
        tags = survival.fit(_shared(models.study, fit))
    together = _Together(fit, tags, models.c_hat)
    best, least = together.minimise(np.append(together.model.theta, [-1, -0.5]))
    rise, df = max(least - together.apart, 0), tags.parameters - 2
    p_value = chdtrc(df, rise) if np.isinf(models.df) else fdtrc(df, models.df, rise / df)
    if p_value < survival.REJECTED:
        raise InputError(
            f"the data reject one selectivity and one reporting rate for all years, with an M of "
            f"{fit.M:g} (P = {p_value:.1g}). M may be wrong, or the tagged animals may not be "
            "fished like the other adults"
        )
    reach = float(t95(np.minimum(together.model.df, models.df)))
    lower, upper = (together.limit(best, least, reach, side) for side in (-1, 1))
    if best[-1] > _WALL - 0.01 or (lower, upper) == (0, np.inf):
        raise InputError("the tags and the counts do not determine it")
    crabs, F = (each[:, :-1, 0] for each in together.fishing(best[:, None]))
    u = -np.exp(-fit.M / 2) * np.expm1(-F)
    years = fit.series["year"].to_numpy()[together.years]
    return Selectivity(
        estimate=np.exp(best[-1]),
        lower=lower,
        upper=upper,
        M=fit.M,
        reporting_rate=np.exp(best[-2]),
        p_value=float(p_value),
        first_year=years[0],
        last_year=years[-2],
        adult_u=u[0].mean(),
        recruit_u=u[1].mean(),
        u=np.average(u, axis=0, weights=crabs).mean(),
        adult_S=np.exp(-fit.M - F[0]).mean(),
    )
