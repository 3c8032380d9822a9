"""Simulated worlds in which the book's intervals are tried.

Each public module has a list ``WORLDS``, and a stored table of the same name in
``data/intervals``. A generator shares no code with the estimator that it feeds.
"""

import pkgutil
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

import numpy as np
import pandas as pd
from support import ROOT

STORED = ROOT / "data" / "intervals"
BLOCK = 20  # studies that share a seed


@dataclass(frozen=True)
class World:
    """``trial(rng, n)`` simulates and analyses ``n`` studies.

    It returns a row for each study and method: ``method, truth, estimate, lower, upper``, and
    ``warned``, whether the library warned of it. A result that is left out is NaN. ``excuse`` says
    why the default need not cover 93% to 97% here: it comes "near" (90% or more), it is "withheld"
    in 80% of studies or more, or the failure is an "assumption" that no data show.
    Worlds with the same ``seed`` draw the same random numbers, so they can share their studies.
    """

    estimate: str
    name: str
    trial: Callable
    default: str
    studies: int = 1000
    excuse: str = ""
    seed: str = ""

    @property
    def title(self):
        return f"{self.estimate}: {self.name}"


def names():
    modules = (module.name for module in pkgutil.iter_modules(__path__))
    return [name for name in modules if not name.startswith(("_", "test_"))]


def worlds(name):
    return import_module(f"worlds.{name}").WORLDS


def stored(name):
    """The stored rows of each world in a table, by the world's title."""
    if not (path := STORED / f"{name}.csv").exists():
        return {}
    table = pd.read_csv(path)
    return dict(list(table.groupby(table["estimate"] + ": " + table["world"])))


def block(world, number):
    seed = world.seed or f"{world.estimate} {world.name}"
    return world.trial(np.random.default_rng([zlib.crc32(seed.encode()), number]), BLOCK)


def scores(rows):
    """The share ``withheld``, and the scores of the rest. Each _se is a Monte Carlo error.

    The bias and the median width are shares of the truth.
    """
    given = rows.dropna(subset=["estimate", "lower", "upper"])
    error = (given["estimate"] / given["truth"] - 1).replace([np.inf, -np.inf], np.nan)
    held = (given["lower"] <= given["truth"]) & (given["truth"] <= given["upper"])
    return {
        "studies": len(rows),
        "withheld": 1 - len(given) / len(rows),
        "bias": error.mean(),
        "bias_se": error.sem(),
        "coverage": held.mean(),
        "coverage_se": held.sem(),
        "warned": rows["warned"].mean(),
        "width": ((given["upper"] - given["lower"]) / given["truth"].abs()).median(),
    }


def measure(world, studies=None):
    """A row for each method, with its :func:`scores`."""
    blocks = range(max((studies or world.studies) // BLOCK, 1))
    rows = pd.concat([block(world, number) for number in blocks], ignore_index=True)
    return pd.DataFrame(
        {"estimate": world.estimate, "world": world.name, "method": method, **scores(part)}
        for method, part in rows.groupby("method", sort=False)
    )
