"""The stored trials of the book's intervals."""

import pandas as pd

from bluecrab.bundle import ROOT

_EXCUSES = {
    "near": "nearly holds",
    "withheld": "left out",
    "assumption": "rests on an assumption",
}


def intervals(*topics: str) -> pd.DataFrame:
    """Bias and coverage of each estimate and method, in worlds whose truth is known.

    ``topics`` name files in ``data/intervals``; with none, all are read. ``bias`` and the
    limits' median ``width`` are shares of the truth, and each ``_se`` is a Monte Carlo error.
    ``withheld`` is the share of studies that gave no estimate with limits, and the other figures
    are of the rest. ``verdict`` is given for the default method alone.
    """
    folder = ROOT / "data" / "intervals"
    paths = [folder / f"{topic}.csv" for topic in topics] or sorted(folder.glob("*.csv"))
    table = pd.concat([pd.read_csv(p).assign(topic=p.stem) for p in paths], ignore_index=True)
    excused = table["excuse"].astype(str).map(_EXCUSES).fillna("fails")
    verdict = excused.mask(table["coverage"].between(0.93, 0.97), "holds")
    table["verdict"] = verdict.where(table["default"], "")
    return table.drop(columns="excuse")
