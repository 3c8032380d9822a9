"""What the benchmarks share: a large survey, timing a command, and reporting a ratio."""

import sys
import time
from contextlib import suppress
from statistics import median

import numpy as np
import psutil

from bluecrab import simulate

BLUECRAB = [sys.executable, "-m", "bluecrab"]
ROUNDS = 3


def survey_tables(stations):
    tables = dict(simulate.survey(years=range(2101, 2137), stations=stations, rng=2).tables)
    # The simulated dredge takes about two crabs a tow. Widths are varied so rows do not repeat.
    crabs = tables["crabs"].sample(6 * len(tables["tows"]), replace=True, random_state=1)
    jitter = np.random.default_rng(1).integers(10, size=len(crabs)) / 10
    tables["crabs"] = crabs.assign(width_mm=crabs["width_mm"] + jitter)
    # A copy of the bundled strata among other tables would be doubted.
    tables["strata"] = tables["strata"].assign(area_km2=tables["strata"]["area_km2"] + 1)
    print(f"  {len(tables['tows']):,} tows and {len(crabs):,} crabs")
    return tables


def measure(command, folder):
    """A command's seconds, and the most memory that it and its children held together, in GB."""
    start, peak = time.perf_counter(), 0
    with (folder / "log.txt").open("w") as log:
        process = psutil.Popen(command, cwd=folder, stdout=log, stderr=log)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
    if process.returncode:
        raise SystemExit((folder / "log.txt").read_text())
    return time.perf_counter() - start, peak / 1e9


def report(what, pairs, unit="s"):
    ratios = [a / b for a, b in pairs]
    a, b = map(median, zip(*pairs, strict=True))
    spread = f"{min(ratios):.3g} to {max(ratios):.3g}"
    print(f"{what}: {median(ratios):.3g} ({spread}; {a:.3g} against {b:.3g} {unit})", flush=True)
