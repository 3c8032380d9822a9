"""The catch-survey model as a sparse problem in least squares."""

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import splu
from scipy.special import ndtr

from bluecrab.errors import InputError
from bluecrab.numeric import Floats, floats, t95

_MOST_STEPS = 200


class Model:
    """N[t+1] = (N[t] + R[t]) e^-M - C[t] e^-M/2, fitted to counts with lognormal errors.

    The parameters ``theta`` are the logarithms of each year's adults, of the last year's recruits,
    and of one catchability: the juveniles' if ``ratio`` is None, and otherwise the adults'. The
    other years' recruits follow from the adults before and after. So a count bears on at most
    three parameters, and a fit takes time in proportion to its years.

    An array of two rows holds the adults, and then the juveniles. The first and last years of
    ``series`` must have been surveyed. The last year's catch bears on no count, and may be NaN.
    ``weight`` is that of the juveniles' residuals.
    """

    def __init__(self, series: pd.DataFrame, M: float, ratio: float | None, weight: float):
        self.M, self.catch = M, floats(series["catch"])
        self.counts = floats([series["adults"], series["juveniles"]])
        self.needed = self.catch * np.exp(M / 2)  # the winter's crabs that supply the catch
        self.fixed = floats([[1.0], [ratio or 1.0]])
        self.free = floats([[ratio is not None], [True]])
        self.surveyed = np.isfinite(self.counts.sum(axis=0))
        # No count bears on the adults of a second missed survey in a row. A residual that is
        # always 0 holds their parameter still.
        self.unknown = ~self.surveyed & ~np.roll(self.surveyed, 1)
        self.weights = np.append(self.surveyed | self.unknown, weight * self.surveyed)
        self.df = np.count_nonzero(self.weights) - (len(series) + 2)
        if self.df < 1:
            raise InputError("too few of the surveys are in consecutive years")
        self.theta, variance = self._minimise()
        self.sum_of_squares = self._squares(self.theta)
        self.spread = self.sum_of_squares / self.df * t95(self.df) ** 2  # the variance times t²
        self.reach = float(np.sqrt(variance * self.spread))  # of the log catchability's limits
        if self.reach > np.log(100):
            raise InputError("the counts and catch leave the catchability uncertain a hundredfold")

    def numbers(self, theta: Floats) -> Floats:
        """Each year's adults and recruits, at the parameters ``theta``."""
        crabs = np.exp(theta[:-1])
        recruits = crabs[1:-1] * np.exp(self.M) + self.needed[:-1] - crabs[:-2]
        return floats([crabs[:-1], np.append(recruits, crabs[-1])])

    def catchability(self, theta: Floats) -> Floats:
        """The adults' and the juveniles' catchability at ``theta``, as a column."""
        return floats(self.fixed * np.exp(self.free * theta[-1]))

    def winter_stock(self) -> Floats:
        """Each year's fitted adults and recruits together, or NaN where no count bears on them."""
        return np.where(np.roll(self.unknown, -1), np.nan, self.numbers(self.theta).sum(axis=0))

    def abundance(self) -> Floats:
        """:meth:`winter_stock`, but NaN in a last year whose catch it could not have supplied."""
        crabs = self.winter_stock()
        return np.where(crabs <= self.needed, np.nan, crabs)

    def correlation(self) -> tuple[float, float, float]:
        """The errors' correlation, the P that it is above 0, and its factor on a mean's SE.

        The residuals will not do, since a count of adults enters two years' balances. So each
        year's imbalance is first scaled to be independent if the counts' errors are.
        """
        years, paired = len(self.catch), np.flatnonzero(self.surveyed[:-1] & self.surveyed[1:])
        slopes = self.jacobian(self.theta).toarray()[years + paired, :years]
        adults, juveniles = self.residuals(self.theta).reshape(2, years)
        covariance = slopes @ slopes.T + np.diag(1 / self.weights[years + paired])
        errors, imbalance = np.zeros(years), juveniles[paired] - slopes @ adults
        errors[paired] = np.linalg.solve(np.linalg.cholesky(covariance), imbalance)
        n, squares = len(paired), errors @ errors
        raw = errors[1:] @ errors[:-1] / squares if squares > 1e-9 else -1 / n  # if exact
        rho = np.clip(raw + (1 + 4 * raw) / n, -0.9, 0.9)  # raw's bias is -(1 + 4 rho) / n
        # Correlation multiplies the variance of a mean of AR(1) errors by (1 + rho) / (1 - rho).
        widening = np.sqrt(max((1 + rho) / (1 - rho), 1))
        return float(rho), ndtr(-(raw + 1 / n) * np.sqrt(n + 2)), widening

    def jacobian(self, theta: Floats) -> sparse.csr_array:
        """The derivatives of each log fitted count by ``theta``: adults first, then juveniles."""
        adults, recruits = self.numbers(theta)
        years = len(adults)
        slopes = np.zeros((2, years, 3))  # by this year's parameter, the next, and the last
        slopes[0, :, 0] = slopes[1, -1, 1] = 1
        slopes[1, :-1, 0] = -adults[:-1] / recruits[:-1]
        slopes[1, :-1, 1] = adults[1:] * np.exp(self.M) / recruits[:-1]
        slopes[..., 2] = self.free
        year = np.tile(np.arange(years), 2)
        columns = np.column_stack([year, year + 1, np.full(2 * years, years + 1)])
        return sparse.csr_array((slopes.ravel(), columns.ravel(), 3 * np.arange(2 * years + 1)))

    def residuals(self, theta: Floats) -> Floats:
        """ln(count / fitted count) at ``theta``, in the order of :meth:`jacobian`'s rows."""
        with np.errstate(all="ignore"):  # a step too far gives NaN, and is then shortened
            logs = np.log(self.counts / (self.catchability(theta) * self.numbers(theta)))
        return np.where(self.surveyed, logs, 0).ravel()

    def _squares(self, theta: Floats) -> float:
        return float(self.weights @ self.residuals(theta) ** 2)

    def _start(self) -> Floats:
        """A slowly rising stock, which needs recruits every year whatever M and the catch are."""
        adults, juveniles = np.nanmean(self.counts / self.fixed, axis=1)
        # An index may be in any unit, so there the catch sets the scale.
        unit = max(np.nanmean(self.needed) / juveniles, 1e-12) if self.free.all() else 1.0
        rising = adults * unit * np.linspace(0.5, 1.5, len(self.catch))
        return floats(np.log([*rising, juveniles * unit, 0.5 / unit]))

    def _minimise(self) -> tuple[Floats, float]:
        """Gauss-Newton steps. Also gives the last parameter's variance, for unit residuals."""
        theta = self._start()
        last = np.eye(1, len(theta), len(theta) - 1)[0]
        for _ in range(_MOST_STEPS):
            jacobian, squares = self.jacobian(theta), self._squares(theta)
            weighted = jacobian.copy()
            weighted.data *= np.repeat(self.weights, 3)
            try:
                information = splu(jacobian.T @ weighted, permc_spec="NATURAL", diag_pivot_thresh=0)
            except RuntimeError:  # it is singular
                break
            gradient, variance = self.residuals(theta) @ weighted, information.solve(last)[-1]
            step = information.solve(gradient)
            if not 0 < variance < 1e7:
                break
            if step @ gradient < 1e-13 * (1 + squares):
                return theta + step, float(variance)
            step /= max(np.abs(step).max(), 1)
            while not self._squares(theta + step) <= squares - step @ gradient / 2:  # Armijo's rule
                step /= 2
            theta = theta + step
        raise InputError("the counts and the catch do not determine the catchability")
