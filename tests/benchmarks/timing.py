"""What the benchmarks share: timing a command, and reporting a ratio of two times."""

import sys
import time
from contextlib import suppress
from statistics import median

import psutil

BLUECRAB = [sys.executable, "-m", "bluecrab"]
ROUNDS = 3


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
