"""Doubts that take tables of two groups, or a table and a parameter."""

from typing import TYPE_CHECKING

import pandas as pd

from bluecrab.dredge import (
    CLASSES,
    GRAMS,
    SAME_AREA,
    crabs_landed,
    row_counts,
    strata_by_year,
    swept_area,
)
from bluecrab.tables._cells import LAYOUT
from bluecrab.tables._names import section
from bluecrab.tables._review import LARGEST_IN_CM
from bluecrab.tables._schema import SCHEMAS
from bluecrab.tables._table import Report

if TYPE_CHECKING:
    from bluecrab.tables._data import Data

_SHARE_LANDED = (0.002, 20)  # of the stock in a year; beyond these, a unit is wrong
_ROUGH_Q = 0.3  # serves for the order of magnitude, until the depletion experiments are fitted


def _place(data: "Data", report: Report) -> None:
    if data.source("tows") == "yours":
        data.stock_of("tows")  # it doubts a claim that the tows themselves contradict


def _area(data: "Data", report: Report) -> None:
    if data.source("tows") != "yours" or data.get("tows") is None or data.settings.total_area_km2:
        return
    area = strata_by_year(data["strata"], data["tows"]["year"]).groupby("year")["area_km2"].sum()
    for year in area.index[area.pct_change().abs() > SAME_AREA]:
        why = (
            f"the area changes from {area.shift()[year]:,.6g} to {area[year]:,.6g} km², and "
            "abundance changes with it. List every stratum in every year, or set total_area_km2"
        )
        report.doubt("strata: the change of area", data.file_of("strata"), why, [year])


def _widths(data: "Data", report: Report) -> None:
    if data.source("crabs") != "yours" or not data.has_widths:
        return
    widest = data["crabs"].groupby("year")["width_mm"].max()
    if (small := widest[widest < min(data.settings.adult_width_mm or 1e9, LARGEST_IN_CM)]).size:
        why = (
            f"the widest crab is {small.max():g} mm. If the widths are in centimetres, put "
            f"multiply.width_mm = 10 {section(SCHEMAS['crabs'])}. If adults are this small, set "
            "adult_width_mm"
        )
        report.doubt("crabs: the small widths", data.file_of("crabs"), why, small.index)


def _rough_count(data: "Data", name: str) -> pd.Series:
    """The order of magnitude of each year's stock, by the series or by the tows."""
    table = data[name].set_index("year")
    if name == "survey_series":
        return 1e6 * table["total_millions"].fillna(table.filter(like="_millions").sum(axis=1))
    if (crabs := data.get("crabs")) is not None and "catch" not in table:
        caught = crabs.assign(count=row_counts(crabs)).groupby("year")["count"].sum()
    else:
        counts = table.filter(["catch"] if "catch" in table else CLASSES)
        caught = counts.sum(axis=1).groupby("year").sum()
    width = data.constant("dredge_width_m") or 1
    swept = pd.Series(swept_area(data[name], dredge_width_m=width), table.index)
    km2 = strata_by_year(data["strata"], data[name]["year"]).groupby("year")["area_km2"].sum()
    q = _ROUGH_Q if (given := data.get("catchability")) is None else given["q"].mean()
    return caught / swept.groupby("year").sum() * 1e6 * (data.settings.total_area_km2 or km2) / q


def _unit_of_landings(data: "Data", report: Report, name: str, remedy: str) -> None:
    if "yours" not in data.sources(name, "landings"):
        return
    landings, weight = data.pair(name, "landings").table, data.constant("mean_weight_g", name)
    if weight is None:  # weights give no number of crabs, and so no result
        landings = landings[landings.filter(list(GRAMS)).isna().all(axis=1)]
    if landings.empty:
        return
    landed = crabs_landed(landings, mean_weight_g=weight or 1).groupby("year")["crabs"].max()
    stock = _rough_count(data, name)
    share = (landed[landed > 0] / stock[stock > 0]).dropna()
    if (odd := share[~share.between(*_SHARE_LANDED)]).size:
        why = (
            f"the landings are {odd.median():.2g} times the crabs in {data.file_of(name)}, so one "
            "may be in the wrong unit. Landings are read as single crabs, pounds, kg or tonnes: "
            f"convert thousands with multiply in {LAYOUT}. {remedy}"
        )
        report.doubt("landings: the unit", data.file_of("landings"), why, odd.index)


def _landings_and_series(data: "Data", report: Report) -> None:
    if not data.settings.catchability_ratio:
        remedy = "The series is in millions. If it is an index, set catchability_ratio"
        _unit_of_landings(data, report, "survey_series", remedy)


def _landings_and_tows(data: "Data", report: Report) -> None:
    if data._tows_give_numbers and data.source("tows") == "yours":
        _unit_of_landings(data, report, "tows", "The strata's areas are in km²")


BETWEEN = (_place, _area, _widths, _landings_and_series, _landings_and_tows)
