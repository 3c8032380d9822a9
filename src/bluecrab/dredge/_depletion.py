"""Catchability from each depletion experiment. Arrays are experiments × passes.

Crabs are caught at the rate k = -ln(1 - q) per coverage. So a pass of effort e, after effort E,
expects N0 exp(-k E) (1 - exp(-k e)), which is Sharov et al.'s (2003) eq. 1 when e is 1.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import exprel, hyp0f1

from bluecrab.errors import InputError, one_of
from bluecrab.frames import column_or
from bluecrab.numeric import Floats, Ints, Line, fit_line, floats, positive, ratio, root

_STEEPEST = 300.0  # the largest k × effort that is tried, well short of overflow


def _earlier(values: Floats) -> Floats:
    return np.cumsum(values, axis=-1) - values


def _exposure(k: Floats, effort: Floats) -> Floats:
    """Effort, discounted for the crabs that the pass itself removes: (1 - exp(-k e)) / k."""
    return floats(effort * exprel(-k * effort))


def _mean_wait(k: Floats, effort: Floats) -> Floats:
    """How far into a stretch of effort its crabs are caught, on average."""
    x = k * effort
    tiny = np.abs(x) < 1e-4  # the formula is 0 / 0 at k = 0, so its series stands in
    safe = np.where(tiny, 1, x)
    return floats(effort * np.where(tiny, 1 / 2 - x / 12, (1 - 1 / exprel(safe)) / safe))


def _solve(gap: Callable[..., Floats], catch: Floats, effort: Floats) -> Floats:
    """Each experiment's k, as a column, at which ``gap(k, catch, effort)`` is zero."""

    def of_rows(k: Floats, rows: Ints) -> Floats:
        return gap(k[:, None], catch[rows], effort[rows])

    ends = -_STEEPEST / effort.sum(1), _STEEPEST / effort.max(1)
    return root(of_rows, *ends, np.arange(len(catch)))[:, None]


def _log_line(k: Floats, catch: Floats, effort: Floats) -> Line:
    rate = np.where(catch > 0, ratio(catch, _exposure(k, effort)), np.nan)
    return fit_line(_earlier(effort), np.log(rate))  # eq. 2: the slope is -k


def _regression(catch: Floats, effort: Floats) -> Floats:
    k = _solve(lambda k, y, e: _log_line(k, y, e).slope + k[:, 0], catch, effort)
    line = _log_line(k, catch, effort)
    # Finney's series makes exp(slope) unbiased. Two passes give no variance to correct with.
    df = np.maximum(line.n - 2, 1)
    finney = hyp0f1(df / 2, -df * np.nan_to_num(line.slope_se) ** 2 / 4)
    return floats(1 - np.exp(line.slope) * finney)


def _leslie_line(catch: Floats, effort: Floats, ricker: bool = False) -> Line:
    so_far = _earlier(catch) + catch / 2 if ricker else _earlier(catch)
    return fit_line(so_far, ratio(catch, effort))


def _leslie(catch: Floats, effort: Floats) -> Floats:
    def gap(k: Floats, y: Floats, e: Floats) -> Floats:
        return floats(_leslie_line(y, _exposure(k, e)).slope + k[:, 0])

    k = _solve(gap, catch, effort)[:, 0]
    # There is no root if the catches fall too fast for any q under 1.
    return np.where(np.isnan(k), 1.0, -np.expm1(-k))


def _score(k: Floats, catch: Floats, effort: Floats) -> Floats:
    """Given their total, the catches are multinomial: expected less observed effort at capture."""
    observed = ratio((catch * (_earlier(effort) + _mean_wait(k, effort))).sum(1), catch.sum(1))
    return floats(_mean_wait(k[:, 0], effort.sum(1)) - observed)


def _removal(catch: Floats, effort: Floats) -> Floats:
    return floats(-np.expm1(-_solve(_score, catch, effort)[:, 0]))


def _moments(k: Floats, effort: Floats) -> tuple[Floats, Floats]:
    """The second and third central moments of the effort at which a caught crab is caught."""
    expected = np.exp(-k * _earlier(effort)) * _exposure(k, effort)
    share = expected / expected.sum(1, keepdims=True)
    time = _earlier(effort) + _mean_wait(k, effort)
    offset = time - (share * time).sum(1, keepdims=True)
    return (share * offset**2).sum(1), (share * offset**3).sum(1)


def _adjusted(catch: Floats, effort: Floats) -> Floats:
    """The removal estimate, less its bias of order 1 / catch."""
    k = _solve(_score, catch, effort)
    second, third = _moments(k, effort)
    # From c crabs, the estimate of k has variance 1 / (c m2) and bias m3 / (2 c m2²).
    variance = ratio(1, catch.sum(1) * second)
    bias = variance * ratio(third, second) / 2
    usable = (catch > 0).sum(1) > 1  # else k may be infinite
    return floats(-np.expm1(np.where(usable, -k[:, 0] + bias - variance / 2, np.nan)))


def _counting_error(q: Floats, catch: Floats, effort: Floats) -> Floats:
    """The least SE that an estimate of q from so many crabs can have."""
    second, _ = _moments(-np.log1p(-q)[:, None], effort)
    return floats((1 - q) * np.sqrt(ratio(1, catch.sum(1) * second)))


def _starting_number(q: Floats, catch: Floats, effort: Floats, method: str) -> Floats:
    """Where Leslie's line meets the axis, or else the catch over the share that it should be."""
    k = -np.log1p(-q)
    if method == "leslie":
        return ratio(_leslie_line(catch, _exposure(k[:, None], effort)).intercept, k)
    return ratio(catch.sum(1), -np.expm1(-k * effort.sum(1)))


METHODS: dict[str, Callable[[Floats, Floats], Floats]] = {
    "regression": _regression,
    "leslie": _leslie,
    "removal": _removal,
    "adjusted": _adjusted,
}


def leslie(
    catch: ArrayLike, effort: ArrayLike = 1.0, *, ricker: bool = False
) -> tuple[float, float]:
    """Leslie's estimates of catchability and of the starting number, for one series of catches.

    Parameters
    ----------
    catch
        The catch of each pass, in order of time.
    effort
        The effort of each pass, in any unit.
    ricker
        Whether to count half of each pass's own catch in the catch so far, as Ricker did.

    Returns
    -------
    q : float
        The share of the population that one unit of effort takes.
    N0 : float
        The population before the first pass, in the unit of ``catch``.

    Examples
    --------
    >>> leslie([64, 32, 16])
    (0.5, 128.0)
    """
    caught = positive("catch", catch, or_zero=True)
    line = _leslie_line(caught, positive("effort", effort), ricker)
    if not line.slope < 0:
        raise InputError("catch per effort does not fall, so Leslie's method has no estimate")
    return float(-line.slope), float(line.intercept / -line.slope)


def depletion(passes: pd.DataFrame, *, method: str = "adjusted") -> pd.DataFrame:
    """Estimate catchability, and the plot's starting number, from each depletion experiment.

    If a plot starts with N0 crabs, and each pass takes the share q of those that are left, the
    expected catch of pass i is q (1 - q)^(i - 1) N0.

    Parameters
    ----------
    passes
        Laid out as ``depletion.csv``. Effort is in coverages of the plot.
    method
        ``"adjusted"`` is the maximum-likelihood ``"removal"`` estimate, less its bias. The others
        are ``"leslie"``, and the paper's ``"regression"`` of the log catch.

    Returns
    -------
    DataFrame
        A row for every experiment, with its ``catch``, its ``q``, and ``N0``, the crabs in the
        plot. ``se_counting`` is the error in q that chance in the catches alone would give.
        An experiment with no estimate between 0 and 1 has no q, and ``flag`` gives the reason. But
        ``"adjusted"`` is meant to be averaged, by :func:`survey_catchability`, so it keeps the
        negative q of a series that rises.

    References
    ----------
    Sharov et al. (2003), equations 1 and 2.

    Examples
    --------
    >>> import pandas as pd
    >>> from bluecrab import dredge
    >>> plot = pd.DataFrame({"year": 2030, "vessel": "A", "experiment": "1", "pass": [1, 2, 3]})
    >>> table = dredge.depletion(plot.assign(catch=[800, 400, 200]))
    >>> table["q"].round(2).tolist(), table["N0"].round(-1).tolist()
    ([0.5], [1600.0])
    >>> dredge.depletion(plot.assign(catch=[60, 45, 130]), method="regression")["flag"].tolist()
    ['catches do not fall']
    """
    one_of("method", method, METHODS)
    key = ["year", "vessel", "experiment"]
    passes = passes.sort_values([*key, "pass"])
    grouped = passes.groupby(key, sort=False)
    place = grouped.ngroup().to_numpy(), grouped.cumcount().to_numpy()
    catch, effort = np.zeros((2, place[0].max() + 1, place[1].max() + 1))
    catch[place] = positive("catch", passes["catch"], or_zero=True)
    effort[place] = positive("effort", column_or(passes, "effort", 1))

    q = METHODS[method](catch, effort)
    tried, caught = (effort > 0).sum(1), (catch > 0).sum(1)
    failures = {
        "no crabs were caught": caught == 0,
        "only one pass was made": tried < 2,
        "only one pass caught crabs": caught < 2,
        "catches do not fall": np.isnan(q) if method == "adjusted" else ~(q > 1e-9),
        "the estimate is 1 or more": q >= 1,
    }
    cautions = {
        "catches do not fall, and are kept to balance those that fall too fast": q <= 0,
        "zero catches have no logarithm and were left out": (caught < tried)
        & (method == "regression"),
        "includes a zero catch": caught < tried,
        "rests on only two passes": tried == 2,
    }
    flags = failures | cautions
    q = np.where(np.any(list(failures.values()), axis=0), np.nan, q)
    table = passes.drop_duplicates(key, ignore_index=True).filter([*key, "liner"])
    return table.assign(
        passes=tried,
        catch=catch.sum(1),
        q=q,
        flag=np.select(list(flags.values()), list(flags), ""),
        se_counting=_counting_error(q, catch, effort),
        N0=_starting_number(q, catch, effort, method),
    )
