"""Maximise the likelihood of many data sets at once, with every rate kept in [0, 1]."""

from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from bluecrab.numeric import Bools, Floats, floats
from bluecrab.survival._likelihood import Batch, Curvature, Likelihood, Point, information

LOG_ZERO = -300.0  # stands for ln 0, which matrix products cannot carry
EDGE = 1e-6  # a log rate this close to 0 is a rate of 1
TRACE = 1e-4  # the fraction of a tag that a wholly recovered cohort is left with
MAX_ITERATIONS = 200
_GAIN = 1e-8  # the last step is still taken, and Newton's method squares what is left
_LONGEST_STEP = 3.0
_PATIENCE = 12  # steps, after which a link's own curvature is worth its cost
_SMALL = 40  # parameters, above which it does not pay to form a matrix for each data set

Arrays = TypeVar("Arrays", Batch, Point)


@dataclass(frozen=True)
class Solution:
    theta: Floats
    loglik: Floats
    converged: Bools


def rates(theta: Floats, capped: Bools | bool = True) -> Floats:
    """Rates from their logarithms, with 0 exact, and 1 too for those that are ``capped`` there."""
    one = ((theta.T > -EDGE) & capped).T
    return np.where(theta <= LOG_ZERO, 0.0, np.where(one, 1.0, np.exp(theta.clip(max=-LOG_ZERO))))


def _take(arrays: Arrays, which: Bools) -> Arrays:
    return type(arrays)(*(array.compress(which, axis=-1) for array in arrays))


def batch_size(likelihood: Likelihood) -> int:
    """Enough data sets to spread Python's overhead, and few enough to stay in the cache."""
    size = likelihood.matrix.shape[-1]
    matrices = 2**20 // size**2 if size <= _SMALL else 4096
    most = 8192 if likelihood.link else 4096  # with a link, a few of each batch converge slowly
    return int(np.clip(min(matrices, 2**22 // len(likelihood.chain.state)), 1, most))


def slopes_at(likelihood: Likelihood, counts: Floats, theta: Floats) -> tuple[Floats, Curvature]:
    """The score and the curvature at a solution."""
    batch = _batch(likelihood, counts, theta.shape[1])
    batch = batch._replace(never=np.maximum(batch.never, TRACE))
    return likelihood.derivatives(likelihood.evaluate(theta, batch), batch)


def observed_information(likelihood: Likelihood, counts: Floats, theta: Floats) -> Floats:
    """Minus the second derivatives at one solution. With a link, the score is differenced."""
    if not likelihood.link:
        return information(slopes_at(likelihood, counts, theta[:, None])[1], len(theta))[..., 0]
    nudges = 1e-5 * np.eye(len(theta))
    with np.errstate(all="ignore"):  # a rate on its boundary is nudged past it, and is not used
        down, up = (slopes_at(likelihood, counts, theta[:, None] + x)[0] for x in (-nudges, nudges))
    matrix = np.nan_to_num(down - up) / 2e-5
    return floats((matrix + matrix.T) / 2)


def _batch(likelihood: Likelihood, counts: Floats, size: int) -> Batch:
    batch = likelihood.batch(counts)
    return Batch(*(x.repeat(size, axis=-1) for x in batch)) if size > counts.shape[1] else batch


def maximise(
    likelihood: Likelihood, counts: Floats, start: Floats, *, fixed: Bools | None = None
) -> Solution:
    """Fit each column of ``counts`` from ``start``, holding the ``fixed`` parameters there.

    One column of counts serves any number of starts.
    """
    batch = _batch(likelihood, counts, start.shape[1])
    zero = likelihood.unseen(batch)
    theta = np.array(np.broadcast_to(start, zero.shape), order="C")
    held = zero if fixed is None else zero | fixed
    theta[(theta <= LOG_ZERO) & ~held] = -3.0
    theta[zero if fixed is None else zero & ~fixed] = LOG_ZERO

    # Tags never recovered keep a cohort's probabilities below 1. A cohort with none is lent
    # some, which are then shrunk to a trace.
    def padded(part: Batch, tags: float) -> Batch:
        return part._replace(never=np.where(part.never > 0, part.never, tags))

    loan = 0.1 * likelihood.chain.released.max()
    value, converged = _climb(likelihood, padded(batch, loan), theta, held)
    if (spent := (batch.never == 0).any(0)).any():
        part, point = _take(batch, spent), theta[:, spent]
        for tags in np.geomspace(loan, TRACE, 7)[1:]:
            result = _climb(likelihood, padded(part, tags), point, held[:, spent])
        theta[:, spent], (value[spent], converged[spent]) = point, result
    return Solution(theta, value, converged)


def _climb(likelihood: Likelihood, batch: Batch, best: Floats, held: Bools) -> tuple[Floats, Bools]:
    """Projected Newton iteration on ``best``, in place. A data set drops out when it is done."""
    if best.shape[1] > (size := batch_size(likelihood)):
        parts = [np.s_[..., first : first + size] for first in range(0, best.shape[1], size)]
        done = [
            _climb(likelihood, Batch(*(x[part] for x in batch)), best[part], held[part])
            for part in parts
        ]
        return np.concatenate([x[0] for x in done]), np.concatenate([x[1] for x in done])
    capped, point = likelihood.capped[:, None], likelihood.evaluate(best, batch)
    for _ in range(60):
        if (possible := np.isfinite(point.value)).all():
            break
        best[~held & ~possible & capped] -= 0.7
        point = likelihood.evaluate(best, batch)
    final, converged = np.full(best.shape[1], -np.inf), np.zeros(best.shape[1], bool)
    live, going = np.arange(best.shape[1]), np.isfinite(point.value)
    for iteration in range(MAX_ITERATIONS):
        if not going.any():
            break
        if not going.all():
            live, held = live[going], held.compress(going, axis=1)
            batch, point = _take(batch, going), _take(point, going)
        score, curvature = likelihood.derivatives(point, batch)
        at_one = (point.theta > -EDGE) & (score > 0) & ~held & capped
        if likelihood.link and iteration >= _PATIENCE and len(score) <= _SMALL:
            curvature = _differenced(likelihood, batch, point.theta, score, held | at_one)
        if len(score) > _SMALL and len(live) > 4:
            step = _conjugate(curvature, score, held | at_one, likelihood.diagonal(batch))
        else:
            step = _solve(curvature, score, held | at_one)
        going = (score * step).sum(0) > _GAIN
        step *= _LONGEST_STEP / np.maximum(np.abs(step).max(0), _LONGEST_STEP)
        step[at_one] = -point.theta[at_one]
        point = _search(likelihood, batch, point, step)
        best[:, live], final[live], converged[live] = point.theta, point.value, ~going
    return final, converged


def _differenced(
    likelihood: Likelihood, batch: Batch, theta: Floats, score: Floats, stuck: Bools
) -> Curvature:
    """The whole curvature, made positive. Without the link's, steps overshoot as u nears 1."""
    size = len(theta)
    nudged = (theta[:, None] - 1e-6 * np.eye(size)[..., None]).reshape(size, -1)
    copies = Batch(*(np.tile(x, size) for x in batch))
    moved = likelihood.derivatives(likelihood.evaluate(nudged, copies), copies)[0]
    change = np.nan_to_num(moved.reshape(size, size, -1) - score[:, None]) / 1e-6
    values, axes = np.linalg.eigh(np.where(stuck | stuck[:, None], 0, change).T)
    matrix = np.einsum("bik,bk,bjk->ijb", axes, np.abs(values), axes)
    return lambda directions: np.einsum("ijb,jdb->idb", matrix, directions)


def _search(likelihood: Likelihood, batch: Batch, before: Point, step: Floats) -> Point:
    """Take each step, halving those that would lower the likelihood.

    So are steps that use up most of a cohort's never-recovered probability: Newton's method
    crawls once it is pressed against that wall.
    """
    ceiling = np.where(likelihood.capped, 0, np.inf)[:, None]
    point = likelihood.evaluate(np.minimum(before.theta + step, ceiling), batch)
    floor = before.value - 1e-12 * (1 + np.abs(before.value))
    for halvings in range(1, 41):
        worse = ~((point.value >= floor) & (point.rest > 0.3 * before.rest).all(0))
        if not worse.any():
            break
        shrink = 0.5**halvings if halvings < 40 else 0.0
        trial = np.minimum(before.theta[:, worse] + shrink * step[:, worse], ceiling)
        for whole, part in zip(point, likelihood.evaluate(trial, _take(batch, worse)), strict=True):
            whole[..., worse] = part
    return point


def _conjugate(curvature: Curvature, score: Floats, stuck: Bools, diagonal: Floats) -> Floats:
    """Newton steps by conjugate gradients, which need no matrix.

    A period's rates bear mostly on its neighbours', so the number of products that this takes
    depends on how long the animals live, and not on how long the study is.
    """
    step, left = np.zeros_like(score), np.where(stuck, 0, score)
    direction = left / diagonal
    size = (left * direction).sum(0)
    goal = 1e-4 * size
    for _ in range(2 * len(score)):
        if not (going := size > goal).any():
            break
        bent = np.where(stuck, 0, curvature(direction[:, None])[:, 0] + 1e-10 * direction)
        length = np.divide(size, (direction * bent).sum(0), out=np.zeros_like(size), where=going)
        step += length * direction
        left -= length * bent
        scaled = left / diagonal
        before, size = size, (left * scaled).sum(0)
        keep = np.divide(size, before, out=np.zeros_like(size), where=going)
        direction = scaled + keep * direction
    return step


def _solve(curvature: Curvature, score: Floats, stuck: Bools) -> Floats:
    """Newton steps by elimination across the batch, which beats LAPACK on tiny systems."""
    step, size = np.where(stuck, 0, score), len(score)
    matrix = information(curvature, size)
    diagonal = np.einsum("kkb->kb", matrix)  # a view
    # The ridge carries a flat likelihood; the huge term holds a stuck rate still.
    diagonal += 1e-13 * diagonal + np.where(stuck, 1e40, 1e-10)
    if score.shape[1] < 4 * size:
        with suppress(np.linalg.LinAlgError):  # the elimination below copes with a zero pivot
            return np.where(stuck, 0, np.linalg.solve(matrix.T, step.T[..., None])[..., 0].T)
    least = 1e-14 * diagonal  # rounding can wipe out a pivot
    for k in range(size):
        np.maximum(matrix[k, k], least[k], out=matrix[k, k])
        factor = matrix[k + 1 :, k] / matrix[k, k]
        matrix[k + 1 :, k + 1 :] -= factor[:, None] * matrix[k, k + 1 :]
        step[k + 1 :] -= factor * step[k]
    for k in reversed(range(size)):
        step[k] /= matrix[k, k]
        step[:k] -= matrix[:k, k] * step[k]
    return np.where(stuck, 0, step)
