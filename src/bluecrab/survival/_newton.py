"""Maximise the likelihood of many data sets at once, with every rate kept in [0, 1]."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from bluecrab._numeric import Bools, Floats
from bluecrab.survival._likelihood import Batch, Likelihood

LOG_ZERO = -300.0  # stands for ln 0, which matrix products cannot carry
EDGE = 1e-6  # a log rate this close to 0 is a rate of 1
TRACE = 1e-4  # the fraction of a tag that a wholly recovered cohort is left with
MAX_ITERATIONS = 200
_GAIN = 1e-8  # the last step is still taken, and Newton's method squares what is left
_LONGEST_STEP = 3.0
_SMALL = 40  # parameters, above which LAPACK is the faster


@dataclass(frozen=True)
class Solution:
    theta: Floats
    loglik: Floats
    converged: Bools


def rates(theta: Floats) -> Floats:
    """Probabilities from log rates, with the two boundaries exact."""
    return np.where(theta <= LOG_ZERO, 0.0, np.where(theta > -EDGE, 1.0, np.exp(theta)))


def maximise(
    likelihood: Likelihood,
    counts: Floats,
    start: Floats,
    *,
    fixed: Bools | None = None,
    offset: Floats | None = None,
) -> Solution:
    """Fit each column of ``counts`` from ``start``, holding the ``fixed`` log rates there."""
    batch = likelihood.batch(counts, offset)
    theta = np.array(np.broadcast_to(start, batch.totals.shape), order="C")
    fixed = np.zeros(theta.shape, bool) if fixed is None else np.broadcast_to(fixed, theta.shape)
    # A rate that enters no recovery can only lower the likelihood, so its estimate is 0.
    zero = (batch.totals == 0) & ~fixed
    held = fixed | zero
    theta[(theta <= LOG_ZERO) & ~held] = -3.0
    theta[zero] = LOG_ZERO

    # Tags never recovered keep a cohort's probabilities below 1. A cohort with none is lent
    # some, which are then shrunk to a trace.
    def padded(part: Batch, tags: float) -> Batch:
        return replace(part, never=np.where(part.never > 0, part.never, tags))

    loan = 0.1 * likelihood.released.max()
    value, converged = _climb(likelihood, padded(batch, loan), theta, held)
    if (spent := (batch.never == 0).any(0)).any():
        part, point = batch.take(spent), theta[:, spent]
        for tags in np.geomspace(loan, TRACE, 7)[1:]:
            result = _climb(likelihood, padded(part, tags), point, held[:, spent])
        theta[:, spent], (value[spent], converged[spent]) = point, result
    if offset is not None:
        value += (counts * offset).sum(0)
    return Solution(theta, value, converged)


def _climb(likelihood: Likelihood, batch: Batch, best: Floats, held: Bools) -> tuple[Floats, Bools]:
    """Projected Newton iteration on ``best``, in place. A data set drops out when it is done."""
    value, p, rest = likelihood.evaluate(best, batch)
    for _ in range(60):
        if (possible := np.isfinite(value)).all():
            break
        best -= 0.7 * (~held & ~possible)
        value, p, rest = likelihood.evaluate(best, batch)
    final, converged = np.full(len(value), -np.inf), np.zeros(len(value), bool)
    live, theta, going = np.arange(len(value)), best, np.isfinite(value)
    for _ in range(MAX_ITERATIONS):
        if not going.all():
            live, batch, value = live[going], batch.take(going), value[going]
            theta, held, p, rest = (a.compress(going, axis=1) for a in (theta, held, p, rest))
        if not live.size:
            break
        score, information = likelihood.derivatives(p, rest, batch)
        at_one = (theta > -EDGE) & (score > 0) & ~held
        step = _solve(information, score, held | at_one)
        going = (score * step).sum(0) > _GAIN
        step *= _LONGEST_STEP / np.maximum(np.abs(step).max(0), _LONGEST_STEP)
        step -= theta * at_one
        theta, value, p, rest = _search(likelihood, batch, theta, step, value, rest)
        best[:, live], final[live], converged[live] = theta, value, ~going
    return final, converged


def _search(
    likelihood: Likelihood, batch: Batch, theta: Floats, step: Floats, before: Floats, room: Floats
) -> tuple[Floats, Floats, Floats, Floats]:
    """Take each step, halving those that would lower the likelihood.

    So are steps that use up most of a cohort's never-recovered probability, ``room``: Newton's
    method crawls once it is pressed against that wall.
    """
    trial = np.minimum(theta + step, 0)
    value, p, rest = likelihood.evaluate(trial, batch)
    floor = before - 1e-12 * (1 + np.abs(before))
    for shrink in (*0.5 ** np.arange(1, 40), 0.0):
        worse = np.flatnonzero(~((value >= floor) & (rest > 0.3 * room).all(0)))
        if not worse.size:
            break
        trial[:, worse] = np.minimum(theta[:, worse] + shrink * step[:, worse], 0)
        result = likelihood.evaluate(trial[:, worse], batch.take(worse))
        value[worse], p[:, worse], rest[:, worse] = result
    return trial, value, p, rest


def _solve(information: Floats, score: Floats, stuck: Bools) -> Floats:
    """Newton steps by elimination across the batch, which beats LAPACK on tiny systems."""
    step = score * ~stuck
    size = len(step)
    for k in range(size):
        # The ridge carries a flat likelihood; the huge term holds a stuck rate still.
        information[k, k] += 1e-13 * information[k, k] + 1e-10 + 1e40 * stuck[k]
    if size > _SMALL:
        with suppress(np.linalg.LinAlgError):  # the elimination below copes with a zero pivot
            return np.linalg.solve(information.T, step.T[..., None])[..., 0].T * ~stuck
    least = 1e-14 * np.einsum("kkb->kb", information)  # rounding can wipe out a pivot
    for k in range(size):
        np.maximum(information[k, k], least[k], out=information[k, k])
        factor = information[k + 1 :, k] / information[k, k]
        information[k + 1 :, k + 1 :] -= factor[:, None] * information[k, k + 1 :]
        step[k + 1 :] -= factor * step[k]
    for k in reversed(range(size)):
        step[k] /= information[k, k]
        step[:k] -= information[:k, k] * step[k]
    return step * ~stuck
