"""Which stock a table describes. Tables of different stocks are never set against each other."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from bluecrab.dredge import crabs_landed, strata_by_year
from bluecrab.survival import Study
from bluecrab.tables._cells import LAYOUT

Stock: TypeAlias = Literal["chesapeake", "simulated", "own"]

DECLARATION = "chesapeake.txt"  # a file by which a user says whose tables a folder holds
BAY_KM2 = 9812  # the area surveyed since 1994 (Sharov et al. 2003, Table 1)
_AREA_TOLERANCE = 0.2  # takes in the earlier surveys, of 7,940 to 11,057 km²
_LATITUDES, _DEGREES_WEST = (36.7, 39.7), (75.5, 77.5)
_REVISION = 0.02  # a figure that was rounded or revised by this much is still the same figure

BY_AREA_ALONE = (
    f"the tows stand for about the Chesapeake's {BAY_KM2:,} km², but nothing says where they are, "
    "so they are taken for another stock's. If they are the Chesapeake's, add the line "
    f"chesapeake = true at the top of {LAYOUT}"
)
NOT_THE_BAY = (
    f"{LAYOUT} has chesapeake = true, so the tows are set against the whole bay's landings and "
    f"reference points. But they lie elsewhere, or do not stand for about {BAY_KM2:,} km²"
)


@dataclass(frozen=True)
class Pairing:
    """The rows of one table that may be set against another.

    ``table`` is empty if none may. ``source`` names the sources of both, separated by spaces.
    ``note`` tells the user what was left out and what to do, and is empty if nothing was.
    """

    table: pd.DataFrame
    source: str
    note: str = ""


def figures(name: str, content: pd.DataFrame | Study) -> pd.DataFrame:
    """The numbers by which a table is recognised, with a row for each year that it covers."""
    if isinstance(content, Study):
        released = pd.Series(content.released).reindex(range(len(content.years)))
        return released.groupby(np.array(content.years, dtype=float)).sum(min_count=1).to_frame()
    if name == "landings":
        return crabs_landed(content).pivot(index="year", columns="group", values="crabs")
    if name in ("survey_series", "exploitation"):
        return content.set_index("year").filter(regex="^u$|_millions$")
    return pd.DataFrame()


def extends(theirs: pd.DataFrame, bundled: pd.DataFrame) -> bool:
    """Whether two tables agree on most of the figures that both give, and on two at least."""
    a, b = (table.to_numpy(float) for table in theirs.align(bundled, join="inner"))
    shared = np.isfinite(a) & np.isfinite(b)
    agreed = np.isclose(a[shared], b[shared], rtol=_REVISION).sum()
    return bool(agreed >= 2 and agreed > shared.sum() / 2)


def bay_sized(tows: pd.DataFrame, strata: pd.DataFrame, total_area_km2: float | None) -> bool:
    """Whether every year's survey stands for about the area of the Chesapeake's."""
    areas = strata_by_year(strata, tows["year"]).groupby("year")["area_km2"].sum()
    return bool(np.allclose(total_area_km2 or areas, BAY_KM2, rtol=_AREA_TOLERANCE))


def in_the_bay(tows: pd.DataFrame) -> bool | None:
    """Whether the tows' coordinates put them in the Chesapeake; None if they have none."""
    place = tows.reindex(columns=["start_lat", "start_lon"]).dropna().abs()
    inside = place["start_lat"].between(*_LATITUDES) & place["start_lon"].between(*_DEGREES_WEST)
    return bool(inside.mean() >= 0.5) if len(place) else None


def why_apart(stocks: dict[str, Stock], *, wholly: bool = True) -> str:
    """Tell a user why two tables, given with their stocks, do not meet, and what to do."""
    owner = {stock: name for name, stock in stocks.items()}
    if simulated := owner.get("simulated"):
        return f"{simulated}.csv is simulated, and is never set against real records."
    own, ours = owner["own"], owner["chesapeake"]
    remedy = f"If both are the Chesapeake's, write chesapeake = true in {LAYOUT}."
    if own == "tows":
        remedy += f" Its tows lie in the bay, and stand for about {BAY_KM2:,} km²."
    meeting = "are not combined" if wholly else "are combined only in the years that you added"
    return (
        f"{ours}.csv is taken to describe the Chesapeake and {own}.csv another stock, so they "
        f"{meeting}. This needs your own {ours}.csv, for the same stock. {remedy}"
    )
