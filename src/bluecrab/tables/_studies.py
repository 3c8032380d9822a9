"""Build a tagging study from a recovery matrix, a MARK file, or tag-by-tag records."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd

from bluecrab.errors import InputError
from bluecrab.numeric import Floats, Ints, floats
from bluecrab.survival import Study, year_in
from bluecrab.tables._animals import one_recovery_each
from bluecrab.tables._cells import LAYOUT, File, code, squash
from bluecrab.tables._columns import Schema
from bluecrab.tables._doubts import review
from bluecrab.tables._mark import limit_periods, read_inp
from bluecrab.tables._reader import read_table
from bluecrab.tables._schema import SCHEMAS
from bluecrab.tables._table import Report, Table
from bluecrab.tables._values import MONTHS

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
    """R puts an X before a header that starts with a digit, and a spreadsheet may write 2,002."""
    label = re.sub(r"^([12])[,. '’]([0189]\d\d)$", r"\1\2", label)
    return code(re.sub(r"^X(?=\d{4})", "", label, flags=re.I))


def _check_periods(table: Table) -> None:
    frame = table.frame
    limit_periods(table.file, len(frame))
    frame["period"] = frame["period"].map(period_label, na_action="ignore")
    for name in ("season", "months", "start", "end"):
        table.complete(name, "must be filled in, as it is in other rows")
    if {"start", "end"} <= set(frame):
        table.reject(frame["end"] < frame["start"], "end", "is before the period's start")
        why = "is not after the end of the period above it"
        table.reject(frame["start"] <= frame["end"].shift(), "start", why)
        if "months" in frame:
            by_dates = frame["start"].diff().shift(-1).dt.days / _DAYS_PER_MONTH
            why = "is far from the time between this start and the next. Correct one"
            table.query(frame.index[(frame["months"] / by_dates - 1).abs() > 0.5], "months", why)


def _years_in(labels: Iterable[object]) -> Floats:
    return floats([year_in(period_label(str(label))) or np.nan for label in labels])


def _places_by_year(cohorts: pd.Series, periods: list[str]) -> Ints:
    """Each cohort's years after the first, if cohorts and periods are named by year; else zeros."""
    first, second = _years_in(cohorts), _years_in(periods)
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


def _misplaced(table: Table, start: Ints, labels: list[str]) -> bool:
    """Blame the cohorts whose first count is not as far from their year as most cohorts' is."""
    cohorts, periods = _years_in(table.frame["cohort"]), _years_in(labels)
    lag = periods[start] - cohorts
    if np.isnan(lag).any() or (np.diff(periods) != 1).any():
        return False
    usual = max(lag, key=list(lag).count)
    homeless = ~np.isin(cohorts + usual, periods) & (np.diff(start) <= 0).any()
    why = "has no column of its own, for the period of its release. Add it, or delete the row"
    table.reject(homeless, "cohort", why)
    if table.frame["cohort"].str.fullmatch(r"\d{4}").all():
        why = "has its first count in the wrong year, to judge by the other cohorts"
        table.reject((lag != usual) & (np.diff(start, prepend=-1) > 0), "cohort", why)
    return bool(homeless.any())


def _doubt_counts(table: Table, counts: Floats) -> None:
    steps = np.diff(counts)
    steps = steps[np.isfinite(steps)]
    if len(steps) >= 3 and (steps >= 0).all() and (steps > 0).mean() > 0.5:
        why = "no count ever falls. If these are running totals, give each period's own"
        table.doubt(f"the rising counts up to {table.frame.columns[-1]}", why)


def _doubt_last_period(name: str, file: str, counts: _Counts, report: Report) -> None:
    """Returns that have not been entered yet look like the death of every tagged animal."""
    back = counts.recoveries
    if len(back) < 2 or len(back) < back.shape[1]:  # there is no release in the last period
        return
    name = f"recoveries_{name}: the missing returns of {counts.periods[-1]}"
    if not back[:, -1].any() and back[:, -2].sum() >= 30:
        report.notes.append(
            f"{file}: the last period has a release and no recoveries at all. If its tags are not "
            "in yet, leave out that period and its cohort"
        )
    elif not back[:-1, -1].any() and back[:-2, -2].sum() >= 20 and counts.released[-2]:
        why = (
            "in the last period, only that period's own tags came back, which gives a survival "
            "of 0. Check that the returns of the older cohorts have been entered"
        )
        report.doubt(name, file, why)


def _from_matrix(table: Table) -> _Counts:
    frame = table.frame
    frame["cohort"] = frame["cohort"].map(period_label, na_action="ignore")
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
    explained = _misplaced(table, start, labels)
    _doubt_counts(table, np.where(np.arange(len(labels)) < start[:, None], np.nan, counts))
    for place, label in enumerate(labels):
        gap = ~filled[:, place] & (start <= place)
        table.reject(gap, label, "comes after release. Write 0 if no tags were recovered")
    for row in np.flatnonzero((start[1:] <= start[:-1]) & (not explained)) + 1:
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


def _join_returns(tags: Table, returns: Table) -> None:
    """Give each release of a tag the first of its reports, up to the day of its next release."""
    returns.refer("tag", tags, "tag")
    reports, days = returns.frame, tags.frame.groupby("tag")["release_date"].min()
    early = reports["recapture_date"] < days.reindex(reports["tag"]).to_numpy()
    returns.reject(early, "recapture_date", f"is before the tag's release in {tags.file}")
    releases = tags.frame[["tag", "release_date"]].dropna().reset_index(names="row")
    pairs = releases.merge(reports[["tag", "recapture_date"]].reset_index(names="report"))
    out = pairs["release_date"] < pairs["recapture_date"]
    out |= (pairs["release_date"] == days.reindex(pairs["tag"]).to_numpy()) & (
        pairs["release_date"] == pairs["recapture_date"]
    )
    pairs = pairs[out].sort_values("release_date").drop_duplicates("report", keep="last")
    if repeats := pairs["row"].duplicated().sum():
        returns.note(f"{repeats} rows are a tag's later recaptures, and are not used")
    joined = pairs.groupby("row")["recapture_date"].min().reindex(tags.frame.index)
    own = tags.frame.get("recapture_date", joined)
    tags.frame["recapture_date"] = own.where(joined.isna() | (own < joined), joined)


def _check_reuse(tags: Table) -> None:
    """A tag that goes out again counts as a new one, but only once it has come back."""
    frame = tags.frame.dropna(subset=["tag", "release_date"]).sort_values("release_date")
    frame = frame.drop_duplicates(["tag", "release_date"])  # these are refused already
    before = frame.assign(row=frame.index).groupby("tag").shift().dropna(subset="row")
    unread = [row for row, column in tags.bad if column == "recapture_date"]
    free = before["recapture_date"] <= frame["release_date"][before.index]
    rows = before.loc[~free & ~before["row"].isin(unread), "row"].astype(int).sort_index()
    why = "repeats the tag of " + rows.map(tags.place).astype(str) + ", which was still at large"
    tags.reject(tags.frame.index.isin(rows.index), "tag", why)
    if free.any():
        tags.note(f"{free.sum():,} releases are of tags that had come back, and count as new ones")


def _years_as_periods(tags: Table) -> Table:
    """A period for each year from the first release to the last record."""
    month, released = tags.rules.year_starts, tags.frame["release_date"]
    days = pd.concat([released, tags.frame["recapture_date"]]).dropna()
    years = days.dt.year - (days.dt.month < month)
    span = range(years.min(), years.max() + 1) if len(years) else range(2000, 2001)
    limit_periods(tags.file, len(span))
    start = pd.Series([pd.Timestamp(year, month, 1) for year in span])
    end = start + pd.DateOffset(years=1) - pd.Timedelta(days=1)
    middle = start + (end - start) / 2
    frame = pd.DataFrame({"period": middle.dt.year.astype(str), "start": start, "end": end})
    kind = "calendar years" if month == 1 else f"years from 1 {MONTHS[month - 1].title()}"
    tags.note(f"there is no table of periods, so the periods are {kind}")
    if ((released.dt.month - month) % 12).median() >= 6:
        tags.doubt(
            f"the late releases up to {released.max().year}",
            f"most tags are released in the second half of their period ({kind}), but the models "
            "take them to be released at its start. Give the month in which tagging begins as "
            f"year_starts in {LAYOUT}, or add a table of periods",
        )
    return replace(tags, frame=frame, bad=set(), damaged=set())


def _read(file: File, report: Report, schema: Schema | None = None) -> Table:
    table = read_table(file, [schema or SCHEMAS[file.table]], report)
    review(table)
    return table


def _read_tags(files: dict[str, File], report: Report) -> Table:
    if "returns" not in files:
        return _read(files["tags"], report)
    columns = tuple(replace(c, optional=c.optional or c.blank) for c in SCHEMAS["tags"].columns)
    tags = _read(files["tags"], report, replace(SCHEMAS["tags"], columns=columns))
    _join_returns(tags, _read(files["returns"], report))
    return tags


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
        known = periods.frame.set_index(periods.frame["period"].map(squash))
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
        periods = _read(files["periods"], report)
        _check_periods(periods)
    file = files.get("recoveries") or files["tags"]
    if "tags" in files:
        tags = _read_tags(files, report)
        one_recovery_each(tags, by_calendar=not periods and tags.rules.year_starts == 1)
        _check_reuse(tags)
        periods = periods or _years_as_periods(tags)
        counts = {file.study: _from_tags(tags, periods)}
    elif file.path.suffix.lower() == ".inp":
        counts = _from_mark(file, periods, report)
    else:
        counts = {file.study: _from_matrix(_read(file, report))}
    if len(report.problems) > before:
        return {}
    for name, part in counts.items():
        _doubt_last_period(name, file.name, part, report)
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
            starts=list(times["start"]) if "start" in times else None,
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
