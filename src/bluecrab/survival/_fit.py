"""What follows from a fitted Brownie model: estimates, limits and tests of fit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import chdtrc, expit

from bluecrab.errors import InputError, leave_out, one_of
from bluecrab.numeric import (
    Z95,
    Bools,
    Floats,
    Ints,
    Seed,
    floats,
    logit_limits,
    positive,
    t95,
)
from bluecrab.summary import Result
from bluecrab.survival._chain import deviance, pearson_residuals, pooled_chi_square
from bluecrab.survival._design import Design, Term, cells, powers
from bluecrab.survival._newton import LOG_ZERO, observed_information
from bluecrab.survival._profile import profile_limits
from bluecrab.survival._resample import refits
from bluecrab.survival._study import Study, year_runs

ENDS = ["estimate", "se", "lower", "upper"]
Runs: TypeAlias = Sequence[Sequence[int]]  # each is the places of some periods that follow on


def reach(c_hat: float, df: float) -> float:
    """How many uninflated standard errors a 95% limit lies from its estimate."""
    if not df > 0:
        raise InputError(f"df must be more than zero, not {df:g}")
    return float(np.sqrt(positive("c_hat", c_hat)) * t95(df))


def by_label(rows: Mapping[str, Floats], label: str = "period") -> pd.DataFrame:
    """A table of estimates, each with its standard error and limits."""
    columns = np.reshape(list(rows.values()), (-1, 4)).T
    return pd.DataFrame({label: list(rows), **dict(zip(ENDS, columns, strict=True))})


def _labelled(terms: Sequence[Term], columns: Mapping[str, ArrayLike]) -> pd.DataFrame:
    parameter, period, group = zip(*terms, strict=True)
    labels = {"group": group} if any(group) else {}
    return pd.DataFrame({**labels, "parameter": parameter, "period": period, **columns})


@dataclass(frozen=True, eq=False, repr=False)
class Bootstrap(Result):
    """Refits to data simulated from a fitted model.

    ``estimates`` has a row for each replicate and a column for each S and f, such as
    ``S[2002]``. Replicates on a boundary are kept. A row that has not ``converged`` is blank.

    Examples
    --------
    >>> from bluecrab import survival
    >>> fit = survival.fit([1000, 1000], [[200, 100], [0, 200]])
    >>> fit.bootstrap(1000, rng=1).intervals().index.tolist()
    ['S[1]', 'f[1]', 'f[2]']
    """

    estimates: pd.DataFrame
    converged: Bools

    def _summary(self) -> tuple[str, pd.DataFrame]:
        table = self.intervals().rename_axis("parameter").reset_index()
        return f"A bootstrap of {len(self.estimates):,} replicates.", table

    def intervals(self) -> pd.DataFrame:
        """Each column's standard error and 95% percentile limits."""
        draws = self.estimates
        limits = {"lower": draws.quantile(0.025), "upper": draws.quantile(0.975)}
        return pd.DataFrame({"se": draws.std(), **limits})


@dataclass(frozen=True, eq=False, repr=False)
class Fit(Result):
    """A fitted model, as :func:`fit` returns it.

    ``neg2loglik`` omits the multinomial constant, and ``chi_square`` includes each cohort's
    never-recovered tags. A product of rates counts once among the ``parameters``. With
    groups, ``study`` is the first of them.

    Examples
    --------
    >>> from bluecrab import survival
    >>> fit = survival.fit([1000, 1000], [[200, 100], [0, 200]])
    >>> fit.model, fit.estimates()["estimate"].round(2).tolist()
    ('S(t)f(t)', [0.5, 0.2, 0.2])
    """

    model: str
    parameters: int
    neg2loglik: float
    deviance: float
    chi_square: float
    df: int
    converged: bool
    study: Study
    _design: Design
    _theta: Floats
    _profiles: dict[tuple[float, bytes], tuple[Floats, Floats]] = field(default_factory=dict)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        title = f"{self.model}, with −2 ln L = {self.neg2loglik:.2f} and no overdispersion."
        return f"{title} S is per {self.study.unit}.", self.estimates()

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return self.neg2loglik + 2 * self.parameters

    @property
    def p_value(self) -> float:
        """The χ² test of fit; NaN with no degrees of freedom."""
        return float(chdtrc(self.df, self.chi_square)) if self.df > 0 else np.nan

    @cached_property
    def _counts(self) -> Floats:
        return self._design.counts()

    @cached_property
    def _expected(self) -> Floats:
        """The cells, then each cohort's never-recovered tags."""
        return self._design.likelihood.outcomes(self._counts, self._theta[:, None])[1][:, 0]

    @property
    def _rates(self) -> Floats:
        return self._design.values(self._theta)

    @cached_property
    def _covariance(self) -> tuple[Floats, Bools]:
        """The covariance of the log rates, and the rates for which it means nothing."""
        likelihood, estimate = self._design.likelihood, self._rates
        matrix = observed_information(likelihood, self._counts, self._theta)
        irregular = likelihood.capped & ((estimate == 0) | (estimate == 1))
        free = np.flatnonzero(~irregular)
        curvature, axes = np.linalg.eigh(matrix[np.ix_(free, free)])
        curved = curvature > 1e-6
        irregular[free] = (np.abs(axes[:, ~curved]) > 1e-3).any(axis=1)
        # A cohort that is certain to be recovered is itself a boundary. So is an f of 1, which
        # leaves the curvature of every other rate too sharp.
        certain = [
            term.parameter == "f" and x == 1
            for term, x in zip(self._design.terms, estimate, strict=False)
        ]
        if any(certain) or (self._expected[len(self._counts) :] < 0.01).any():
            irregular[:] = True
        covariance = np.zeros_like(matrix)
        covariance[np.ix_(free, free)] = axes[:, curved] / curvature[curved] @ axes[:, curved].T
        return covariance, irregular

    @cached_property
    def _reported(self) -> Bools:
        """The parameters that are rates, and neither products nor coefficients."""
        return self._design.single & ~np.isin(range(len(self._theta)), list(self._design.units))

    def _profile(self, columns: Ints, distance: float) -> tuple[Floats, Floats]:
        """Profile limits. They are slow, so each set is kept."""
        key = distance, columns.tobytes()
        if key not in self._profiles:
            self._profiles[key] = profile_limits(
                self._design.likelihood, self._counts, self._theta, columns, distance
            )
        return self._profiles[key]

    def _limits(self, c_hat: float, df: float, interval: str = "wald") -> dict[str, Floats]:
        """Each term's estimate, SE and limits."""
        covariance, boundary = self._covariance
        estimate, distance = self._rates, reach(c_hat, df)
        se = estimate * np.sqrt(np.diag(covariance))
        lower, upper = logit_limits(estimate, se * distance / Z95)
        profiled = np.flatnonzero(self._reported & (boundary | (interval == "profile")))
        if profiled.size:
            lower[profiled], upper[profiled] = self._profile(profiled, distance)
        farther = np.maximum(upper - estimate, estimate - lower)
        se = np.sqrt(c_hat) * np.where(boundary, farther / distance, se)
        return {"estimate": estimate, "se": se, "lower": lower, "upper": upper}

    def estimates(
        self, *, c_hat: float = 1.0, df: float = np.inf, interval: str = "wald"
    ) -> pd.DataFrame:
        """Every rate that can be estimated by itself, with its standard error and 95% limits.

        A rate has no row if it rests on a cohort with no returns, or on periods after the last
        return. A fit that did not converge has no rows.

        Parameters
        ----------
        c_hat
            The variance inflation factor, by which variances are multiplied.
        df
            The degrees of freedom of ``c_hat``. If they are finite, the limits use Student's t.
        interval
            ``"wald"`` (on the logit scale) or ``"profile"``. A rate that follows covariates has a
            row for each period, always with Wald limits.

        Returns
        -------
        DataFrame
            ``parameter, period, estimate, se, lower, upper, boundary``. S is per ``study.unit``,
            and f per period. A rate on a ``boundary`` has no usable curvature. It always gets
            profile limits, and its ``se`` is the distance to the farther one over 1.96, or t.
        """
        one_of("interval", interval, ["wald", "profile"])
        columns = {**self._limits(c_hat, df, interval), "boundary": self._covariance[1]}
        table = _labelled(self._design.terms, columns)[self._reported]
        if curve := self._design.curve:
            centre, se, lower, upper = self._linear(floats(list(curve.values())), c_hat, df)
            rate = expit(centre)
            ends = rate, se * (rate * (1 - rate)).clip(1e-300), expit(lower), expit(upper)
            columns = {**dict(zip(ENDS, ends, strict=True)), "boundary": np.isinf(se)}
            table = pd.concat([table, _labelled(list(curve), columns)])
            table = table.sort_values("parameter", kind="stable")
        return table.reset_index(drop=True)

    def _linear(self, rows: Floats, c_hat: float, df: float) -> tuple[Floats, ...]:
        """Sums of coefficients, with SEs and limits. One that the tags do not bound has none."""
        covariance, boundary = self._covariance
        se = np.sqrt(((rows @ covariance) * rows).sum(axis=1))
        se[rows[:, boundary].any(axis=1)] = np.inf
        centre, half = rows @ self._theta, reach(c_hat, df) * se
        return centre, np.sqrt(c_hat) * se, centre - half, centre + half

    def coefficients(self, *, c_hat: float = 1.0, df: float = np.inf) -> pd.DataFrame:
        """The logit of each rate that follows covariates: at their means, and per unit of each.

        ``c_hat`` and ``df`` widen the limits, as in :meth:`estimates`.
        """
        units = self._design.units
        if not units:
            raise InputError(f"{self.model} has no covariates")
        rows = np.eye(len(self._theta))[list(units)] * floats(list(units.values()))[:, None]
        columns = dict(zip(ENDS, self._linear(rows, c_hat, df), strict=True))
        terms = [self._design.terms[place] for place in units]
        table = _labelled(terms, columns).rename(columns={"period": "covariate"})
        return table[self._design.single[list(units)]]

    def _through(self, runs: Runs, c_hat: float, df: float, group: str | None = None) -> Floats:
        """The mean survival through some runs of periods, with its SE and limits."""
        if not runs:
            return np.full(4, np.nan)
        power, lengths = np.zeros((len(runs), len(self._theta))), powers(self.study)
        for row, run in enumerate(runs):
            for period in run:
                if (column := self._design.column("S", period, group)) is None:
                    return np.full(4, np.nan)
                power[row, column] += lengths[period]
        covariance, boundary = self._covariance
        each, distance = np.prod(self._rates**power, axis=1), reach(c_hat, df)
        estimate, regular = each.mean(), ~power[:, boundary].any(axis=1)
        slope = each[regular] @ power[regular] / len(runs)
        se = np.sqrt(slope @ covariance @ slope)
        if regular.all():
            lower, upper = logit_limits(estimate, se * distance / Z95)
        else:
            # Runs on a boundary add the shifts to their own limits, in quadrature.
            limits = self._limits(c_hat, df)
            edge, repeats = np.unique(power[~regular], axis=0, return_counts=True)
            centre, *ends = (np.prod(limits[x] ** edge, axis=1) for x in ("estimate", *ENDS[2:]))
            shifts = (floats(ends) - centre) * repeats / len(runs)
            below, above = np.hypot(np.linalg.norm(shifts, axis=1), se * distance)
            lower, upper = np.clip([estimate - below, estimate + above], 0, 1)
            se = max(below, above) / distance
        return floats([estimate, se * np.sqrt(c_hat), lower, upper])

    def survival_over(
        self, periods: Sequence[str], *, c_hat: float = 1.0, df: float = np.inf
    ) -> pd.Series:
        """Survival through the named ``periods`` together, with a delta-method SE and limits.

        ``c_hat`` and ``df`` widen the limits, as in :meth:`estimates`.

        All are NaN if a period's S cannot be estimated by itself. If one is on a boundary, the
        limits are the products of the periods' own limits, which is conservative.
        """
        if unknown := [label for label in map(str, periods) if label not in self.study.periods]:
            raise InputError(f"periods has {unknown[0]!r}, which is not a period of the study")
        places = [self.study.periods.index(str(label)) for label in periods]
        return pd.Series(self._through([places], c_hat, df), index=ENDS)

    @property
    def _steady(self) -> bool:
        """Whether the model gives every year the same survival."""
        if not self.model.startswith(("S(.)", "S(season)")):
            return False
        return (
            len({round(self._through([run], 1, np.inf)[0], 9) for run in self._years().values()})
            < 2
        )

    def _periods(self, group: str | None) -> dict[str, list[int]]:
        """Each period that has an S of its own, as a run of one."""
        places = enumerate(self.study.periods)
        return {label: [k] for k, label in places if self._design.column("S", k, group) is not None}

    def _years(self) -> dict[str, list[int]]:
        """The runs of periods that make up a year and each have an S, named by their first."""
        study = self.study
        return {
            study.periods[run[0]]: run
            for run in year_runs(study)
            if (study.annual or 11.5 < study.months[run].sum() < 12.5)
            and None not in [self._design.column("S", period) for period in run]
        }

    def mean_survival(self, *, c_hat: float = 1.0, df: float = np.inf) -> pd.Series:
        """The mean of :meth:`annual_survival`, with its SE and limits; NaN if none.

        ``c_hat`` and ``df`` widen the limits, as in :meth:`estimates`.
        """
        return pd.Series(self._through(list(self._years().values()), c_hat, df), ENDS)

    def annual_survival(self, *, c_hat: float = 1.0, df: float = np.inf) -> pd.DataFrame:
        """:meth:`survival_over` each run of periods that makes up a year, named by its first.

        Years that the model makes equal are one row, named ``all``. ``c_hat`` and ``df`` widen
        the limits, as in :meth:`estimates`.
        """
        runs = self._years()
        if self._steady and runs:
            runs = {"all": next(iter(runs.values()))}
        return by_label({label: self._through([run], c_hat, df) for label, run in runs.items()})

    @cached_property
    def _pooled(self) -> tuple[float, int]:
        """Pearson's χ² and its degrees of freedom, once sparse cells are pooled."""
        chain = self._design.likelihood.chain
        observed = np.append(self._counts, chain.never(self._counts))
        chi_square, free = pooled_chi_square(chain, observed, self._expected)
        # A rate of zero has no cell left, and so uses up no degree of freedom.
        return chi_square, free - self.parameters + int((self._theta <= LOG_ZERO).sum())

    def residuals(self) -> pd.DataFrame:
        """Observed and expected tags by cell, with Pearson residuals; ``never`` is a period."""
        observed, expected = self._design.likelihood.outcomes(self._counts, self._theta[:, None])
        inside, never = [], []
        for group, study in self._design.groups.items():
            pairs = np.transpose(cells(study))
            inside += [(group, study.cohorts[i], study.periods[j]) for i, j in pairs]
            never += [(group, study.cohorts[i], "never") for i in np.flatnonzero(study.released)]
        table = pd.DataFrame(inside + never, columns=["group", "cohort", "period"]).assign(
            observed=observed[:, 0].astype(int),
            expected=expected[:, 0],
            residual=pearson_residuals(observed, expected)[:, 0],
        )
        return table if len(self._design.groups) > 1 else table.drop(columns="group")

    def bootstrap(self, replicates: int, *, rng: Seed = None) -> Bootstrap:
        """Refit to ``replicates`` studies simulated from this fit. ``rng`` is a seed or Generator.

        The simulated tags are independent, so the spread does not include overdispersion.
        """
        single, terms, draws, converged = self._design.single, self._design.terms, [], []
        for _, solution in refits(self._design.likelihood, self._theta, replicates, rng):
            values = self._design.values(solution.theta)[single]
            draws.append(np.where(solution.converged, values, np.nan))
            converged.append(solution.converged)
        labels = ((t.parameter, ", ".join(filter(None, (t.group, t.period)))) for t in terms)
        names = np.array([f"{name}[{where}]" for name, where in labels])[single]
        estimates = pd.DataFrame(np.hstack(draws).T, columns=names, copy=False)
        result = Bootstrap(estimates, np.concatenate(converged))
        if failed := int((~result.converged).sum()):
            leave_out(f"{failed} of the bootstrap's replicates", "Their fits did not converge.")
        return result

    def goodness_of_fit(self, replicates: int, *, rng: Seed = None) -> pd.DataFrame:
        """The deviance and χ² against their own simulated distributions.

        ``replicates`` studies are simulated from this fit, with ``rng``, a seed or Generator.
        ``ratio`` is the observed statistic over the simulated mean: for the deviance, that is
        the bootstrap ĉ. ``p_value`` counts the observed data among the replicates.
        """
        likelihood = self._design.likelihood
        observed = np.array([self.deviance, self.chi_square])
        total, beyond = np.zeros(2), np.ones(2)
        for counts, solution in refits(likelihood, self._theta, replicates, rng):
            pair = likelihood.outcomes(counts, solution.theta)
            simulated = np.array([deviance(*pair), (pearson_residuals(*pair) ** 2).sum(0)])
            total += simulated.sum(1)
            beyond += (simulated >= observed[:, None] - 1e-6).sum(1)
        mean = total / replicates
        table = pd.DataFrame({"statistic": ["deviance", "chi_square"], "observed": observed})
        ratio = observed / np.where(mean > 1e-6, mean, np.nan)
        return table.assign(simulated_mean=mean, ratio=ratio, p_value=beyond / (replicates + 1))
