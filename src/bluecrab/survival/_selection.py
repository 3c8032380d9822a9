"""Compare the paper's models of a study, choose among them, or average over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import MappingProxyType

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from bluecrab._estimators.numeric import Z95, Floats, floats, logit_limits, positive, ratio, t95
from bluecrab._estimators.result import Result
from bluecrab._estimators.source import source_of, sourced
from bluecrab.errors import InputError
from bluecrab.survival import _dispersion
from bluecrab.survival._fit import Fit
from bluecrab.survival._fitting import fit
from bluecrab.survival._study import Study, without_empty_end

# The most general model is first. Each pair is the structure of S, then of f.
ANNUAL = [("time", "time"), ("constant", "time"), ("time", "constant"), ("constant", "constant")]
SEASONAL = [("time", "time"), ("season", "season"), ("year", "time"), ("constant", "season")]


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """The models of a study, as :func:`compare` returns them.

    ``fits`` maps each model's name to its fit, with the most general first. ``c_hat`` is the
    variance inflation in use, and ``basis`` says where it came from. Limits use Student's t on
    ``df`` degrees of freedom, which are infinite unless the ``method`` is ``"pooled"``.
    """

    fits: Mapping[str, Fit]
    c_hat: float
    df: float = np.inf
    basis: str = "given"
    method: str = "paper"

    @property
    def study(self) -> Study:
        """The study as it was fitted."""
        return self._general.study

    @property
    def _general(self) -> Fit:
        return next(iter(self.fits.values()))

    def _qaic(self, fit: Fit) -> float:
        return fit.neg2loglik / self.c_hat + 2 * fit.parameters  # Lambert et al., eq. 3

    @cached_property
    def _delta(self) -> Floats:
        scores = floats([self._qaic(fit) for fit in self.fits.values()])
        return floats(scores - scores.min())

    def _summary(self) -> tuple[str, pd.DataFrame]:
        title = f"With ĉ = {self.c_hat:.2f}, the paper's rule selects {self.selected.model}."
        return title, self.table.drop(columns=["deviance", "converged", "aic"])

    @property
    def source(self) -> str:
        """Whose tags the comparison rests on."""
        return source_of(self.fits)

    @property
    @sourced
    def table(self) -> pd.DataFrame:
        """Fit, QAIC (which is AIC when ĉ is 1), its excess over the best, and Akaike weights.

        ``qaicc`` adds the correction for small samples, with the tags released as their size.
        """
        columns = ["model", "parameters", "neg2loglik", "deviance", "chi_square", "df", "p_value"]
        columns += ["converged", "aic"]
        table = pd.DataFrame([{c: getattr(f, c) for c in columns} for f in self.fits.values()])
        qaic, support = list(map(self._qaic, self.fits.values())), np.exp(-self._delta / 2)
        table = table.assign(qaic=qaic, delta=self._delta, weight=support / support.sum())
        k, tags = floats(table["parameters"]), self._general._design.likelihood.chain.released.sum()
        return table.assign(qaicc=table["qaic"] + ratio(2 * k * (k + 1), tags - k - 1))

    @property
    def selected(self) -> Fit:
        """By the paper's rule, the model with fewest parameters of those within 2 of the best."""
        delta = dict(zip(self.fits.values(), self._delta.tolist(), strict=True))
        close = [fit for fit in reversed(delta) if delta[fit] < 2]
        return min(close, key=lambda fit: (fit.parameters, round(delta[fit], 6)))

    def report(self, fit: Fit) -> "Comparison":
        """One model of this study alone, with the ĉ that its intervals should have.

        A pooled ĉ is estimated again, from this model in preference to the others.
        """
        dispersion = _dispersion.Dispersion(self.c_hat, self.df, self.basis)
        if self.method == "pooled" and self.basis != "given":
            dispersion = _dispersion.pooled([self._general, fit], list(self.fits.values()))
        return Comparison(MappingProxyType({fit.model: fit}), *dispersion, self.method)

    def by_period(self) -> "Comparison":
        """The :meth:`report` of S(t)f(.), or of S(t)f(t) if that is 2 or more better in QAIC.

        Hewitt et al. (2007) use the first, but a change in exploitation is a change in f.
        """
        steady = self.fits.get("S(t)f(.)") or fit(self.study, recovery="constant")
        rejected = self._qaic(steady) - self._qaic(self._general) >= 2
        return self.report(self._general if rejected else steady)

    def test(self, fit: Fit, penalty: float = 0.0) -> tuple[int, float]:
        """The df and P of the likelihood-ratio test of a simpler ``fit`` against the general one.

        ``penalty`` is the fit's χ² against any data other than the tags.
        """
        df = self._general.parameters - fit.parameters
        statistic = max(fit.deviance - self._general.deviance, 0) / self.c_hat + penalty
        if df < 1:
            return 0, np.nan
        if np.isinf(self.df):
            return df, float(chdtrc(df, statistic))
        return df, float(fdtrc(df, self.df, statistic / df))

    def using(self, method: str, *, c_hat: float | None = None) -> "Comparison":
        """The same fits, with ĉ from another ``method`` of :func:`compare`, or as given."""
        return comparison_of(list(self.fits.values()), c_hat, method)

    def mean_survival(self) -> pd.Series:
        """The selected model's survival, averaged over years, with limits that allow for ĉ."""
        return self.selected.mean_survival(c_hat=self.c_hat, df=self.df)

    def annual_survival(self) -> pd.DataFrame:
        """The selected model's survival in each year, with limits that allow for ĉ."""
        return self.selected.annual_survival(c_hat=self.c_hat, df=self.df)

    @sourced
    def estimates(self) -> pd.DataFrame:
        """The estimates of all of the models, with variances multiplied by ĉ."""
        tables = {name: f.estimates(c_hat=self.c_hat, df=self.df) for name, f in self.fits.items()}
        return pd.concat(tables, names=["model"]).reset_index("model").reset_index(drop=True)

    @sourced
    def averaged(self) -> pd.DataFrame:
        """Each period's S and f, averaged over the models by Akaike weight.

        The unconditional ``se`` adds the spread between models to the variance within them.
        A rate that any model cannot estimate by itself is left out.
        """
        fits, weight, rows = list(self.fits.values()), self.table["weight"].to_numpy(), []
        t = float(t95(self.df))
        limits = [f._limits(self.c_hat, self.df) for f in fits]
        each = [
            np.column_stack([table["estimate"], table["se"], f._covariance[1]])
            for f, table in zip(fits, limits, strict=True)
        ]
        for parameter in ("S", "f"):
            for period, label in enumerate(self.study.periods):
                places = [f._design.column(parameter, period) for f in fits]
                if None in places:
                    continue
                value, se, boundary = floats([x[k] for x, k in zip(each, places, strict=True)]).T
                mean = float(np.clip(weight @ value, 0, 1))
                spread = float(np.sqrt(weight @ (se**2 + (value - mean) ** 2)))
                if boundary.any():  # the logit scale fails beside 0 and 1
                    lower, upper = np.clip([mean - t * spread, mean + t * spread], 0, 1)
                else:
                    lower, upper = logit_limits(mean, spread * t / Z95)
                rows.append((parameter, label, mean, spread, float(lower), float(upper)))
        names = ["parameter", "period", "estimate", "se", "lower", "upper"]
        return pd.DataFrame(rows, columns=names)


def compare(study: Study, *, c_hat: float | None = None, method: str | None = None) -> Comparison:
    """Fit the four annual models of Lambert et al. (2006), or their four seasonal ones.

    Last periods with no releases and no recoveries are left out, with a warning.

    Parameters
    ----------
    c_hat
        The variance inflation, if it is not to be estimated.
    method
        How to estimate it. ``"paper"`` is the deviance of S(t)f(t) over its degrees of freedom,
        and at least 1. ``"pooled"``, which we recommend, is Pearson's χ² over its degrees of
        freedom once sparse cells are pooled, or the paper's if that is larger and significant,
        and gives t limits. The default is the paper's, unless most cells expect less than one
        tag, where that fails.

    Examples
    --------
    >>> summer = Study([388, 343, 589], [[57, 5, 0], [0, 71, 6], [0, 0, 100]])
    >>> compare(summer).selected.model
    'S(.)f(.)'
    """
    (study,) = without_empty_end(study)
    structures = ANNUAL if study.seasons is None else SEASONAL
    return comparison_of([fit(study, survival=s, recovery=f) for s, f in structures], c_hat, method)


def assess(study: Study, *, c_hat: float | None = None, method: str | None = None) -> Comparison:
    """:func:`compare` as the chapters run it: the pooled ĉ, unless the study is the paper's."""
    return compare(study, c_hat=c_hat, method=method or method_for(study))


def compared(tags: Study | Comparison, c_hat: float | None, method: str | None) -> Comparison:
    """A study's models, which are not fitted again if they are given."""
    if isinstance(tags, Study):
        return compare(tags, c_hat=c_hat, method=method)
    if len(tags._general._design.groups) > 1:
        raise InputError("study must be one study, not a comparison of groups")
    if c_hat is None and method is None:
        return tags
    return tags.using(method or tags.method, c_hat=c_hat)


def method_for(study: Study) -> str:
    return "paper" if study.source == "published" else "pooled"


def comparison_of(fits: Sequence[Fit], c_hat: float | None, method: str | None) -> Comparison:
    if method not in (None, "paper", "pooled"):
        raise InputError(f"method must be 'paper' or 'pooled', not {method!r}")
    method = method or ("pooled" if _dispersion.collapses(fits[0]) else "paper")
    if c_hat is not None:
        dispersion = _dispersion.Dispersion(float(positive("c_hat", c_hat)), np.inf, "given")
    else:
        dispersion = _dispersion.pooled(fits) if method == "pooled" else _dispersion.paper(fits[0])
    return Comparison(MappingProxyType({f.model: f for f in fits}), *dispersion, method)
