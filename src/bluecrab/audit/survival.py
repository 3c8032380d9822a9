"""The values of Lambert et al. (2006)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import chdtrc, chdtri, fdtrc

from bluecrab import baranov
from bluecrab.errors import quietly
from bluecrab.ledger import Carried, carry
from bluecrab.survival import Comparison, Fit, compare
from bluecrab.synthesis import quoted_u
from bluecrab.tables import Data, printed, quoted

__all__: list[str] = []

Pairs: TypeAlias = Iterator[tuple[str, Any]]
_ENDS = ["estimate", "se", "lower", "upper"]


def paper_df(fit: Fit) -> int:
    """A ``fit``'s degrees of freedom as the paper's Table 6 counts them: without empty cells."""
    return int(np.count_nonzero(fit.study.recoveries)) - fit.parameters


def paper_c_hat(comparison: Comparison) -> float:
    """The ĉ of a ``comparison``, with the degrees of freedom of :func:`paper_df`."""
    general = comparison.fits["S(t)f(t)"]
    return general.deviance / paper_df(general)


def survival_from_u() -> pd.DataFrame:
    """The Discussion's survival, from its two u and its two M."""
    table = quoted_u().merge(pd.DataFrame({"M": [0.375, 0.9]}), how="cross")
    F = baranov.fishing_mortality(table["u"], table["M"])
    return table.assign(F=F, S=np.exp(-F - table["M"]))


def one_fewer() -> pd.DataFrame:
    """Table 6 as printed, beside fits to Table 5 with 112 and with 111 in its last cell."""
    study = Data().studies["twice_yearly"]
    counts = study.recoveries.copy()
    counts[-1, -1] -= 1
    altered = replace(study, recoveries=counts)
    q, table = quoted("lambert2006"), compare(study, method="paper").table
    return table[["model"]].assign(
        printed=[float(q[f"table6_model{k}"]) for k in range(1, 5)],
        with_112=table["neg2loglik"],
        with_111=compare(altered, method="paper").table["neg2loglik"],
    )


def _models(name: str, comparison: Comparison, c_hat: float, seasonal: bool = False) -> Pairs:
    fits = list(comparison.fits.values())
    # The paper divides by ĉ after rounding it.
    score = np.array([f.neg2loglik / round(c_hat, 2) + 2 * f.parameters for f in fits])
    for k, fit in enumerate(fits):
        df = paper_df(fit) if seasonal else fit.df
        row = {
            "chi_square": fit.chi_square,
            "critical": chdtri(df, 0.05),
            "df": fit.df,
            "p": chdtrc(df, fit.chi_square),
            "parameters": fit.parameters,
            "neg2loglik": fit.neg2loglik,
            "score": score[k],
            "delta": score[k] - score.min(),
        }
        yield from ((f"{name}.model{k + 1}.{key}", value) for key, value in row.items())


def _rates(name: str, table: pd.DataFrame, labels: list[str]) -> Pairs:
    for label, (_, row) in zip(labels, table.iterrows(), strict=False):
        yield from ((f"{name}.{label}.{end}", row[end]) for end in _ENDS)


def _annual(name: str, comparison: Comparison, q: Mapping[str, str]) -> Pairs:
    general, chosen = comparison.fits["S(t)f(t)"], comparison.selected
    yield from _models(name, comparison, comparison.c_hat)
    yield from _rates(name, chosen.estimates(c_hat=comparison.c_hat), ["S", "f"])
    yield f"{name}.c_hat", general.deviance / general.df
    yield f"{name}.selected", chosen.parameters
    if name == "summer":
        yield "summer.close", (comparison.table["delta"] < 2).sum()
    yield f"{name}.tagged", chosen.study.released.sum()
    yield f"{name}.recaptured", (recaptured := chosen.study.recoveries.sum())
    for key in (key for key in q if key.startswith(f"{name}_by_")):
        yield key.replace("_by_", ".percent."), 100 * float(q[key]) / recaptured


def _winter(comparison: Comparison, late: Comparison) -> Pairs:
    general = comparison.fits["S(t)f(t)"]
    yield "winter.saturated", general.neg2loglik - general.deviance
    for _, row in general.estimates().query("parameter == 'f'").iterrows():
        yield f"winter.f.{row['period']}", 100 * row["estimate"]
    yield from _rates("winter.late", late.fits["S(.)f(.)"].estimates(c_hat=late.c_hat), ["S"])
    yield "winter.late.c_hat", late.fits["S(t)f(t)"].deviance / late.fits["S(t)f(t)"].df
    yield "winter.late.fitting", (late.table["p_value"] > 0.05).sum()
    yield "winter.late.best", late.table["delta"].argmin() + 1


def _seasonal(comparison: Comparison, late: Comparison) -> Pairs:
    general, chosen = comparison.fits["S(t)f(t)"], comparison.selected
    c_hat = paper_c_hat(comparison)
    yield from _models("twice", comparison, c_hat, seasonal=True)
    yield "twice.neg2loglik", general.neg2loglik
    yield "twice.saturated", general.neg2loglik - general.deviance
    yield "twice.c_hat.paper_df", general.df
    yield "twice.c_hat", comparison.c_hat
    yield "twice.selected", chosen.parameters
    labels = ["S_winter", "S_summer", "f_winter", "f_summer"]
    yield from _rates("twice", rates := chosen.estimates(c_hat=c_hat), labels)
    for k, label in enumerate(("winter", "summer")):
        # The paper raises the monthly rate to its power after rounding it and its SE.
        through = chosen.survival_over([chosen.study.periods[k]], c_hat=c_hat)
        S, se, n = f"{rates['estimate'][k]:.3f}", f"{rates['se'][k]:.3f}", chosen.study.months[k]
        of_S = carry(lambda S, n=n: S**n, S)
        of_se = carry(lambda S, se, n=n: n * S ** (n - 1) * se, S, se)
        yield f"twice.over_{label}.estimate", Carried(through["estimate"], of_S.slack)
        yield f"twice.over_{label}.se", Carried(through["se"], of_se.slack)
    year = chosen.survival_over(chosen.study.periods[:2], c_hat=c_hat)
    yield from ((f"twice.over_year.{end}", year[end]) for end in _ENDS[:2])
    fits = list(late.fits.values())
    dfs, late_c_hat = [paper_df(fit) for fit in fits], paper_c_hat(late)
    yield "twice.late.c_hat", late_c_hat
    yield "twice.late.fitting", (chdtrc(dfs, [f.chi_square for f in fits]) > 0.05).sum()
    scores = [f.neg2loglik / late_c_hat + 2 * f.parameters for f in fits]
    yield "twice.late.best", np.argmin(scores) + 1


def _text(q: Mapping[str, str]) -> Pairs:
    for factor, a, b in (("gear", "trawl", "dredge"), ("fate", "recaptured", "not_recaptured")):
        n, F = (float(q[f"n_{a}"]), float(q[f"n_{b}"])), float(q[f"F_{factor}"])
        means = q[f"width_{a}"], q[f"width_{b}"]
        yield f"size.{factor}.n", sum(n)
        yield f"size.{factor}.mean", carry(lambda *x, n=n: np.average(x, weights=n), *means)
        yield f"size.{factor}.difference", float(means[0]) - float(means[1])
        yield f"size.{factor}.p", fdtrc(1, sum(n) - 2, F)
        yield f"size.{factor}.explained", 100 * F / (F + sum(n) - 2)
    yield "landings.below", 100 * (1 - float(q["landings_recent"]) / float(q["landings_long_term"]))
    periods = printed("periods_twice_yearly").head(2)
    days = (pd.to_datetime(periods["end"]) - pd.to_datetime(periods["start"])).dt.days + 1
    for season, length in zip(periods["season"], days, strict=True):
        yield f"{season}.days", length
        yield f"{season}.months", 12 * length / days.sum()


def values(data: Data) -> dict[str, Any]:
    """The value to compare with each of the paper's numbers, by its id in the ledger.

    Those of the paper's studies that ``data`` holds are fitted by the paper's method.
    """
    q = quoted("lambert2006")
    pairs, from_u = list(_text(q)), survival_from_u()
    pairs += [(f"from_u.{y:.0f}.M{M:g}", S) for y, M, S in from_u[["year", "M", "S"]].to_numpy()]
    for name, study in data.studies.items():
        if data.source(f"recoveries_{name}") != "published":
            continue
        with quietly():  # the chapter has already reported on these tags
            full, early = (compare(s, method="paper") for s in (study, study.without_late()))
        pairs += _seasonal(full, early) if name == "twice_yearly" else _annual(name, full, q)
        if name == "winter":
            pairs += _winter(full, early)
    return {f"lambert.{key}": value for key, value in pairs}
