"""Build a tagging study from a recovery matrix, a MARK file, or tag-by-tag records."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from bluecrab._estimators.numeric import Floats, Ints, floats
from bluecrab.errors import InputError
from bluecrab.survival import Study, year_in
from bluecrab.tables._cells import File, squash
from bluecrab.tables._mark import limit_periods, read_inp
from bluecrab.tables._reader import read_table
from bluecrab.tables._schema import SCHEMAS
from bluecrab.tables._table import Report, Table
from bluecrab.tables._values import code

_DAYS_PER_MONTH = 365.25 / 12


@dataclass(frozen=True)
class _Counts:
    released: Floats
    recoveries: Floats
    periods: list[str]
    cohorts: list[str] | None = None


def _from_first_release(released: Floats, recoveries: Floats, periods: list[str]) -> _Counts:
    """Earlier periods have no tags at large, and later cohorts no tags."""
    cohorts = np.flatnonzero(released)
    first, end = (cohorts[0], cohorts[-1] + 1) if cohorts.size else (0, 1)
    return _Counts(released[first:end], recoveries[first:end, first:], periods[first:])


def period_label(label: str) -> str:
    """R puts an X before a header that starts with a digit."""
    return code(re.sub(r"^X(?=\d{4})", "", label, flags=re.I))


def _check_periods(table: Table) -> None:
    frame = table.frame
    limit_periods(table.file, len(frame))
    for name in ("season", "months", "start", "end"):
        table.complete(name, "must be filled in, as it is in other rows")
    if {"start", "end"} <= set(frame):
        table.reject(frame["end"] < frame["start"], "end", "is before the period's start")
        why = "is not after the end of the period above it"
        table.reject(frame["start"] <= frame["end"].shift(), "start", why)


def _places_by_year(cohorts: pd.Series, periods: list[str]) -> Ints:
    """Each cohort's years after the first, if cohorts and periods are named by year; else zeros."""
    first, second = (floats([year_in(str(x)) or np.nan for x in xs]) for xs in (cohorts, periods))
    named = np.isfinite(first).all() and (np.diff(second) == 1).all()
    return np.asarray(first - first[0] if named else np.zeros(len(first)), dtype=int)


def _places_after_zeros(counts: Floats, dated: Ints) -> Ints | None:
    """Where the cohorts start if zeros stand for blanks: by their years, else on the diagonal."""
    cohorts, periods = counts.shape
    for places in (dated, np.arange(cohorts)):
        in_order = (np.diff(places) > 0).all() and places[-1] < periods
        if in_order and not counts[np.arange(periods) < places[:, None]].any():
            return places
    return None


def _from_matrix(table: Table) -> _Counts:
    frame = table.frame
    labels = [name for name in frame.columns if name not in ("cohort", "released")]
    limit_periods(table.file, len(labels))
    counts = floats(frame[labels])
    filled = np.isfinite(counts) | [[(row, c) in table.bad for c in labels] for row in frame.index]
    dated = _places_by_year(frame["cohort"], labels)
    start = filled.argmax(axis=1)
    no_blanks = len(frame) > 1 and filled.all()
    if no_blanks and (places := _places_after_zeros(counts, dated)) is not None:
        start, first = places, ", ".join(labels[place] for place in places)
        table.note(f"zeros stand before release, so the releases are taken to be in {first}")
    if frame["cohort"].str.fullmatch(r"\d{4}").all() and dated.any():
        why = "has its first count in the wrong year, to judge by the first cohort"
        table.reject((start - start[0] != dated) & (np.diff(start, prepend=-1) > 0), "cohort", why)
    for place, label in enumerate(labels):
        gap = ~filled[:, place] & (start <= place)
        table.reject(gap, label, "comes after release. Write 0 if no tags were recovered")
    for row in np.flatnonzero(start[1:] <= start[:-1]) + 1:
        why = "is not later than the release of the cohort above. Leave it blank before release"
        table.reject(np.arange(len(frame)) == row, labels[start[row]], why)
    total = frame[labels].sum(axis=1).astype(int)
    fewer = "is fewer than the " + total.astype(str) + " tags recovered"
    table.reject(total > frame["released"], "released", fewer)
    # A period with no release is a cohort of no tags.
    released, recoveries = np.zeros(start.max() + 1), np.zeros((start.max() + 1, len(labels)))
    released[start], recoveries[start] = frame["released"], np.nan_to_num(counts)
    names = dict(zip(start, frame["cohort"], strict=True))
    cohorts = [names.get(place, "") for place in range(len(released))]
    return _Counts(released, recoveries, list(map(period_label, labels)), cohorts)


def _from_tags(tags: Table, periods: Table) -> _Counts:
    if not {"start", "end"} <= set(periods.frame):
        raise InputError(f"{periods.file} needs the columns start and end, to place {tags.file}")
    released, back = tags.frame["release_date"], tags.frame["recapture_date"]
    tags.reject(back < released, "recapture_date", "is before the tag's release")
    size = len(periods.frame)
    cohort, period = np.full((2, len(released)), -1)
    for place, (start, end) in enumerate(periods.frame[["start", "end"]].itertuples(index=False)):
        cohort[released.between(start, end)], period[back.between(start, end)] = place, place
    after = back > periods.frame["end"].max()
    if not periods.bad:
        why = f"is in no period of {periods.file}"
        tags.reject(cohort < 0, "release_date", why)
        tags.reject((period < 0) & back.notna() & ~after, "recapture_date", why)
    if after.any():
        tags.note(f"{after.sum()} recaptures after the last period count as never recovered")
    recoveries = np.zeros((size, size))
    np.add.at(recoveries, (cohort[period >= 0], period[period >= 0]), 1)
    numbers = floats(np.bincount(cohort[cohort >= 0], minlength=size))
    return _from_first_release(numbers, recoveries, list(periods.frame["period"]))


def _from_mark(file: File, periods: Table | None, report: Report) -> dict[str, _Counts]:
    groups = {}
    for group, (released, recoveries) in read_inp(file.path, report).items():
        size = recoveries.shape[1]
        labels = [str(number + 1) for number in range(size)]
        if periods is not None and len(labels := list(periods.frame["period"])) != size:
            raise InputError(f"{periods.file} has {len(labels)} periods; {file.name} has {size}")
        groups[group] = _from_first_release(released, recoveries, labels)
    if len(groups) == 1:
        return {file.study: groups.popitem()[1]}
    studies = {f"{file.study}_{group}": counts for group, counts in groups.items()}
    report.notes.append(f"{file.name}: each of its groups is a study: {', '.join(studies)}")
    return studies


def _timetable(file: str, labels: list[str], periods: Table | None) -> pd.DataFrame:
    """The season, months and year of each of the study's periods, where they are known."""
    table = pd.DataFrame(index=labels)
    if periods is not None:
        known = periods.frame.set_index(periods.frame["period"].map(period_label).map(squash))
        if unlisted := [label for label in labels if squash(label) not in known.index]:
            why = f"it is not in {periods.file}"
            raise InputError(*(f"{file}, column {label}: {why}" for label in unlisted))
        table = known.loc[[squash(label) for label in labels]].set_axis(labels)
    years = pd.Series([year_in(label) for label in labels], index=labels, dtype=float)
    if {"start", "end"} <= set(table):
        length = table["end"] - table["start"]
        years = years.fillna((table["start"] + length / 2).dt.year)
        # Crabs die between fishing seasons too, so S runs from one start to the next.
        gap = (table["start"].shift(-1) - table["end"]).dt.days.ffill().fillna(1)
        table["months"] = table.get("months", (length.dt.days + gap) / _DAYS_PER_MONTH)
    return table.assign(year=years)


def read_studies(files: dict[str, File], report: Report) -> dict[str, Study]:
    """The study in these files, or one for each group of a MARK file; none after a problem."""
    before, periods = len(report.problems), None
    if "periods" in files:
        periods = read_table(files["periods"], [SCHEMAS["periods"]], report)
        _check_periods(periods)
    file = files.get("recoveries") or files["tags"]
    if "tags" in files and periods is not None:
        counts = {file.study: _from_tags(read_table(file, [SCHEMAS["tags"]], report), periods)}
    elif file.path.suffix.lower() == ".inp":
        counts = _from_mark(file, periods, report)
    else:
        counts = {file.study: _from_matrix(read_table(file, [SCHEMAS["recoveries"]], report))}
    if len(report.problems) > before:
        return {}
    return {name: _study(file.name, part, periods) for name, part in counts.items()}


def _study(file: str, counts: _Counts, periods: Table | None) -> Study:
    times = _timetable(file, counts.periods, periods)
    try:
        study = Study(
            counts.released,
            counts.recoveries,
            periods=counts.periods,
            cohorts=counts.cohorts,
            seasons=list(times["season"]) if "season" in times else None,
            months=times.get("months"),
            years=[None if np.isnan(year) else int(year) for year in times["year"]],
        )
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    for label, (a, b) in zip(study.periods[1:], pairwise(study.years), strict=True):
        if study.annual and a and b and b != a + 1:
            raise InputError(
                f"{file}, column {label}: {b} does not follow {a}. Give every year a period, "
                "in order. If periods are not years, give their months in a periods table"
            )
    return study
