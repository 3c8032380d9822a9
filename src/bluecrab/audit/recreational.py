"""The values of Semmler et al. (2021)."""

from collections.abc import Iterator, Mapping
from operator import add
from typing import Any

import pandas as pd

from bluecrab import recreational
from bluecrab._estimators.source import published
from bluecrab.audit._harvest_interval import (
    against_guideline,
    by_code,
    harvest_limits,
    inferred_returns,
    inferred_rewards,
)
from bluecrab.ledger import carry
from bluecrab.tables import printed, quoted

__all__ = ["against_guideline", "harvest_limits", "inferred_returns", "inferred_rewards"]

_SEASONAL_AREAS = ["088", "T027", "039", "053"]  # the Rhode River is in T027
_OTHER_MONTHS = ["053", "062", "068"]  # mostly fished outside August, to which Table 1 is scaled
_QUOTED_RATES = {"commercial": ["068", "074", "055", "T027"], "recreational": ["055", "088"]}


@published
def returns_by_release() -> pd.DataFrame:
    """The releases of Tables 1 and 2, with the ``percent`` of each that came back."""
    later = printed("semmler_table1").dropna(subset="released").assign(year="2015")
    table = pd.concat([later, printed("semmler_table2").assign(year="2014")])
    table["percent"] = 100 * table["recaptured"] / table["released"]
    return table.sort_values("percent", ascending=False)


@published
def known_reporting() -> pd.DataFrame:
    """The overall reporting rates, from the counts in the paper's text."""
    q = quoted("semmler2021")
    names = ["standard_returned", "standard_tags", "high_returned", "high_reward_tags"]
    table = pd.DataFrame({"year": [2014, 2015]})
    table[names] = [[int(q[f"{name}_{year}"]) for name in names] for year in table["year"]]
    return table.assign(rate=recreational.reporting_rate(*table[names].to_numpy().T))


def _returns(q: Mapping[str, str]) -> Iterator[tuple[str, Any]]:
    first, second = printed("semmler_table2"), printed("semmler_table1").dropna(subset="released")
    four = second[second["area"].isin(_SEASONAL_AREAS)]
    parts = {"2014": first, "2015": second, "four": four}
    both = {"all": pd.concat([first, second]), "seasonal": pd.concat([first, four])}
    for name, table in (parts | both).items():
        yield f"{name}.released", (released := table["released"].sum())
        yield f"{name}.recaptured", (recaptured := table["recaptured"].sum())
        if name != "seasonal":
            yield f"{name}.percent", 100 * recaptured / released
        if name in parts:
            counts = {s: int(q[f"{s}_{name}"]) for s in ("commercial", "recreational", "unknown")}
            yield from ((f"{name}.{s}", 100 * n / recaptured) for s, n in counts.items())
            yield f"{name}.sectors", recaptured - counts["commercial"] - counts["recreational"]
    yield "seasonal.releases", len(both["seasonal"])
    yield "areas.all", len(printed("semmler_table1"))
    yield "areas.tagged", len(second)
    months = pd.to_datetime(printed("semmler_table1")["date"]).dt.month
    yield from (("months.first", months.min()), ("months.last", months.max()))
    yield "areas.untagged", len(printed("semmler_table1")) - len(second)
    yield "moved", 100 * int(q["moved"]) / int(q["located"])
    yield "moved.to_mainstem", 100 * int(q["to_mainstem"]) / int(q["moved"])


def _reporting(table: pd.DataFrame) -> Iterator[tuple[str, Any]]:
    for _, row in table.iterrows():
        year, high = f"{row['year']:.0f}", row["high_reward_tags"]
        yield f"{year}.reporting", 100 * row["rate"]
        yield f"{year}.standard", 100 * row["standard_returned"] / row["standard_tags"]
        yield f"{year}.high", 100 * row["high_returned"] / high
        yield f"{year}.high_share", 100 * high / (high + row["standard_tags"])
    yield "2015.returns", table[["standard_returned", "high_returned"]].iloc[-1].sum()


def _harvest(q: Mapping[str, str]) -> Iterator[tuple[str, Any]]:
    table = printed("semmler_table3").set_index("method").map("{:.2f}".format)
    low, high = table["harvest_millions"]
    yield "increase", carry(lambda a, b: 100 * (b / a - 1), low, high)
    yield "increase.abstract", carry(lambda a, b: 100 * (b / a - 1), low, high)
    for name in ("percent_of_male", "percent_of_total"):
        yield name, carry(lambda p, a, b: p * b / a, table[name]["standard"], low, high)
        yield from ((f"text.{name}.{m}", carry(float, x)) for m, x in table[name].items())
    male = table["percent_of_male"]["movement"]
    yield "nearest.percent", carry(lambda p, a, b: p * b / a, male, high, q["harvest_nearest"])
    yield "over_guideline", 100 * (float(male) / float(q["guideline_percent"]) - 1)
    yield "monthly_M", float(q["M"]) / 12
    # Withholding 5% of the high-reward tags raises the commercial reporting rate, and so eq. 4.
    all_back, most_back = recreational.reporting_rate(1, 1, [1, 0.95], 1)
    yield "underreporting", 100 * (most_back / all_back - 1)
    # Severn's counts, three to one, are inferred; the paper does not print them.
    yield "equation4", 3 * float(q["reporting_recreational"]) / float(q["reporting_commercial"])


def _tables() -> Iterator[tuple[str, Any]]:
    first = printed("semmler_table1").set_index("area")
    fourth, fifth = by_code(4), by_code(5)
    for area, row in fifth.iterrows():
        yield f"table5.{area}", carry(add, f"{row['commercial']:.3f}", f"{row['recreational']:.3f}")
        if area not in _OTHER_MONTHS:
            yield f"table4.{area}", carry(float, f"{first['august_ratio'][str(area)]:.3f}")
    for area in ("068", "082", "060"):
        yield f"text.harvest.{area}", fourth["thousands_movement"][area] / 1000
    for sector, areas in _QUOTED_RATES.items():
        yield from ((f"text.{sector}.{area}", fifth[sector][area]) for area in areas)
    total = fifth["commercial"] + fifth["recreational"]
    yield from (("total.patuxent", total["068"]), ("total.magothy", total["055"]))
    miles = first.index[first["name"] == "Miles River"][0]
    yield from ((f"miles.table{k}", int(miles)) for k in (4, 5))
    for donor in first["estimated_as"].dropna().unique():
        yield f"borrowed.{donor}", first["august_ratio"][donor]
    yield "severn.times", first["august_ratio"]["082"]
    yield "patuxent.day", pd.Timestamp(first["date"]["068"]).day


def values(reporting: pd.DataFrame) -> dict[str, Any]:
    q = quoted("semmler2021")
    pairs = [*_returns(q), *_reporting(reporting), *_harvest(q), *_tables()]
    return {f"semmler.{key}": value for key, value in pairs}
