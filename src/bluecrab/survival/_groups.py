"""Several kinds of animal, fitted together."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from bluecrab.errors import InputError
from bluecrab.survival._design import Structure
from bluecrab.survival._fit import Fit, by_label
from bluecrab.survival._fitting import fit_structure
from bluecrab.survival._selection import Comparison, checked
from bluecrab.survival._study import Study, without_empty_end

# The most general model is first. Each pair is the structure of S, then of f. Every model in which
# the groups' S differ has a twin in which they do not, or else it could win on its f alone.
MODELS = [
    ("group*time", "group*time"),
    ("time", "group*time"),
    ("group", "group*time"),
    ("constant", "group*time"),
    ("time", "time"),
    ("group", "time"),
    ("constant", "time"),
    ("group", "group"),
    ("constant", "group"),
    ("group", "constant"),
    ("constant", "constant"),
]


def _aligned(a: Study, b: Study) -> bool:
    return (a.periods, a.seasons) == (b.periods, b.seasons) and np.allclose(a.months, b.months)


def _check(groups: Mapping[str, Study], young: Mapping[str, str] | None) -> None:
    if len(groups) < 2:
        raise InputError(f"groups must hold two studies or more, not {len(groups)}")
    (first, study), *others = groups.items()
    for name, other in others:
        if not _aligned(study, other):
            odd = sorted(set(study.periods) ^ set(other.periods))
            why = f"only one has {odd[0]}" if odd else "their order, lengths or seasons differ"
            raise InputError(f"the groups {first!r} and {name!r} have different periods: {why}")
    for child, adult in (young or {}).items():
        for name in (child, adult):
            if name not in groups:
                raise InputError(f"young names {name!r}, but the groups are {', '.join(groups)}")
        if adult in (young or {}):
            raise InputError(f"young has {child!r} grow into {adult!r}, which is itself young")


def fit_groups(
    groups: Mapping[str, Study],
    survival: Structure = "group",
    recovery: Structure = "group",
    *,
    young: Mapping[str, str] | None = None,
) -> Fit:
    """Fit sexes, areas or ages together, with their rates shared or apart.

    Parameters
    ----------
    groups
        A study for each group, by name. All must have the same periods.
    survival, recovery
        As in :func:`fit`, for rates that the groups share. ``"group"`` gives each group a constant
        rate of its own, and ``"group*time"`` one for each period; so too with season and year.
        A table of covariates gives each group an intercept, and all the same slopes.
    young
        For each group tagged as young, the group whose rates it takes after its first period.

    Returns
    -------
    Fit
        Its ``estimates()`` have a column ``group``, which is ``all`` for a shared rate.

    References
    ----------
    Brownie et al. (1985), as cited by Lambert, Hoenig and Lipcius (2006).

    Examples
    --------
    >>> from bluecrab import survival
    >>> adults = survival.Study([1000, 1000], [[100, 60], [0, 100]])
    >>> young = survival.Study([1000, 1000], [[200, 30], [0, 200]])
    >>> fit = survival.fit_groups({"adults": adults, "young": young}, young={"young": "adults"})
    >>> fit.estimates()["estimate"].round(2).tolist()
    [0.6, 0.3, 0.1, 0.2]
    """
    _check(groups, young)
    return fit_structure(dict(groups), survival, recovery, young=young)


def compare_groups(
    groups: Mapping[str, Study],
    *,
    young: Mapping[str, str] | None = None,
    c_hat: float | None = None,
    method: str = "pooled",
) -> Comparison:
    """Eleven models of some groups, from all rates apart to all shared.

    The groups' log-likelihoods add, ln L = Σ ln L_g, and the models are ranked as in
    :func:`compare`. A model's name says whether S and f vary by group (g), by period (t), or both.

    Parameters
    ----------
    groups
        A study for each sex, area or age, by name. All must have the same periods.
    young
        For each group tagged as young, the group whose rates it takes after its first period.
    c_hat, method
        As in :func:`compare`.

    Returns
    -------
    Comparison
        The ``estimates()`` of its fits have a column ``group``, which is ``all`` for a shared rate.
        Pass it to ``survival.group_survival`` for each group's mean survival.

    Examples
    --------
    >>> from bluecrab import survival
    >>> females = survival.Study([1000, 1000], [[200, 120], [0, 200]])
    >>> males = survival.Study([1000, 1000], [[200, 40], [0, 200]])
    >>> survival.compare_groups({"females": females, "males": males}).selected.model
    'S(g)f(.)'
    """
    _check(groups, young)
    trimmed = dict(zip(groups, without_empty_end(*groups.values()), strict=True))
    fits = [fit_structure(trimmed, S, f, young=young) for S, f in MODELS]
    return checked(fits, c_hat, method)


def group_survival(comparison: Comparison) -> pd.DataFrame:
    """Each group's mean survival through a period, from a ``comparison`` of :func:`compare_groups`.

    The estimate is the selected model's. The pooled method's limits allow for that choice.
    """
    general, chosen = comparison._general, comparison.selected
    rows = {
        group: comparison._mean(general._periods(group) or chosen._periods(group), group)
        for group in general._design.groups
    }
    return by_label(rows, "group")


def choose_groups(
    studies: Mapping[str, Study], names: str | None = None, young: str | None = None
) -> tuple[dict[str, Study], dict[str, str]]:
    """The ``groups`` and ``young`` of :func:`compare_groups`, from names separated by commas.

    With no ``names``, they are the largest set of ``studies`` with the same periods, or none if no
    two have. The ``young`` grow into the one other group, or as written in ``young>adults``.
    """
    if names is None:
        sets = [[n for n in studies if _aligned(studies[n], one)] for one in studies.values()]
        chosen: Sequence[str] = max(sets, key=len)
        if len(chosen) < 2 and young is None:
            return {}, {}
    else:
        chosen = [name.strip() for name in names.split(",")]
    if unknown := [name for name in chosen if name not in studies]:
        raise InputError(f"no study is named {unknown[0]!r}; they are {', '.join(studies)}")
    groups, ages = {name: studies[name] for name in chosen}, {}
    for pair in young.split(",") if young else ():
        child, _, adult = (part.strip() for part in pair.partition(">"))
        others = [name for name in groups if name != child]
        if not adult and child in groups and len(others) > 1:
            raise InputError(f"say which group {child!r} grows into, as in {child}>{others[0]}")
        ages[child] = adult or next(iter(others), child)
    _check(groups, ages)
    return groups, ages
