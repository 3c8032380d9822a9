"""The values of Hewitt et al. (2007), and of chapter 2 of Hewitt (2008)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from bluecrab import baranov, mortality, survival
from bluecrab.ledger import Carried, carry
from bluecrab.tables import Data, quoted

HEADLINES = [
    f"hewitt2007.{key}"
    for key in ("2002.M", "2003.M", "2004.M", "direct.mean", "eight.low", "eight.high")
]


def unused(study: str, u: pd.DataFrame) -> list[str]:
    """The published tables that a run leaves aside, if it uses this ``study`` and these ``u``."""
    if study != "winter":
        return ["recoveries_winter"]
    return [] if set(u["u_from"]) == {"file"} else ["exploitation"]


def _tags(study: survival.Study) -> Iterator[tuple[str, Any]]:
    table = survival.compare(study, method="paper").table.set_index("model")
    yield "delta_qaic", table["delta"]["S(t)f(.)"]
    first = survival.fit(study.without_late(), recovery="constant").estimates().iloc[0]
    yield from ((f"late.{end}", first[end]) for end in ("lower", "upper"))


def _direct(direct: pd.DataFrame) -> Iterator[tuple[str, Any]]:
    slacks = []
    for _, row in direct.iterrows():
        year, inputs = f"{row['year']:.0f}", (f"{row['S']:.3f}", f"{row['u']:.3f}")
        yield from ((f"{year}.{name}", row[name]) for name in ("S", "S_lower", "S_upper"))
        for k, name in enumerate("FM"):
            slack = carry(lambda S, u, k=k: baranov.partition(S, u)[k], *inputs).slack
            yield f"{year}.{name}", Carried(row[name], slack)
        slacks.append(slack)
    M, slack = direct["M"].to_numpy(), float(np.mean(slacks))
    yield "direct.mean", Carried(M.mean(), slack)
    yield "abstract.mean", M.mean()
    yield "abstract.lowest", Carried(M.min(), slacks[M.argmin()])
    yield "abstract.highest", M.max()
    yield "direct.2002_percent", 100 * M[0] / M[1:].mean()
    yield "direct.at_0.375", (M <= 0.375).sum()


def _indirect(ranges: pd.DataFrame, life: pd.DataFrame) -> Iterator[tuple[str, Any]]:
    eight = ranges[~ranges["later_work"]]
    for number, (_, row) in enumerate(eight.iterrows(), 1):
        yield from ((f"method{number}.{end}", row[end]) for end in ("low", "high"))
    stretches = mortality.overlap(eight)
    for name, count in (("any", 1), ("six", 6), ("eight", 8)):
        covered = stretches[stretches["methods"] >= count]
        yield from ((f"{name}.low", covered["low"].min()), (f"{name}.high", covered["high"].max()))
    yield "indirect.at_0.375", (eight["low"] <= 0.375).sum()
    width = life.set_index("parameter").loc["asymptotic_width_mm"]
    for end in ("low", "high"):
        yield f"weight.{end}", carry(mortality.weight_at_width, f"{width[end]:.0f}")


def _longevity() -> Iterator[tuple[str, Any]]:
    def excess(age: Any) -> Any:
        regression = mortality.hoenig(max_age_years=age)
        return 100 * (regression / mortality.rule_of_thumb(max_age_years=age) - 1)

    constant = mortality.hoenig(max_age_years=1)
    yield "rule.8", mortality.rule_of_thumb(max_age_years=8)
    yield "hoenig.8", mortality.hoenig(max_age_years=8)
    yield "rule.constant", -np.log(0.05)
    yield "hoenig.constant", constant
    yield "hoenig.percent_alive", 100 * np.exp(-constant)
    yield "excess.typical", excess(np.arange(3, 9)).mean()
    yield "excess.least", excess(1)
    yield "excess.most", excess(10)


def values(data: Data, study: str, direct: pd.DataFrame, ranges: pd.DataFrame) -> dict[str, Any]:
    """The value to compare with each published number, by its id in the ledger.

    ``direct`` and ``ranges`` are the chapter's direct and indirect estimates, from ``data`` and the
    tagging ``study`` named.
    """
    smallest = float(quoted("hewitt2007")["smallest_width_mm"])
    pairs: list[tuple[str, Any]] = [("weight.smallest", mortality.weight_at_width(smallest))]
    if study == "winter" and data.source("recoveries_winter") == "published":
        pairs += _tags(data.studies[study])
        if data.source("exploitation") == "published" and len(direct):
            pairs += _direct(direct)
    if data.source("life_history") == "published":
        pairs += _indirect(ranges, data["life_history"])
    found = {f"hewitt2007.{key}": value for key, value in pairs}
    return found | {f"hewitt2008.{key}": value for key, value in _longevity()}
