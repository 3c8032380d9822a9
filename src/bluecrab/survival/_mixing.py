"""Test whether newly tagged animals are recovered at the same rate as those tagged earlier."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bluecrab.summary import Result
from bluecrab.survival._dispersion import LEVEL, excess_df, ratio_test
from bluecrab.survival._fit import Fit
from bluecrab.survival._fitting import refit


@dataclass(frozen=True, eq=False, repr=False)
class Mixing(Result):
    """The test of mixing, as ``Comparison.mixing`` gives it.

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
        """Whether the tags reject mixing at 5%. ``Comparison.mixed`` says what was done."""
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
    fit = refit(mixed, mixing=False)
    (chi_square, df), added = fit._pooled, fit.parameters - mixed.parameters
    if added < 1 or not fit.converged or (df < 1 and given_c_hat is None):
        return None
    c_hat, behind = (given_c_hat, np.inf) if given_c_hat else (max(chi_square / df, 1.0), df)
    # The test takes all of ĉ as uncertain. With only its excess, clustered tags alarm too often.
    p_value = ratio_test(mixed, fit, c_hat, behind)
    statistic = max(mixed.deviance - fit.deviance, 0.0)
    return Mixing(fit, statistic, added, c_hat, p_value, excess_df(c_hat, behind))
