"""Judge computed values against the numbers that the papers print."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from itertools import product
from math import isclose, isfinite
from typing import Any

import numpy as np
import pandas as pd

from bluecrab.bundle import PUBLISHED

__all__: list[str] = []

STATUSES = ("failed", "differs", "reproduced", "not_reproducible", "replaced")
COLUMNS = ["id", "paper", "location", "quantity", "printed", "computed", "tolerance", "status"]
COLUMNS += ["note", "kind", "weighty", "source"]
KINDS = ("estimate", "arithmetic", "consistency")
_CARRIED = "The tolerance carries the rounding of the printed inputs."
_ROUND = "A round figure in words, which holds if it is less than one step away."


@dataclass(frozen=True)
class Carried:
    """A value, and how far the rounding of its printed inputs could move it."""

    value: float
    slack: float


def half_unit(printed: str) -> float:
    """Half a unit of a printed number's last digit."""
    return float(Decimal(5).scaleb(int(Decimal(printed).as_tuple().exponent) - 1))


def carry(formula: Callable[..., Any], *inputs: str) -> Carried:
    """Apply a formula to printed numbers, and to every corner of their rounding."""
    value = float(formula(*map(float, inputs)))
    ends = [(float(x) - half_unit(x), float(x) + half_unit(x)) for x in inputs]
    return Carried(value, max(abs(float(formula(*corner)) - value) for corner in product(*ends)))


def entries(chapter: str) -> pd.DataFrame:
    return pd.read_csv(PUBLISHED / "ledger" / f"{chapter}.csv", dtype=str, keep_default_na=False)


def _verdict(entry: Mapping[str, str], result: float | Carried) -> dict[str, object]:
    value, slack = (result.value, result.slack) if isinstance(result, Carried) else (result, 0.0)
    value, printed, note = float(value), entry["printed"], entry["note"]
    if printed[0] in "<>":
        bound, tolerance = float(printed[1:]), 0.0
        agrees = value < bound if printed[0] == "<" else value > bound
    elif step := entry.get("step"):
        tolerance = float(step)
        agrees = abs(value - float(printed)) < tolerance
        note = f"{note} {_ROUND}".strip()
    else:
        tolerance = half_unit(printed) + slack
        agrees = abs(value - float(printed)) <= tolerance * (1 + 1e-9)
    if entry["expect"] == "differs":
        pinned = float(entry["pinned"])
        held = not agrees and isclose(value, pinned, abs_tol=2 * half_unit(entry["pinned"]))
        status, wanted = "differs", f"the pinned value {pinned:g}, and to differ from print"
    else:
        held, status, wanted = agrees, "reproduced", "the printed value"
    if not held:
        found = f"{value:.6g}" if isfinite(value) else "no value"
        status, note = "failed", f"Expected {wanted}, but computed {found}."
    elif slack and agrees and not entry.get("step"):
        note = f"{note} {_CARRIED}".strip()
    return {"computed": value, "tolerance": tolerance, "status": status, "note": note}


def judge(
    table: pd.DataFrame, values: Mapping[str, float | Carried], published: Callable[[str], bool]
) -> pd.DataFrame:
    """Give each entry a status. ``published`` says whether an input is still the paper's."""
    if strays := set(values) - set(table["id"]):
        raise KeyError(f"computed, but not in the ledger: {', '.join(sorted(strays))}")
    rows = []
    for _, entry in table.iterrows():
        row = {"kind": "", "weighty": "", **entry, "source": "published"}
        row |= {"computed": np.nan, "tolerance": np.nan}
        if entry["expect"] == "not_reproducible":
            row["status"] = "not_reproducible"
        elif yours := [name for name in entry["inputs"].split() if not published(name)]:
            note = f"This run does not use the paper's {' or '.join(yours)}."
            row |= {"status": "replaced", "note": note, "kind": "", "source": "yours"}
        else:
            row |= _verdict(dict(entry), values.get(entry["id"], np.nan))
        rows.append(row)
    return pd.DataFrame(rows, columns=COLUMNS)
