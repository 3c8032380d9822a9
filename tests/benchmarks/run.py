"""Measure speed as ratios within one run: python run.py [the names of some benchmarks]."""

import compileall
import os
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
from timing import BLUECRAB, ROUNDS, measure, report, survey_tables

from bluecrab import survival
from bluecrab.survival._design import cells
from bluecrab.survival._resample import refits
from bluecrab.tables import Data

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
REPORTING = 0.39  # at which the winter tags agree with the published u
FACTS = "[parameters]\ndredge_width_m = 1.83\nadult_width_mm = 60\nnatural_mortality = 0.375\n"


def against_tmb(folder, name, result, fit, start, replicates):
    """Time a result's bootstrap against TMB's refits of the same simulated studies."""
    chunks = refits(fit._design.likelihood, fit._theta, replicates, 1)
    matrices = np.zeros((replicates, *fit.study.recoveries.shape))
    matrices[:, *cells(fit.study)] = np.hstack([counts for counts, _ in chunks]).T
    np.savetxt(folder / "counts.txt", matrices.reshape(replicates, -1), fmt="%.1f")
    np.savetxt(folder / "released.txt", fit.study.released)
    np.savetxt(folder / "start.txt", start["estimate"])
    shutil.copy(HERE / f"{name}.cpp", folder)
    command, pairs = ["Rscript", HERE / "refit.R", name, str(REPORTING)], []
    for _ in range(5):
        said = subprocess.check_output(command, cwd=folder, stderr=subprocess.STDOUT)
        began = time.perf_counter()
        ours = result.bootstrap(replicates, rng=1).estimates.to_numpy()
        seconds = float(said.split()[-1]), time.perf_counter() - began
        pairs.append([1e6 * s / replicates for s in seconds])
    report(f"TMB over bluecrab, {fit.model}", pairs, "microseconds a replicate")
    gap = np.abs(np.loadtxt(folder / "fits.txt") - ours).max()
    print(f"  They differ by at most {gap:.1g}; {(ours == 0).any(1).mean():.2%} have a rate of 0")


def bootstrap(folder, replicates=20_000):
    if not shutil.which("Rscript"):
        raise SystemExit("This benchmark needs R and TMB: apt-get install r-cran-tmb g++ make")
    study = Data().studies["winter"]
    fit = survival.fit(study, survival="time", recovery="constant")
    against_tmb(folder, "brownie", fit, fit, fit.estimates(), replicates)
    rates = survival.instantaneous(survival.compare(study, method="paper"), REPORTING)
    against_tmb(folder, "instantaneous", rates, rates._fit, rates.estimates, replicates)
    tracemalloc.start()
    fit.bootstrap(1_000_000, rng=1)
    print(f"  A million replicates peak at {tracemalloc.get_traced_memory()[1] / 1e6:.0f} MB")
    tracemalloc.stop()


def build(folder):
    """A cold build of this book against plain Jupyter Book's, with the same libraries."""
    shutil.copytree(ROOT / "book", folder / "book")
    for name in ("_config.yml", "_toc.yml"):
        shutil.copy(ROOT / name, folder)

    def cold(*command):
        shutil.rmtree(folder / "_build", ignore_errors=True)
        # Not by ``measure``, whose watch on memory takes time from the cores being compared.
        start = time.perf_counter()
        subprocess.run(command, capture_output=True, check=True, cwd=folder)
        return time.perf_counter() - start

    plain = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
    compileall.compile_dir(ROOT / "src", quiet=1)  # so that neither is timed compiling it
    pairs = [(cold(*BLUECRAB, "build"), cold(*plain, "build", ".")) for _ in range(ROUNDS)]
    report("A cold build over plain Jupyter Book's", pairs)


def survey(folder):
    for name, stations in (("real", 1400), ("tenfold", 14_000)):
        (folder / name).mkdir()
        (folder / name / "bluecrab.toml").write_text(FACTS)
        for table, frame in survey_tables(stations).items():
            frame.to_csv(folder / name / f"{table}.csv", index=False)
    runs = [
        [
            measure([*BLUECRAB, "run", "dredge", "--data", name], folder)
            for name in ("tenfold", "real")
        ]
        for _ in range(ROUNDS)
    ]
    report("Ten times the survey over its real size", [(big[0], real[0]) for big, real in runs])
    print(f"  Ten times the survey peaks at {max(big[1] for big, _ in runs):.2f} GB")


def long_study(folder, size):
    """Yearly tags with the crab's rates, and a u for every year."""
    folder.mkdir()
    years = 1900 + np.arange(size)
    study = survival.simulate([600] * size, S=0.08, f=0.24, rng=1)
    table = study.table().set_axis(["cohort", "released", *years], axis=1)
    table.to_csv(folder / "recoveries_x.csv", index=False)
    pd.DataFrame({"year": years, "u": 0.6}).to_csv(folder / "exploitation.csv", index=False)
    return folder


def periods(folder):
    data = {size: long_study(folder / str(size), size) for size in (10, 100, 200)}
    for chapter in ("survival", "synthesis"):
        runs = [
            {n: measure([*BLUECRAB, "run", chapter, "--data", data[n]], folder) for n in data}
            for _ in range(ROUNDS)
        ]
        for size in (100, 200):
            report(f"{chapter}, {size} periods over 10", [(r[size][0], r[10][0]) for r in runs])
            print(f"  It peaks at {max(run[size][1] for run in runs):.2f} GB")


if __name__ == "__main__":
    benchmarks = {f.__name__: f for f in (bootstrap, build, survey, periods)}
    for path in sorted(HERE.glob("*.py")):  # each other file here is a benchmark too
        if path.stem not in ("run", "timing"):
            benchmarks[path.stem] = import_module(path.stem).run
    if unknown := set(sys.argv[1:]) - set(benchmarks):
        raise SystemExit(f"Choose from {', '.join(benchmarks)}, not {', '.join(unknown)}")
    print(f"{os.cpu_count()} cores, Python {sys.version.split()[0]}, NumPy {np.__version__}")
    for name in sys.argv[1:] or benchmarks:
        with tempfile.TemporaryDirectory() as scratch:
            benchmarks[name](Path(scratch))
