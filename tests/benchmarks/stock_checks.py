"""How the time of the stock model's checks grows with the length of the series."""

import sys
import time
import warnings
from pathlib import Path

import numpy as np
from timing import ROUNDS, report

from bluecrab import stock, what_if


def seconds(series):
    start = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        fit = stock.assess(series)
    for check in (stock.correlation, stock.retrospective, stock.profile, stock.hindcast):
        check(fit)
    what_if.natural_mortality(fit)
    return time.process_time() - start


def run(folder):
    sys.path.append(str(Path(__file__).parents[1]))
    from worlds.stock import simulate

    long, short = (simulate(np.random.default_rng(1), years=years) for years in (300, 30))
    pairs = [(seconds(long), seconds(short)) for _ in range(ROUNDS)]
    report("The stock model and its checks, 300 years over 30", pairs)
