"""The papers' own tables and quoted numbers, which no data folder replaces."""

import pandas as pd

from bluecrab.bundle import PUBLISHED
from bluecrab.tables._cells import require_known


def printed(name: str) -> pd.DataFrame:
    """The table of this ``name`` in ``data/published``, as its paper prints it.

    Examples
    --------
    >>> len(printed("semmler_table1"))
    29
    """
    known = {path.stem: path for path in PUBLISHED.glob("*.csv")}
    require_known("table", name, known)
    return pd.read_csv(known[name], dtype={"area": str, "estimated_as": str})


def quoted(paper: str) -> dict[str, str]:
    """Numbers from a paper's text, kept as text because their last digit sets their rounding."""
    table = pd.read_csv(PUBLISHED / "quoted.csv", dtype=str)
    parts = [table[table["paper"] == paper]]
    parts += [pd.read_csv(path, dtype=str) for path in PUBLISHED.glob(f"quoted_{paper}.csv")]
    return dict(pd.concat(parts)[["name", "value"]].to_numpy())
