"""Measure speed as ratios within one run: python run.py [bootstrap] [build] [survey] [periods]."""

import os
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from contextlib import suppress
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
import psutil

from bluecrab import simulate, survival
from bluecrab.survival._design import cells
from bluecrab.survival._newton import rates
from bluecrab.survival._resample import refits
from bluecrab.tables import Data

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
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


def bootstrap(folder, replicates=20_000):
    if not shutil.which("Rscript"):
        raise SystemExit("This benchmark needs R and TMB: apt-get install r-cran-tmb g++ make")
    study = Data().studies["winter"]
    fit = survival.fit(study, survival="time", recovery="constant")
    chunks = list(refits(fit._design.likelihood, fit._theta, replicates, 1))
    ours = np.hstack([rates(solution.theta) for _, solution in chunks]).T
    matrices = np.zeros((replicates, *study.recoveries.shape))
    matrices[:, *cells(study)] = np.hstack([counts for counts, _ in chunks]).T
    np.savetxt(folder / "counts.txt", matrices.reshape(replicates, -1), fmt="%.1f")
    np.savetxt(folder / "released.txt", study.released)
    np.savetxt(folder / "start.txt", fit.estimates()["estimate"])
    shutil.copy(HERE / "brownie.cpp", folder)
    pairs = []
    for _ in range(5):
        said = subprocess.check_output(
            ["Rscript", HERE / "refit.R"], cwd=folder, stderr=subprocess.STDOUT
        )
        start = time.perf_counter()
        fit.bootstrap(replicates, rng=1)
        seconds = float(said.split()[-1]), time.perf_counter() - start
        pairs.append([1e6 * s / replicates for s in seconds])
    report("TMB over bluecrab", pairs, "microseconds a replicate")
    gap = np.abs(np.loadtxt(folder / "fits.txt") - ours).max()
    print(f"  They differ by at most {gap:.1g}; {(ours == 0).any(1).mean():.2%} have an S of 0")
    tracemalloc.start()
    fit.bootstrap(1_000_000, rng=1)
    print(f"  A million replicates peak at {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()


def build(folder):
    shutil.copytree(ROOT / "book", folder / "book")
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, folder)
    plain = [shutil.which("jupyter-book", path=Path(sys.executable).parent), "build", "."]

    def cold(command):
        shutil.rmtree(folder / "_build", ignore_errors=True)
        return measure(command, folder)[0]

    pairs = [(cold([*BLUECRAB, "build"]), cold(plain)) for _ in range(ROUNDS)]
    report("bluecrab build over jupyter-book build", pairs)


def survey(folder):
    for name, stations in (("real", 1400), ("tenfold", 14_000)):
        (folder / name).mkdir()
        tables = dict(simulate.survey(years=range(2101, 2137), stations=stations, rng=2).tables)
        # The simulated dredge takes about two crabs a tow. Widths are varied so rows do not repeat.
        crabs = tables["crabs"].sample(6 * len(tables["tows"]), replace=True, random_state=1)
        jitter = np.random.default_rng(1).integers(10, size=len(crabs)) / 10
        tables["crabs"] = crabs.assign(width_mm=crabs["width_mm"] + jitter)
        for table, frame in tables.items():
            frame.to_csv(folder / name / f"{table}.csv", index=False)
        print(f"  {name}: {len(tables['tows']):,} tows and {len(crabs):,} crabs")
    runs = [
        [
            measure([*BLUECRAB, "run", "dredge", "--data", name], folder)
            for name in ("tenfold", "real")
        ]
        for _ in range(ROUNDS)
    ]
    report("Ten times the survey over its real size", [(big[0], real[0]) for big, real in runs])
    print(f"  Ten times the survey peaks at {max(big[1] for big, _ in runs):.2f} GB")


def periods(folder):
    seconds = {}
    for size in (4, 36, 100):
        (data := folder / str(size)).mkdir()
        i, j = np.indices((size, size))
        counts = np.random.default_rng(1).binomial(600, 0.24 * 0.08 ** abs(j - i))
        table = pd.DataFrame(counts, columns=range(1900, 1900 + size)).where(j >= i)
        table.copy().assign(cohort=range(size), released=600).to_csv(
            data / "recoveries_x.csv", index=False
        )
        pd.DataFrame({"year": table.columns, "u": 0.6}).to_csv(
            data / "exploitation.csv", index=False
        )
        for chapter in ("survival", "synthesis"):
            seconds[size, chapter] = measure([*BLUECRAB, "run", chapter, "--data", data], folder)[0]
            report(
                f"{chapter}, {size} periods over 4", [(seconds[size, chapter], seconds[4, chapter])]
            )


if __name__ == "__main__":
    benchmarks = {f.__name__: f for f in (bootstrap, build, survey, periods)}
    if unknown := set(sys.argv[1:]) - set(benchmarks):
        raise SystemExit(f"Choose from {', '.join(benchmarks)}, not {', '.join(unknown)}")
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}, NumPy {np.__version__}")
    for name in sys.argv[1:] or benchmarks:
        with tempfile.TemporaryDirectory() as scratch:
            benchmarks[name](Path(scratch))
