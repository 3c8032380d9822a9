"""Turn a model's assumptions into the matrix X of the likelihood."""

from dataclasses import dataclass

import numpy as np

from bluecrab._numeric import Bools, Floats, Ints, floats
from bluecrab.errors import InputError
from bluecrab.survival._likelihood import Likelihood
from bluecrab.survival._study import Study

SYMBOLS = {"time": "t", "constant": ".", "season": "season", "year": "year"}

Term = tuple[str, str]  # a parameter and the periods that share it, such as ("S", "2002")


@dataclass(frozen=True, eq=False)
class Design:
    likelihood: Likelihood
    terms: list[Term]  # one for each column of X
    single: Bools  # False where a column stands for a product of rates
    by_period: dict[str, list[str]]  # for S and f, the label of the term that each period uses

    def column(self, parameter: str, period: int) -> int | None:
        """Where a period's S or f is in θ, if it can be estimated by itself."""
        term = (parameter, self.by_period[parameter][period])
        found = term in self.terms and self.single[self.terms.index(term)]
        return self.terms.index(term) if found else None


def cells(study: Study) -> tuple[Ints, Ints]:
    """The cohort and the period of every cell in which a tag could be recovered."""
    possible = np.triu(np.ones(study.recoveries.shape, bool)) & (study.released > 0)[:, None]
    cohort, period = np.nonzero(possible)
    return cohort, period


def powers(study: Study) -> Floats:
    """The power to which S is raised in each period: its months, if S is monthly."""
    return study.months if study.monthly else np.ones(len(study.periods))


def period_columns(study: Study) -> tuple[Floats, Floats]:
    """Cells × periods: the power of each period's S, and of its f, in each cell's probability."""
    cohort, period = cells(study)
    each = np.arange(len(study.periods))
    survived = (cohort[:, None] <= each) & (each < period[:, None])
    return survived * powers(study), floats(period[:, None] == each)


def likelihood_of(study: Study, matrix: Floats) -> Likelihood:
    cohort = np.unique(cells(study)[0], return_inverse=True)[1]
    return Likelihood(np.ascontiguousarray(matrix), cohort, study.released[study.released > 0])


def _labels(study: Study, argument: str, structure: str) -> list[str]:
    if structure not in SYMBOLS:
        raise InputError(f"{argument} must be one of {', '.join(SYMBOLS)}, not {structure!r}")
    if structure == "time":
        return list(study.periods)
    if structure == "constant":
        return ["all"] * len(study.periods)
    if study.seasons is None:
        raise InputError(f"{argument}={structure!r} needs each period's season")
    if structure == "season":
        return list(study.seasons)
    # A year starts each time that the study's first season comes round.
    year = np.cumsum([season == study.seasons[0] for season in study.seasons])
    return [f"year {number}" for number in year]


def _independent(matrix: Floats) -> tuple[list[int], Bools]:
    """The first independent columns, and which of them no later column is confounded with."""
    gram = matrix.T @ matrix
    left, kept = gram.copy(), []
    for k in range(len(gram)):
        if left[k, k] > 1e-9 * gram[k, k]:
            kept.append(k)
            left -= np.outer(left[k], left[k]) / left[k, k]
    absorbed = np.linalg.solve(gram[np.ix_(kept, kept)], np.delete(gram[kept], kept, axis=1))
    return kept, np.asarray((np.abs(absorbed) < 1e-6).all(axis=1))


def design(study: Study, survival: str, recovery: str, *, mixing: bool = True) -> Design:
    by_period = {
        "S": _labels(study, "survival", survival),
        "f": _labels(study, "recovery", recovery),
    }
    survived, recovered = period_columns(study)
    new = np.equal(*cells(study))[:, None] & (not mixing)
    columns: dict[Term, Floats] = {}
    for name, block in (("S", survived), ("f", recovered * ~new), ("f_new", recovered * new)):
        for period, label in enumerate(by_period[name[0]]):
            columns[name, label] = columns.get((name, label), 0) + block[:, period]
    # A redundant S is dropped, earliest first, so that whatever absorbs it is a product of
    # probabilities and still at most 1.
    natural = list(columns)
    order = [t for t in natural if t[0] != "S"] + [t for t in natural[::-1] if t[0] == "S"]
    kept, single = _independent(np.column_stack([columns[term] for term in order]))
    alone = {order[k]: flag for k, flag in zip(kept, single, strict=True)}
    terms = [term for term in natural if term in alone]
    likelihood = likelihood_of(study, np.column_stack([columns[term] for term in terms]))
    return Design(likelihood, terms, np.array([alone[term] for term in terms]), by_period)
