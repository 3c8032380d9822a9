"""The values of Sharov et al. (2003)."""

from collections.abc import Iterator, Mapping
from functools import partial
from operator import add, sub, truediv
from typing import Any

import numpy as np
import pandas as pd

from bluecrab import baranov, dredge
from bluecrab.ledger import Carried, carry, half_unit
from bluecrab.numeric import fit_line
from bluecrab.tables import Data, printed, quoted

__all__: list[str] = []

_FOLDS = {
    "males": ("males_1990", "males_1999"),
    "females": ("females_early_low", "females_1999"),
    "total": ("total_high", "total_low"),
    "recruits": ("density_age0_high", "density_age0_low"),
    "spawners": ("density_spawners_high", "density_spawners_low"),
    "moving": ("moving_early", "moving_late"),
    "relative_age0": ("relative_age0_high", "relative_age0_low"),
    "relative_age1": ("relative_age1_1990", "relative_age1_1999"),
}


def liner_means() -> pd.DataFrame:
    """The paper's Table 3, with the ``mean`` of Table 2 over all the years of each liner."""
    yearly, periods = printed("sharov_table2"), printed("sharov_table3")
    rows = periods.drop(columns="q").reset_index().merge(yearly, on="vessel")
    # As the caption has it, a liner's years run until the next one, and so take in 2000.
    rows = rows.query("first_year <= year").drop_duplicates(["vessel", "year"], keep="last")
    return periods.assign(mean=rows.groupby("index")["q"].mean())


def _text(q: Mapping[str, str]) -> Iterator[tuple[str, Any]]:
    area = float(q["area_km2"])
    for key in (key for key in q if key.startswith("density_")):
        yield key.replace("density_", "abundance."), carry(lambda d: d * area / 1000, q[key])
    F = partial(baranov.fishing_mortality, M=float(q["M"]))
    for end in ("low", "high", "1999"):
        yield f"F.{end}", F(float(q[f"u_{end}"]))
    for end in ("low", "high"):
        yield f"F.results.{end}", carry(F, q[f"u_{end}"])
    # The mean u is over ten years, and the mean F over the first nine.
    yield "F.results.mean", carry(lambda u, last: F((10 * u - last) / 9), q["u_mean"], q["u_1999"])
    # Two tows with correlation r have the variance of 2 / (1 + r) independent ones.
    yield "tows.equivalent", float(q["paired_tows"]) / (1 + float(q["tow_correlation"]))
    yield "relative.mean", carry(add, q["relative_age0_mean"], q["relative_age1_mean"])
    for year in (1990, 1999):
        sexes = q[f"relative_male_{year}"], q[f"relative_female_{year}"]
        yield f"relative.{year}", carry(add, *sexes)
    yield "sexes.1999", carry(sub, q["age1_1999"], q["females_1999"])
    yield from ((f"fold.{name}", carry(truediv, q[a], q[b])) for name, (a, b) in _FOLDS.items())
    yield "recruits.share", 100 * float(q["relative_age0_mean"]) / float(q["relative_total_mean"])
    for state in ("maryland", "virginia"):
        yield f"plot.{state}", float(q["dredge_width_m"]) * float(q[f"plot_widths_{state}"])
    yield "variance", dredge.mann_kendall(np.arange(10)).variance


def _elsewhere(q: Mapping[str, str]) -> Iterator[tuple[str, Any]]:
    """What another place in the paper gives for the same quantity."""
    for end in ("low", "high"):
        yield f"u.discussion.{end}", 100 * float(q[f"u_{end}"])
        yield f"total.discussion.{end}", float(q[f"total_{end}"])
    yield "u.abstract.low", 100 * float(q["u_results_low"])
    yield "u.narrow.low", float(q["u_results_low"])
    yield "u.narrow.high", float(q["u_high"])
    yield "shallows", float(q["shallow_first_year"])
    stations = printed("sharov_table1").filter(like="stations")
    means = printed("sharov_table3")["q"]
    yield from (("stations.fewest", stations.min().min()), ("stations.most", stations.max().max()))
    yield from (("q.discussion.low", means.min()), ("q.discussion.high", means.max()))
    march = printed("sharov_table4").query("month == 3").iloc[0].drop("month")
    for column, percent in march.items():
        yield f"march.{str(column).removeprefix('percent_dead_')}", percent
    yield "dead.discussion.1996", march["percent_dead_large"]


def _regression(winters: pd.DataFrame) -> Iterator[tuple[str, Carried]]:
    """There are too many inputs to try every corner, so their separate effects are added."""
    for size in ("small", "large"):
        table = winters[["temperature_c", f"percent_dead_{size}"]].to_numpy(float)
        rounding = np.vectorize(lambda x: half_unit(str(x)))(table)
        moved = table + rounding * np.eye(table.size).reshape(-1, *table.shape)
        line, others = fit_line(*table.T), fit_line(moved[..., 0], moved[..., 1])
        fit = dredge.temperature_effect(winters).set_index("size").loc[f"percent_dead_{size}"]
        for name in ("r_squared", "p_value"):
            slack = np.abs(getattr(others, name) - getattr(line, name)).sum()
            yield f"temperature.{size}.{name}", Carried(float(fit[name].item()), slack)


def _winters(winters: pd.DataFrame) -> Iterator[tuple[str, Any]]:
    yield "winters.mild", (winters["percent_dead_total"] < 2).sum()
    yield "dead.discussion.1994", winters.set_index("year")["percent_dead_large"][1994]
    yield from _regression(winters[winters["year"] <= 1998])


def values(data: Data, means: pd.DataFrame) -> dict[str, Any]:
    """The value of each ledger entry, by its id, from ``data`` and the liners' ``means``."""
    q = quoted("sharov2003")
    pairs = [*_text(q), *_elsewhere(q)]
    slack = half_unit("0.01")  # a mean of Table 2 can be off by as much as each of its terms
    pairs += [(f"table3.row{k}", Carried(mean, slack)) for k, mean in enumerate(means["mean"], 1)]
    if data.source("winter_mortality") == "published":
        pairs += _winters(printed("winter_mortality"))
    return {f"sharov.{key}": value for key, value in pairs}
