"""The values of Semmler et al. (2021), and the limits that their printed tables imply."""

from collections.abc import Iterator, Mapping
from functools import partial
from operator import add
from typing import Any

import numpy as np
import pandas as pd

from bluecrab import recreational
from bluecrab.ledger import carry
from bluecrab.numeric import Seed, ratio
from bluecrab.recreational import COUNTS, SECTORS, verdicts
from bluecrab.tables import printed, quoted

_SEASONAL_AREAS = ["088", "T027", "039", "053"]  # the Rhode River is in T027
_OTHER_MONTHS = ["053", "062", "068"]  # mostly fished outside August, to which Table 1 is scaled
_QUOTED_RATES = {"commercial": ["068", "074", "055", "T027"], "recreational": ["055", "088"]}


def returns_by_release() -> pd.DataFrame:
    """The releases of Tables 1 and 2, with the ``percent`` of each that came back."""
    later = printed("semmler_table1").dropna(subset="released").assign(year="2015")
    table = pd.concat([later, printed("semmler_table2").assign(year="2014")])
    table["percent"] = 100 * table["recaptured"] / table["released"]
    return table.sort_values("percent", ascending=False)


def known_reporting() -> pd.DataFrame:
    """The overall reporting rates, from the counts in the paper's text."""
    q = quoted("semmler2021")
    table = pd.DataFrame({"year": [2014, 2015]})
    table[COUNTS] = [[int(q[f"{name}_{year}"]) for name in COUNTS] for year in table["year"]]
    return table.assign(rate=recreational.reporting_rate(*table[COUNTS].to_numpy().T))


def _by_code(number: int) -> pd.DataFrame:
    """Table 4 or 5 by area, with Table 1's code for the Miles River."""
    codes = printed("semmler_table1").set_index("name")["area"]
    table = printed(f"semmler_table{number}")
    table["area"] = table["area"].mask(table["name"] == "Miles River", codes["Miles River"])
    return table.set_index("area")


def inferred_returns() -> pd.DataFrame:
    """Each tagged area's returns by sector, from its recaptures and its standard ratio."""
    q = {name: float(value) for name, value in quoted("semmler2021").items()}
    counts = printed("semmler_table1").set_index("area")[["released", "recaptured"]]
    table = _by_code(4).join(counts.dropna().astype(int))
    named = q["commercial_2015"] + q["recreational_2015"]
    returns = (table["recaptured"] * named / (named + q["unknown_2015"])).round().astype(int)
    odds = table["ratio_standard"] * q["reporting_recreational"] / q["reporting_commercial"]
    sport = (returns * odds / (1 + odds)).round().astype(int)
    table = table.assign(commercial=returns - sport, recreational=sport)
    return table.drop(columns=["ratio_movement", "thousands_movement"]).reset_index()


def inferred_rewards() -> pd.DataFrame:
    """Each sector's returns of 2015, and how many its reporting rate says were high-reward."""
    q = {name: float(value) for name, value in quoted("semmler2021").items()}
    table = inferred_returns()[SECTORS].sum().rename_axis("sector").reset_index(name="returns")
    table["printed_returns"] = [int(q[f"{sector}_2015"]) for sector in SECTORS]
    table["rate"] = [q[f"reporting_{sector}"] / 100 for sector in SECTORS]
    odds = q["high_reward_tags_2015"] / (q["standard_tags_2015"] * table["rate"])  # eq. 5
    return table.assign(high_returned=(table["returns"] * odds / (1 + odds)).round().astype(int))


def _records(returns: pd.DataFrame, rewards: pd.DataFrame) -> list[pd.DataFrame]:
    """A one-month study with these counts, whose areas weigh as they do in Table 4."""
    returns = returns.assign(release=returns["area"], date=pd.Timestamp("2015-08-01"))
    high = (0.05 * returns["released"]).round()
    releases = returns.assign(standard_tags=returns["released"] - high, high_reward_tags=high)
    back = returns.melt(["release", "area", "date"], SECTORS, "sector")
    back = back.loc[back.index.repeat(back["value"])].reset_index(drop=True)
    back = back.assign(tag=back.index, reward="standard")
    for sector, count in zip(rewards["sector"], rewards["high_returned"], strict=True):
        rows = back.index[back["sector"] == sector]
        evenly = (np.arange(count) + 0.5) * len(rows) / count
        back.loc[rows[evenly.astype(int)], "reward"] = "high"
    weight = ratio(returns["thousands_standard"] * returns["commercial"], returns["recreational"])
    landed = returns[["area"]].assign(year=2015, month=8, crabs=np.nan_to_num(weight))
    return [releases, back, returns[["area"]], landed]


def harvest_limits(*, replicates: int = 4000, rng: Seed = None) -> pd.DataFrame:
    """The standard harvest of the tagged areas, in crabs, with limits by three kinds of ``draws``.

    The counts are those of :func:`inferred_returns` and :func:`inferred_rewards`. Each kind of
    limit takes ``replicates`` draws, seeded by ``rng``.
    """
    returns, rewards = inferred_returns(), inferred_rewards()
    tables = _records(returns, rewards)
    study = partial(recreational.harvest, *tables, replicates=replicates, rng=rng)
    # With one month and no movement, the matched method is the standard one with gamma draws.
    known = study(methods="matched", commercial_reporting=1, recreational_reporting=1)
    totals = pd.concat([study(methods=["matched", "standard"]).totals, known.totals])
    totals.index = pd.Index(["Gamma", "Bootstrap", "Gamma, if reporting were known"], name="draws")
    relative = totals[["harvest", "lower", "upper"]].div(totals["harvest"], axis=0)
    return relative.mul(1000 * float(returns["thousands_standard"].sum())).reset_index()


def against_guideline(limits: pd.DataFrame) -> pd.DataFrame:
    """Table 3's shares of the males, with the relative errors of the harvest's ``limits``."""
    table = printed("semmler_table3").merge(limits, how="cross")
    for limit in ("lower", "upper"):
        table[limit] *= table["percent_of_male"] / table["harvest"]
    guideline = float(quoted("semmler2021")["guideline_percent"])
    table["verdict"] = verdicts(table["lower"], table["upper"], guideline)
    return table[["method", "draws", "percent_of_male", "lower", "upper", "verdict"]]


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
    fourth, fifth = _by_code(4), _by_code(5)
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
    """The value of each ledger entry. ``reporting`` is from :func:`known_reporting`."""
    q = quoted("semmler2021")
    pairs = [*_returns(q), *_reporting(reporting), *_harvest(q), *_tables()]
    return {f"semmler.{key}": value for key, value in pairs}
