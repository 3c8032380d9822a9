"""Turn a model's assumptions into the states and the design matrix of the likelihood."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import compress
from typing import NamedTuple, TypeAlias

import numpy as np
import pandas as pd

from bluecrab.errors import InputError, one_of
from bluecrab.numeric import Bools, Floats, Ints, floats
from bluecrab.survival._chain import Chain
from bluecrab.survival._likelihood import Likelihood
from bluecrab.survival._links import Logit
from bluecrab.survival._newton import rates
from bluecrab.survival._study import Study, covariates_of, year_runs

SYMBOLS = {"time": "t", "constant": ".", "season": "season", "year": "year", "group": "g"}
SYMBOLS |= {f"group*{word}": f"g*{SYMBOLS[word]}" for word in ("time", "season", "year")}
INTERCEPT = "(intercept)"

Structure: TypeAlias = str | pd.DataFrame  # a key of SYMBOLS, or a table of covariates
Groups: TypeAlias = Mapping[str, Study]  # a lone study is the group named ""
Young: TypeAlias = Mapping[str, str] | None  # the group that each young group grows into


class Confounded(InputError):
    """The tags cannot tell a covariate's effect from the model's other parameters."""


class Term(NamedTuple):
    """A parameter and the periods that share it, such as ("S", "2002"), or else its covariate."""

    parameter: str
    period: str
    group: str = ""


class State(NamedTuple):
    group: str
    period: int
    unmixed: bool


@dataclass(frozen=True, eq=False)
class Design:
    likelihood: Likelihood
    groups: Groups
    terms: list[Term]  # one for each parameter
    single: Bools  # False where a column stands for a product of rates, or no return measures it
    by_period: dict[str, list[str]] = field(default_factory=dict)  # each period's label, by rate
    units: dict[int, float] = field(default_factory=dict)  # for the coefficients, by place in θ
    curve: dict[Term, Floats] = field(default_factory=dict)  # design rows of the rates they set
    structures: tuple[Structure, Structure, Young] = ("time", "time", None)  # of S and of f
    unseen: tuple[str, ...] = ()  # periods whose S the design could give, but the returns cannot

    def column(self, parameter: str, period: int, group: str | None = None) -> int | None:
        """Where a period's S or f is in θ, if it is a parameter that can be estimated by itself."""
        if group is None and len(self.groups) > 1:
            raise InputError("this needs one study, not groups: see estimates() for their rates")
        if parameter in self.by_period:
            for owner in (next(iter(self.groups)) if group is None else group, "all"):
                if (
                    term := Term(parameter, self.by_period[parameter][period], owner)
                ) in self.terms:
                    return self.terms.index(term) if self.single[self.terms.index(term)] else None
        return None

    def counts(self) -> Floats:
        return _counts(self.groups)

    def values(self, theta: Floats) -> Floats:
        """θ as it is reported: rates, and coefficients in their covariates' units."""
        values = rates(theta, self.likelihood.capped)
        for place, unit in self.units.items():
            values[place] = theta[place] * unit
        return values


def cells(study: Study) -> tuple[Ints, Ints]:
    """The cohort and the period of every cell in which a tag could be recovered."""
    possible = np.triu(np.ones(study.recoveries.shape, bool)) & (study.released > 0)[:, None]
    cohort, period = np.nonzero(possible)
    return cohort, period


def _counts(groups: Groups) -> Floats:
    return floats(np.concatenate([s.recoveries[cells(s)] for s in groups.values()])[:, None])


def powers(study: Study) -> Floats:
    """The power to which S is raised in each period: its months, if S is monthly."""
    return study.months if study.monthly else np.ones(len(study.periods))


def chain_of(
    groups: Groups, *, mixing: bool = True, young: Young = None
) -> tuple[Chain, list[State]]:
    """The states of some groups. Unmixed tags and the young pass through one of their own."""
    young = young or {}
    periods = range(len(next(iter(groups.values())).periods))
    entries = {
        State(name, int(period), not mixing): study.released[period]
        for name, study in groups.items()
        for period in np.flatnonzero(study.released)
    }
    lasting = [State(name, p, False) for name in groups if name not in young for p in periods]
    states = [state for state in entries if state.unmixed or state.group in young] + lasting
    place = {state: k for k, state in enumerate(states)}
    following = (State(young.get(s.group, s.group), s.period + 1, False) for s in states)
    onward = np.array([place.get(state, len(states)) for state in following])
    entry = np.array([place[state] for state in entries])
    return Chain(onward, entry, floats(list(entries.values()))), states


def symbol(structure: Structure, groups: Groups) -> str:
    if isinstance(structure, str):
        return SYMBOLS[structure]
    return "~" + "+".join(["g"] * (len(groups) > 1) + [*map(str, structure.drop(columns="period"))])


def _labels(study: Study, argument: str, structure: str) -> list[str]:
    one_of(argument, structure, SYMBOLS)
    if structure.endswith("time"):
        return list(study.periods)
    if structure in ("constant", "group"):
        return ["all"] * len(study.periods)
    if study.seasons is None:
        raise InputError(f"{argument}={structure!r} needs each period's season")
    if structure.endswith("season"):
        return list(study.seasons)
    return [f"year {number}" for number, run in enumerate(year_runs(study), 1) for _ in run]


def independent(matrix: Floats) -> tuple[list[int], Bools]:
    """The first independent columns, and which of them no later column is confounded with."""
    gram = matrix.T @ matrix
    left, kept = gram.copy(), []
    for k in range(len(gram)):
        if left[k, k] > 1e-9 * gram[k, k]:
            kept.append(k)
            left[k:, k:] -= np.outer(left[k, k:], left[k, k:]) / left[k, k]
    absorbed = np.linalg.solve(gram[np.ix_(kept, kept)], np.delete(gram[kept], kept, axis=1))
    return kept, np.asarray((np.abs(absorbed) < 1e-6).all(axis=1))


def _shared(
    rate: str, labels: list[str], apart: bool, states: list[State]
) -> Iterator[tuple[Term, Floats]]:
    """A parameter for each set of states that share a rate, in order of group and then time."""
    names = list(dict.fromkeys(state.group for state in states))
    together = names[0] if len(names) == 1 else "all"
    members: dict[Term, list[int]] = {}
    for k, (group, period, unmixed) in enumerate(states):
        name = "f_new" if rate == "f" and unmixed else rate
        members.setdefault(Term(name, labels[period], group if apart else together), []).append(k)
    for term in sorted(members, key=lambda t: (t.parameter, t.group, labels.index(t.period))):
        yield term, floats(np.bincount(members[term], minlength=len(states)))


def _regression(
    rate: str, table: pd.DataFrame, states: list[State]
) -> Iterator[tuple[Term, Floats, float]]:
    """An intercept for each group, and a slope for each covariate, which is standardised."""
    for group in dict.fromkeys(state.group for state in states):
        yield Term(rate, INTERCEPT, group), floats([s.group == group for s in states]), 1.0
    for name in table:
        values = floats(table[name])
        standard = (values - values.mean()) / values.std()
        yield Term(rate, str(name)), standard[[s.period for s in states]], float(1 / values.std())


def design(
    groups: Groups,
    survival: Structure,
    recovery: Structure,
    *,
    mixing: bool = True,
    young: Young = None,
) -> Design:
    study = next(iter(groups.values()))
    chain, states = chain_of(groups, mixing=mixing, young=young)
    power = np.array([powers(study)[[state.period for state in states]], np.ones(len(states))])
    columns: dict[Term, Floats] = {}
    by_period, units = {}, dict[Term, float]()
    for row, (rate, argument, structure) in enumerate(
        [("S", "survival", survival), ("f", "recovery", recovery)]
    ):
        only = np.eye(2)[row, :, None]
        if isinstance(structure, pd.DataFrame):
            if rate == "f" and not mixing:
                raise InputError("recovery cannot follow a covariate unless mixing is true")
            for term, values, unit in _regression(rate, covariates_of(study, structure), states):
                columns[term], units[term] = only * values, unit
        else:
            labels = by_period[rate] = _labels(study, argument, structure)
            for term, values in _shared(rate, labels, structure.startswith("group"), states):
                columns[term] = only * values * power

    linear = {term: x * power if term in units else x for term, x in columns.items()}
    alone = _estimable(chain, linear, units)
    terms = [term for term in columns if term in alone]
    matrix = np.stack([columns[term] for term in terms], axis=-1)
    capped, logit = np.array([t not in units for t in terms]), [r not in by_period for r in "Sf"]
    link = Logit(np.array(logit), power) if units else None
    curve = {
        Term(rate, study.periods[state.period], state.group): matrix[row, k]
        for row, rate in enumerate("Sf")
        for k, state in enumerate(states)
        if logit[row]
    }
    likelihood = Likelihood(chain, matrix, capped, matrix * capped, link)
    seen = _measured(chain, _counts(groups), np.stack([linear[t] for t in terms], axis=-1))
    single, scales = np.array([alone[t] for t in terms]), {terms.index(t): units[t] for t in units}
    lost = (t for t in compress(terms, single & ~seen) if t.parameter == "S" and t not in units)
    unseen = tuple(dict.fromkeys(t.period + f" of {t.group}" * bool(t.group) for t in lost))
    structures = survival, recovery, young
    return Design(
        likelihood, groups, terms, single & seen, by_period, scales, curve, structures, unseen
    )


def _measured(chain: Chain, counts: Floats, matrix: Floats) -> Bools:
    """The parameters that need no cohort without returns, and no period after the last return.

    Such a cohort puts 0 under the ratio that gives S. In such a period, the death of every animal
    cannot be told from a lack of fishing or of reports.
    """
    returned = (chain.never(counts)[:, 0] < chain.released)[chain.cohort]
    reached = chain.totals(counts)[:, chain.state].any(axis=(0, 2))
    kept, single = independent(chain.log_cells(matrix)[returned & reached])
    return np.isin(range(matrix.shape[-1]), np.compress(single, kept))


def _estimable(
    chain: Chain, columns: Mapping[Term, Floats], coefficients: Mapping[Term, float]
) -> dict[Term, bool]:
    """The terms that are kept, and whether each can be estimated by itself."""
    # A redundant S is dropped, earliest first, so that whatever absorbs it is a product of
    # probabilities and still at most 1.
    others = [term for term in columns if term not in coefficients]
    order = [*coefficients, *(term for term in others if term.parameter != "S")]
    order += [term for term in reversed(others) if term.parameter == "S"]
    kept, single = independent(chain.log_cells(np.stack([columns[t] for t in order], axis=-1)))
    alone = {order[k]: bool(flag) for k, flag in zip(kept, single, strict=True)}
    if lost := [term for term in reversed(list(coefficients)) if not alone.get(term)]:
        raise Confounded(
            f"These tags cannot show the effect of {lost[0].period} on {lost[0].parameter}: there "
            "are too few periods or cohorts, or it moves with another covariate"
        )
    return alone
