"""The catch-survey model as a problem in least squares."""

import numpy as np
from scipy.optimize import least_squares

from bluecrab._estimators.numeric import Floats, floats
from bluecrab.errors import InputError


class Model:
    """N[t+1] = (N[t] + R[t]) e^-M - C[t] e^-M/2, with lognormal errors in both counts.

    The parameters are the logarithms of the first year's adults, of each year's recruits, and of
    one catchability: the juveniles' if ``ratio`` is None, and otherwise the adults'.
    """

    def __init__(self, counts: Floats, catch: Floats, M: float, ratio: float | None, weight: float):
        years = len(catch)
        age = np.subtract.outer(np.arange(years), np.arange(years))
        surviving = np.tril(np.exp(-M * np.abs(age)), -1)
        # The recursion is linear, so adults and then recruits are `added @ numbers - removed`.
        first = np.exp(-M * np.arange(years))[:, None]
        self.added = np.block([[first, surviving], [np.zeros((years, 1)), np.eye(years)]])
        self.needed = catch * np.exp(M / 2)  # the winter's crabs that it takes to supply the catch
        self.removed = np.append(surviving @ self.needed, np.zeros(years))
        self.counts = counts
        self.fixed = np.repeat([1.0, 1.0 if ratio is None else ratio], years)
        self.free = np.repeat([0.0 if ratio is None else 1.0, 1.0], years)
        self.scale = np.repeat([1.0, np.sqrt(weight)], years)

    def numbers(self, theta: Floats) -> Floats:
        """Each year's adults, and then each year's recruits."""
        return floats(self.added @ np.exp(theta[:-1]) - self.removed)

    def slopes(self, theta: Floats) -> Floats:
        """The derivatives of :meth:`numbers`."""
        return np.column_stack([self.added * np.exp(theta[:-1]), np.zeros(len(self.added))])

    def catchability(self, theta: Floats) -> Floats:
        return floats(self.fixed * np.exp(self.free * theta[-1]))

    def _residuals(self, theta: Floats) -> Floats:
        expected = self.catchability(theta) * self.numbers(theta)
        if (expected <= 0).any():  # the solver answers this with a shorter step
            return np.full(len(expected), np.inf)
        return floats(self.scale * np.log(expected / self.counts))

    def _jacobian(self, theta: Floats) -> Floats:
        slopes = self.slopes(theta) / self.numbers(theta)[:, None]
        slopes[:, -1] = self.free
        return floats(self.scale[:, None] * slopes)

    def solve(self) -> tuple[Floats, Floats, float]:
        """The parameters, their covariance for a unit of variance, and the sum of squares."""
        adults, juveniles = np.split(self.counts / self.fixed, 2)
        # Start with recruits enough for every catch. Relative counts may be in any unit.
        unit = max(self.needed.sum() / juveniles.sum(), 1e-12) if self.free.all() else 1.0
        start = np.log([adults[0] * unit, *(juveniles * unit + self.needed), 0.5 / unit])
        found = least_squares(self._residuals, start, self._jacobian, ftol=1e-12, max_nfev=200)
        jacobian = self._jacobian(found.x)
        information = jacobian.T @ jacobian
        if not found.success or np.linalg.cond(information) > 1e8:
            raise InputError("the counts and the catch do not determine the catchability")
        return found.x, floats(np.linalg.inv(information)), float(2 * found.cost)
