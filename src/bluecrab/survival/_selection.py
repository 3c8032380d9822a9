"""Compare the paper's models of a study, choose among them, or average over them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress, product
from types import MappingProxyType

import numpy as np
import pandas as pd

from bluecrab.errors import InputError, leave_out, one_of, warn
from bluecrab.frames import stacked
from bluecrab.numeric import Floats, floats, positive, ratio
from bluecrab.summary import Result
from bluecrab.survival import _dispersion
from bluecrab.survival._averaging import average
from bluecrab.survival._dispersion import REJECTED
from bluecrab.survival._fit import ENDS, Fit, Runs, by_label
from bluecrab.survival._fitting import UNMIXED, fit, refit
from bluecrab.survival._mixing import Mixing, mixing_of
from bluecrab.survival._study import Study, without_empty_end

# The most general model is first. Each pair is the structure of S, then of f.
ANNUAL = [("time", "time"), ("constant", "time"), ("time", "constant"), ("constant", "constant")]
SEASONAL = [("time", "time"), ("season", "season"), ("year", "time"), ("constant", "season")]
_SLIGHT = 1e-4  # a model with less weight than this cannot move an average


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(Result):
    """The models of a study, as :func:`compare` returns them.

    ``fits`` maps each model's name to its fit, with the most general first. ``c_hat`` is the
    variance inflation in use, and ``basis`` says where it came from. Limits use Student's t on
    ``df`` degrees of freedom, which are infinite unless the ``method`` is ``"pooled"``.

    ``mixing`` is the test of whether new tags mix with old ones, or None if the study is too short
    for it. The pooled method acts on it. If P is below 0.01, ``mixed`` is false, and every fit
    gives new tags a recovery rate of their own. If P is from 0.01 to 0.05, mixing is ``in_doubt``,
    and the limits of annual survival also take in those that hold without it.

    Examples
    --------
    >>> from bluecrab import survival
    >>> summer = survival.Study([388, 343, 589], [[57, 5, 0], [0, 71, 6], [0, 0, 100]])
    >>> survival.compare(summer).annual_survival()["estimate"].round(2).tolist()
    [0.08]
    """

    fits: Mapping[str, Fit]
    c_hat: float
    df: float
    basis: str
    method: str
    mixing: Mixing | None = None
    mixed: bool = True
    in_doubt: bool = False

    @property
    def study(self) -> Study:
        """The study as it was fitted."""
        return self._general.study

    @property
    def _general(self) -> Fit:
        return next(iter(self.fits.values()))

    @property
    def _which(self) -> str:
        """The study, as a message names it."""
        released = sum(study.released.sum() for study in self._general._design.groups.values())
        periods = self.study.periods
        return f"the study of {released:,.0f} tags from {periods[0]} to {periods[-1]}"

    def _qaic(self, fit: Fit) -> float:
        return fit.neg2loglik / self.c_hat + 2 * fit.parameters  # Lambert et al., eq. 3

    @cached_property
    def _delta(self) -> Floats:
        scores = floats([self._qaic(fit) for fit in self.fits.values()])
        return floats(scores - scores.min())

    @cached_property
    def _weights(self) -> Floats:
        support = np.exp(-self._delta / 2)
        return floats(support / support.sum())

    @property
    def _given(self) -> float | None:
        return self.c_hat if self.basis == "given" else None

    def _summary(self) -> tuple[str, pd.DataFrame]:
        title = f"With ĉ = {self.c_hat:.2f}, the paper's rule selects {self.selected.model}."
        return title, self.table.drop(columns=["deviance", "converged", "aic"])

    @property
    def table(self) -> pd.DataFrame:
        """Fit, QAIC (which is AIC when ĉ is 1), its excess over the best, and Akaike weights.

        ``qaicc`` adds the correction for small samples, with the tags released as their size.
        """
        columns = ["model", "parameters", "neg2loglik", "deviance", "chi_square", "df", "p_value"]
        columns += ["converged", "aic"]
        table = pd.DataFrame([{c: getattr(f, c) for c in columns} for f in self.fits.values()])
        qaic = list(map(self._qaic, self.fits.values()))
        table = table.assign(qaic=qaic, delta=self._delta, weight=self._weights)
        k, tags = floats(table["parameters"]), self._general._design.likelihood.chain.released.sum()
        return table.assign(qaicc=table["qaic"] + ratio(2 * k * (k + 1), tags - k - 1))

    @property
    def selected(self) -> Fit:
        """By the paper's rule, the model with fewest parameters of those within 2 of the best.

        The pooled method first sets aside any model that the general one rejects at 1%.
        """
        delta = dict(zip(self.fits.values(), self._delta.tolist(), strict=True))
        if self.method == "pooled":
            delta = {fit: d for fit, d in delta.items() if not self.test(fit)[1] < REJECTED}
        close = [fit for fit in reversed(delta) if delta[fit] < min(delta.values()) + 2]
        return min(close, key=lambda fit: (fit.parameters, round(delta[fit], 6)))

    def assuming(self, *, mixing: bool) -> "Comparison":
        """The same models, taking new tags to be ``mixing`` or not, whatever the test says."""
        return replace(self, in_doubt=False) if mixing == self.mixed else self._opposite

    @cached_property
    def _opposite(self) -> "Comparison":
        fits = [refit(fit, mixing=not self.mixed) for fit in self.fits.values()]
        other = comparison_of(fits, self._given, self.method)
        return replace(other, mixing=self.mixing, mixed=not self.mixed)

    def report(self, fit: Fit) -> "Comparison":
        """One ``fit`` of this study alone, with the ĉ that its intervals should have.

        If a simpler model has to supply the pooled ĉ, this one is asked first.
        """
        dispersion = _dispersion.Dispersion(self.c_hat, self.df, self.basis)
        if self.method == "pooled" and not self._given:
            # Another model's misfit may be the very change that this one measures. It is safe to
            # ask only if the general model has the degrees of freedom to check it.
            others = self.fits.values() if self._general._pooled[1] > 0 else []
            dispersion = _dispersion.pooled([self._general, fit, *others])
        return replace(self, fits=_by_name([fit]), **dispersion._asdict())

    def judging(self, fit: Fit) -> "Comparison":
        """The comparison by which to test and report a ``fit`` that is not among its models."""
        found = _dispersion.Dispersion(self.c_hat, self.df, self.basis)
        c_hat, df, basis = _dispersion.last_resort(found, fit, self._general)
        # As given, so that it is not estimated again.
        return self if basis == self.basis else replace(self, c_hat=c_hat, df=df, basis="given")

    def by_period(self) -> "Comparison":
        """The :meth:`report` of S(t)f(.), or of S(t)f(t) if that is 2 or more better in QAIC.

        Hewitt et al. (2007) use the first, but a change in exploitation is a change in f.
        """
        steady = self.fits.get("S(t)f(.)") or fit(
            self.study, recovery="constant", mixing=self.mixed
        )
        rejected = self._qaic(steady) - self._qaic(self._general) >= 2
        return self.report(self._general if rejected else steady)

    def test(self, fit: Fit, penalty: float = 0.0) -> tuple[int, float]:
        """The df and P of the likelihood-ratio test of a simpler ``fit`` against the general one.

        ``penalty`` is the fit's χ² against any data other than the tags.
        """
        df = max(self._general.parameters - fit.parameters, 0)
        return df, _dispersion.ratio_test(fit, self._general, self.c_hat, self.df, penalty)

    def _averaged(self, runs: Runs, group: str | None = None) -> Floats:
        """Survival through some runs of periods, averaged over the models."""
        counted = self._weights > _SLIGHT
        fits = compress(self.fits.values(), counted)
        each = floats([fit._through(runs, self.c_hat, self.df, group) for fit in fits])
        return self._widened(average(each, self._weights[counted]), runs, group)

    def _widened(self, own: Floats, runs: Runs, group: str | None) -> Floats:
        """The limits, made to hold either way if mixing is in doubt. From 0 to 1 is no estimate."""
        S, se, lower, upper = own
        if self.in_doubt:
            other = self._opposite._averaged(runs, group)
            se, lower, upper = np.maximum(se, other[1]), min(lower, other[2]), max(upper, other[3])
        known = not np.isnan(se) and upper - lower < 1 - 1e-6
        return floats([S, se, lower, upper]) if known else np.full(4, np.nan)

    def _through(self, runs: Runs, group: str | None = None) -> Floats:
        """The selected model's survival, whose limits the pooled method averages over models."""
        own = self.selected._through(runs, self.c_hat, self.df, group)
        if self.method == "paper" or len(self.fits) == 1 or np.isnan(own[0]):
            return self._widened(own, runs, group)
        _, se, lower, upper = self._averaged(runs, group)
        ends = floats([own[0], se, min(lower, own[0]), max(upper, own[0])])
        return np.where(np.isnan(se), np.nan, ends)

    @cached_property
    def _years(self) -> dict[str, list[int]]:
        """The years whose own survival the tags measure."""
        return (self._general if self.selected._steady else self.selected)._years()

    def _bounded(self, rows: Mapping[str, Floats], group: str | None = None) -> dict[str, Floats]:
        """The ``rows`` of survival that have limits, with a word on the others."""
        if lost := [label for label, ends in rows.items() if np.isnan(ends[0])]:
            when = "an average year" if lost == ["all"] else ", ".join(lost)
            leave_out(
                f"Survival in {when}{f' of {group}' if group else ''}, in {self._which}",
                "Any value from 0 to 1 would fit the tags. More returns would give it.",
            )
        return {label: ends for label, ends in rows.items() if label not in lost}

    def _mean(self, runs: Mapping[str, Sequence[int]], group: str | None = None) -> Floats:
        """Mean survival through named ``runs``, less any whose own estimate has no limits."""
        if not self.selected.model.startswith(("S(.)", "S(g)", "S(season)")):
            each = {label: self._through([run], group) for label, run in runs.items()}
            runs = {label: runs[label] for label in self._bounded(each, group)}
        return self._through(list(runs.values()), group)

    def mean_survival(self) -> pd.Series:
        """The mean of the years in :meth:`annual_survival`, with its SE and limits.

        The limits allow for ĉ. With the pooled method, they also allow for the choice of model.
        """
        return pd.Series(self._mean(self._years or self.selected._years()), ENDS)

    def annual_survival(self, *, every_year: bool = False) -> pd.DataFrame:
        """The selected model's survival in each year, with limits as in :meth:`mean_survival`.

        Parameters
        ----------
        every_year
            If the selected model makes the years equal, they are one row, named ``all``. With
            ``every_year``, the pooled method follows that row with one for each year, averaged
            over the models. Use those to judge a single year, since a real change is easily missed.

        Returns
        -------
        DataFrame
            ``period, estimate, se, lower, upper``. A year is named by its first period. The last
            year has no row, unless later recoveries measure its survival. Nor has a year that
            cannot be estimated, or whose limits would run from 0 to 1, and a warning names those.
        """
        if not self.selected._steady:
            rows = self._bounded({year: self._through([run]) for year, run in self._years.items()})
        else:
            rows = self._bounded(
                {"all": self.mean_survival().to_numpy()} if self.selected._years() else {}
            )
            if every_year and self.method == "pooled":
                rows |= self._bounded({y: self._averaged([run]) for y, run in self._years.items()})
        return by_label(rows)

    def estimates(self) -> pd.DataFrame:
        """The estimates of all of the models, with variances multiplied by ĉ."""
        tables = {f.model: f.estimates(c_hat=self.c_hat, df=self.df) for f in self.fits.values()}
        return stacked(tables, "model")

    def averaged(self) -> pd.DataFrame:
        """Each period's S and f, averaged over the models by Akaike weight.

        The unconditional ``se`` adds the spread between models to the variance within them. The
        limits are where the models' tail areas, weighted, come to 2.5%. A rate that any model
        cannot estimate by itself is left out.
        """
        fits, rows = list(self.fits.values()), []
        ends = [floats(list(fit._limits(self.c_hat, self.df).values())).T for fit in fits]
        for parameter, (period, label) in product("Sf", enumerate(self.study.periods)):
            places = [fit._design.column(parameter, period) for fit in fits]
            if None not in places:
                each = floats([table[k] for table, k in zip(ends, places, strict=True)])
                rows.append((parameter, label, *average(each, self._weights)))
        return pd.DataFrame(rows, columns=["parameter", "period", *ENDS])


def compare(study: Study, *, c_hat: float | None = None, method: str = "pooled") -> Comparison:
    """Fit the four annual models of Lambert et al. (2006), or their four seasonal ones.

    A model with k parameters scores QAIC = −2 ln L / ĉ + 2k. Of those within 2 of the lowest
    score, the one with the fewest parameters is selected.

    It says if new tags do not seem to mix with old ones, and if a period's survival cannot be
    estimated. Last periods with no releases and no recoveries are left out, with a warning.

    Parameters
    ----------
    study
        The tags released and recovered.
    c_hat
        The variance inflation factor ĉ, if it is not to be estimated.
    method
        ``"pooled"`` takes ĉ from Pearson's χ² with sparse cells pooled, and gives t limits that
        allow for the choice of model. It also acts on the test of mixing: see :class:`Comparison`.
        ``"paper"`` reproduces Lambert et al. It takes ĉ as the deviance of S(t)f(t) over its
        degrees of freedom, the selected model to be right, and new tags to mix.

    Returns
    -------
    Comparison
        The models' ``table``, the ``selected`` one, and their ``annual_survival()``.

    References
    ----------
    Lambert, Hoenig and Lipcius (2006), equations 2 to 4. The averaged limits follow Turek and
    Fletcher (2012), as described in the manual of the R package MATA.

    Examples
    --------
    >>> from bluecrab import survival
    >>> summer = survival.Study([388, 343, 589], [[57, 5, 0], [0, 71, 6], [0, 0, 100]])
    >>> survival.compare(summer).selected.model
    'S(.)f(.)'
    """
    (study,) = without_empty_end(study)
    structures = ANNUAL if study.seasons is None else SEASONAL
    fits = [fit(study, survival=S, recovery=f) for S, f in structures]
    return checked(fits, c_hat, method)


def checked(fits: Sequence[Fit], c_hat: float | None, method: str) -> Comparison:
    """The models that stand once ``fits`` are tested for mixing, with a word on what was done."""
    comparison = comparison_of(fits, c_hat, method)
    comparison = replace(comparison, mixing=(test := mixing_of(comparison.selected, c_hat)))
    if test and test.rejected:
        if method == "paper":
            done = "The paper's method takes them to mix."
        elif test.p_value < REJECTED:
            comparison = comparison.assuming(mixing=False)
            done = "Survival is therefore from models that give them their own recovery rate."
        else:
            comparison = replace(comparison, in_doubt=True)
            done = "Survival is given only with limits that hold whether they mix or not."
        warn(
            f"New tags {'may' if comparison.mixed else 'do'} not mix with older ones in "
            f"{comparison._which} (P = {test.p_value:.2g}). {done}"
        )
    layout, periods = comparison.selected._design, comparison.study.periods
    shared = layout.by_period["S"] != list(periods)  # then the general model gives each period's S
    if unseen := (comparison._general._design if shared else layout).unseen:
        leave_out(
            f"Survival in {', '.join(unseen)}, in {comparison._which}",
            "A period's survival is measured by the returns of its own cohort against those of "
            "the next, and one of them has none. Later returns would give it.",
        )
    return comparison


def compared(tags: Study | Comparison) -> Comparison:
    """The comparison of one study's ``tags``, which is made only if they are not one already."""
    if isinstance(tags, Study):
        return compare(tags)
    if len(tags._general._design.groups) > 1:
        raise InputError("study must be one study, not a comparison of groups")
    return tags


def _by_name(fits: Sequence[Fit]) -> Mapping[str, Fit]:
    return MappingProxyType({fit.model.removesuffix(UNMIXED): fit for fit in fits})


def comparison_of(fits: Sequence[Fit], c_hat: float | None, method: str) -> Comparison:
    one_of("method", method, ["paper", "pooled"])
    if c_hat is not None:
        dispersion = _dispersion.Dispersion(float(positive("c_hat", c_hat)), np.inf, "given")
    else:
        dispersion = _dispersion.pooled(fits) if method == "pooled" else _dispersion.paper(fits[0])
    return Comparison(_by_name(fits), *dispersion, method)
