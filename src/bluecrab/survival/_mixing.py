"""Test whether newly tagged animals are recovered at the same rate as those tagged earlier."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bluecrab._estimators.numeric import Floats
from bluecrab._estimators.result import Result
from bluecrab.errors import warn
from bluecrab.survival._dispersion import LEVEL, excess_df, ratio_test
from bluecrab.survival._fit import Fit
from bluecrab.survival._fitting import unmixed


@dataclass(frozen=True, eq=False, repr=False)
class Mixing(Result):
    """The test of mixing, as :attr:`Comparison.mixing` gives it.

    ``fit`` is the selected model, with a recovery rate of their own for new tags. That takes ``df``
    more parameters, and lowers -2 ln L by ``statistic``. ``c_hat`` is the non-mixing model's own,
    since the ĉ of the models that assume mixing would absorb the very misfit that is sought.
    """

    fit: Fit
    statistic: float
    df: int
    c_hat: float
    p_value: float
    _c_hat_df: float

    @property
    def rejected(self) -> bool:
        """Whether the tags reject mixing, at 5%."""
        return self.p_value < LEVEL

    @property
    def survival(self) -> pd.Series:
        """The mean annual survival if new tags do not mix, with its SE and 95% limits."""
        return self.fit.mean_survival(c_hat=self.c_hat, df=self._c_hat_df)

    def _summary(self) -> tuple[str, pd.DataFrame]:
        title = f"If new tags do not mix (P = {self.p_value:.2g}), the rates are these."
        return title, self.fit.estimates(c_hat=self.c_hat, df=self._c_hat_df)


def mixing_of(mixed: Fit, given_c_hat: float | None) -> Mixing | None:
    """The test, or None if the study is too short for one."""
    fit = unmixed(mixed)
    (chi_square, df), added = fit._pooled, fit.parameters - mixed.parameters
    if added < 1 or (df < 1 and given_c_hat is None):
        return None
    c_hat, behind = (given_c_hat, np.inf) if given_c_hat else (max(chi_square / df, 1.0), df)
    # The test takes all of ĉ as uncertain. With only its excess, clustered tags alarm too often.
    p_value = ratio_test(mixed, fit, c_hat, behind)
    statistic = max(mixed.deviance - fit.deviance, 0.0)
    return Mixing(fit, statistic, added, c_hat, p_value, excess_df(c_hat, behind))


def _survivals(fit: Fit, c_hat: float, df: float) -> dict[str, Floats]:
    """A study's annual survival or, failing that, each group's survival through a period."""
    groups = fit._design.groups
    if len(groups) == 1 and fit._years():
        return {"Annual survival": fit.mean_survival(c_hat=c_hat, df=df).to_numpy()}
    label = "Survival per period of the group {!r}" if len(groups) > 1 else "Survival per period"
    return {label.format(g): fit._through(fit._periods(g), c_hat, df, g) for g in groups}


def warn_unmixed(test: Mixing, mixed: Fit) -> None:
    studies, periods = mixed._design.groups.values(), mixed.study.periods
    released = sum(study.released.sum() for study in studies)
    second = sum(np.trace(study.recoveries, 1) for study in studies)
    later = sum(np.triu(study.recoveries, 2).sum() for study in studies)
    period = "year" if mixed.study.annual else "period"
    usual = _survivals(mixed, 1.0, np.inf)
    both = [
        f"{what} is {usual[what][0]:.2f} if tags mix, and {S:.2f} (95% limits {lower:.2f} to "
        f"{upper:.2f}) if they do not. "
        for what, (S, _, lower, upper) in _survivals(test.fit, test.c_hat, test._c_hat_df).items()
        if what in usual and np.isfinite(S)
    ]
    warn(
        f"New tags may not mix with older ones in the study of {released:,.0f} tags from "
        f"{periods[0]} to {periods[-1]} (P = {test.p_value:.2g}). Survival could then be measured "
        f"only by the fall from the {second:,.0f} tags that came back in their second {period} to "
        f"the {later:,.0f} that came back later. {''.join(both)}Any mortality that is estimated "
        "from these tags shares this doubt."
    )
