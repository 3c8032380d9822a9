"""Thirty labs marked by ``bluecrab mark``, against running them one after another."""

import sys

import nbformat
import pandas as pd
from timing import BLUECRAB, measure, report

from bluecrab.chapters import CHAPTERS
from bluecrab.labs._write import notebook

LABS = 30
ONE_AFTER_ANOTHER = """
import pathlib, nbclient, nbformat
for path in sorted(pathlib.Path("handed-in").glob("*.ipynb")):
    nbclient.execute(nbformat.read(path, 4), allow_errors=True, timeout=300)
"""


def run(folder):
    (folder / "handed-in").mkdir()
    for seed in range(LABS):
        solved = notebook(CHAPTERS[seed % len(CHAPTERS)], seed, solutions=True)
        nbformat.write(solved, folder / f"handed-in/{seed}.ipynb")
    # One round is enough, since each side is already the sum of thirty runs.
    marking, peak = measure([*BLUECRAB, "mark", "handed-in", "--out", "marks"], folder)
    plain, _ = measure([sys.executable, "-c", ONE_AFTER_ANOTHER], folder)
    marks = pd.read_csv(folder / "marks/marks.csv")
    if len(marks) != LABS or not (marks["right"] == marks["exercises"]).all():
        raise SystemExit(f"Solved labs did not get full marks:\n{marks.to_string()}")
    report(f"Marking {LABS} labs over running them one after another", [(marking, plain)])
    print(f"  Marking peaks at {peak:.2f} GB")
