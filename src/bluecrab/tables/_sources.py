"""Whose each table of a group is: published, simulated or the user's."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from bluecrab.bundle import PUBLISHED, SIMULATED
from bluecrab.survival import Study
from bluecrab.tables._cells import File, squash
from bluecrab.tables._groups import Content, in_group, read_group
from bluecrab.tables._names import identify
from bluecrab.tables._schema import ONLY_DRAWN
from bluecrab.tables._table import Report

BUNDLED = {"published": PUBLISHED, "simulated": SIMULATED}


@dataclass(frozen=True)
class Group:
    """Tables that are read together, each with its source."""

    files: list[File]
    content: Mapping[str, Content]
    sources: dict[str, str]
    bundled: bool


def chief(sources: str) -> str:
    """The one word for some ``sources``, which is that of the furthest from print."""
    return next((word for word in ("simulated", "yours") if word in sources), "published")


@cache
def _bundled_files(source: str) -> list[File]:
    paths = sorted(BUNDLED[source].glob("*.csv"))
    return [File(path, *table) for path in paths if (table := identify(path.stem))]


@cache
def bundled_group(group: str, source: str) -> Group | None:
    """The bundled tables of a ``group`` from one ``source``, or None if it has none."""
    report = Report()
    if not (files := in_group(_bundled_files(source), group)):
        return None
    content = read_group(group, files, report, reviewed=False)
    report.refuse()
    return Group(files, content, dict.fromkeys(content, source), bundled=True)


def _same(a: Content, b: Content | None) -> bool:
    """Whether two tables hold the same values, however their files were saved or sorted."""
    if isinstance(a, Study) and isinstance(b, Study):
        labels = [[list(map(squash, x or ())) for x in (s.periods, s.seasons)] for s in (a, b)]
        counts = np.array_equal(a.released, b.released) and np.array_equal(
            a.recoveries, b.recoveries
        )
        return counts and labels[0] == labels[1] and np.allclose(a.months, b.months, rtol=0.005)
    if isinstance(a, Study) or not isinstance(b, pd.DataFrame):
        return False
    if ONLY_DRAWN not in a:
        b = b.drop(columns=ONLY_DRAWN, errors="ignore")
    if len(a) != len(b):
        return False
    first, second = (t.rename(columns=squash).sort_index(axis=1) for t in (a, b))
    hashes = [np.sort(pd.util.hash_pandas_object(t, index=False)) for t in (first, second)]
    return first.columns.equals(second.columns) and np.array_equal(hashes[0], hashes[1])


def users_group(group: str, files: list[File], report: Report) -> Group:
    """A ``group`` from the user's ``files``. A copy of a bundled table keeps that one's source."""
    content = read_group(group, files, report)
    report.refuse()
    sources = dict.fromkeys(content, "yours")
    for source in BUNDLED:
        if original := bundled_group(group, source):
            sources |= {n: source for n, c in content.items() if _same(c, original.content.get(n))}
    if group != "tag returns" and "yours" in sources.values():
        for file in (file for file in files if sources[file.table] == "simulated"):
            why = (
                f"it is a copy of the simulated example, but other {group} files are yours, so "
                "the results would pass for real. Replace it with your own records"
            )
            report.doubt(f"{file.title}: the simulated example", file.name, why)
        sources = dict.fromkeys(content, "yours")
    return Group(files, content, sources, bundled=False)
