"""A tagging study's releases and recoveries, checked."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import groupby

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from bluecrab.errors import InputError, warn
from bluecrab.numeric import Floats, floats, positive
from bluecrab.summary import Result

MAX_PERIODS = 200


def year_in(label: str) -> int | None:
    """The year that a label names. ``2001-02`` and ``2001/2002`` name two, and so give none."""
    years = set(re.findall(r"(?<!\d)(?:1[89]|2[01])\d\d(?!\d)", label))
    if len(years) != 1 or re.search(r"\d{4}\s*[-–/]\s*\d\d(?![\d/-])", label):
        return None
    return int(years.pop())


def _even_months(seasons: Sequence[str]) -> Floats:
    """Seasons share a year equally, and periods that follow each other in one share its months."""
    names = set(seasons)
    runs = [(season, len(list(run))) for season, run in groupby(seasons)]
    longest = {name: max(length for season, length in runs if season == name) for name in names}
    return floats([12 / len(names) / longest[s] if len(names) > 1 else 12 for s in seasons])


def _counts(name: str, values: ArrayLike, dimensions: int) -> Floats:
    array = positive(name, values, or_zero=True).copy()
    if array.ndim != dimensions or not array.size:
        raise InputError(f"{name} must have {dimensions} dimension(s) and not be empty")
    if (array % 1).any():
        raise InputError(f"{name} must be whole numbers, not {array[array % 1 > 0][0]:g}")
    array.flags.writeable = False
    return array


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Study(Result):
    """Tags released and recovered. Cohort i is released at the start of period i.

    Parameters
    ----------
    released
        Tags released in each cohort; 0 for a period with no release.
    recoveries
        Cohorts × periods, with zeros before release. There may be more periods than cohorts.
    periods, cohorts
        Labels. They default to 1, 2, 3 and so on.
    seasons
        Each period's season, for the seasonal models.
    months
        Each period's length. Without it, each season is an equal part of a year, and a period
        with no season is a year.
    years
        The year that each period belongs to. It defaults to the year in the period's label.
    starts
        Each period's first day, if it is known. No estimate uses it.

    Examples
    --------
    >>> from bluecrab import survival
    >>> study = survival.Study([388, 343], [[57, 5], [0, 71]], periods=["2002", "2003"])
    >>> study.years
    (2002, 2003)
    """

    released: Floats
    recoveries: Floats
    periods: tuple[str, ...]
    cohorts: tuple[str, ...]
    seasons: tuple[str, ...] | None
    months: Floats
    years: tuple[int | None, ...]
    starts: tuple[date, ...] | None

    def __init__(
        self,
        released: ArrayLike,
        recoveries: ArrayLike,
        *,
        periods: Sequence[object] | None = None,
        cohorts: Sequence[object] | None = None,
        seasons: Sequence[str] | None = None,
        months: ArrayLike | None = None,
        years: Sequence[int | None] | None = None,
        starts: Sequence[date] | None = None,
    ) -> None:
        tags, counts = _counts("released", released, 1), _counts("recoveries", recoveries, 2)
        rows, columns = counts.shape
        labels = tuple(map(str, range(1, columns + 1) if periods is None else periods))
        even = np.full(columns, 12.0) if seasons is None else _even_months(seasons)
        # The dataclass is frozen, so its fields are set through the instance's dictionary.
        vars(self).update(
            released=tags,
            recoveries=counts,
            periods=labels,
            cohorts=labels[:rows] if cohorts is None else tuple(map(str, cohorts)),
            seasons=None if seasons is None else tuple(seasons),
            months=even if months is None else np.atleast_1d(positive("months", months)),
            years=tuple(map(year_in, labels) if years is None else years),
            starts=None if starts is None else tuple(starts),
        )
        self._check()

    def _check(self) -> None:
        rows, columns = self.recoveries.shape
        if not rows <= columns <= MAX_PERIODS:
            raise InputError(
                f"recoveries has {rows} cohorts and {columns} periods: it needs at least a "
                f"period for each cohort, and can have at most {MAX_PERIODS}"
            )
        for name in ("periods", "seasons", "months", "years", "released", "cohorts"):
            values, size = getattr(self, name), rows if name in ("released", "cohorts") else columns
            if values is not None and len(values) != size:
                raise InputError(f"{name} has {len(values)} entries, but recoveries needs {size}")
        if len(set(self.periods)) < columns:
            raise InputError("periods must not repeat a label")
        if not self.released[0]:
            raise InputError("released must start with a cohort of at least one tag")
        for row, label in enumerate(self.cohorts):
            if self.recoveries[row, :row].any():
                raise InputError(f"recoveries has cohort {label} recovered before its release")
            if self.recoveries[row].sum() > self.released[row]:
                raise InputError(f"recoveries has more of cohort {label} than were released")

    @property
    def annual(self) -> bool:
        """Whether every period is a year long, to within a month."""
        return bool(np.allclose(self.months, 12, atol=1, rtol=0))

    @property
    def monthly(self) -> bool:
        """Whether S is a monthly rate, as it is for seasons and for periods of unequal length."""
        unequal = np.ptp(self.months) > 0.02 * self.months.mean()
        return self.seasons is not None or bool(unequal and not self.annual)

    @property
    def unit(self) -> str:
        """Whether S is measured over a ``month``, a ``year`` or a ``period``."""
        return "month" if self.monthly else "year" if self.annual else "period"

    def _summary(self) -> tuple[str, pd.DataFrame]:
        released, back = self.released.sum(), self.recoveries.sum()
        return f"Of {released:,.0f} tags, {back:,.0f} came back.", self.table()

    def table(self) -> pd.DataFrame:
        """The recovery matrix as it is printed, blank before release."""
        before = np.tril(np.ones(self.recoveries.shape, bool), -1)
        frame = pd.DataFrame(np.where(before, np.nan, self.recoveries), columns=list(self.periods))
        labels = pd.DataFrame({"cohort": self.cohorts, "released": self.released.astype(int)})
        return pd.concat([labels, frame.astype("Int64")], axis=1)[self.released > 0]

    def without_late(self, years: float = 3) -> "Study":
        """The study with no recoveries in periods that start ``years`` or more after release."""
        start = floats(np.cumsum(self.months) - self.months)
        elapsed = start - start[: len(self.released), None]
        late = elapsed > 12 * float(positive("years", years)) - (6 if self.annual else 0.5)
        return replace(self, recoveries=np.where(late, 0, self.recoveries))


def year_runs(study: Study) -> list[list[int]]:
    """The places of the periods, in runs that each end once a year has passed."""
    runs: list[list[int]] = []
    for place in range(len(study.periods)):
        if not runs or study.annual or study.months[runs[-1]].sum() > 11.5:
            runs.append([])
        runs[-1].append(place)
    return runs


def without_empty_end(*studies: Study) -> list[Study]:
    """Studies of the same periods without the last ones, if no tag was released or recovered then.

    Such columns are years still to come, or years in which nobody looked. Two periods are
    always kept, since with fewer there is no S.
    """
    used = [np.flatnonzero(x) for s in studies for x in (s.released, s.recoveries.any(axis=0))]
    end, periods = max(int(np.concatenate(used).max()) + 1, 2), studies[0].periods
    if end >= len(periods):
        return list(studies)
    warn(
        f"No tags were released or recovered in {', '.join(periods[end:])}, so the study "
        f"is taken to end with {periods[end - 1]}."
    )

    def cut(study: Study) -> Study:
        fields = {name: values[:end] for name, values in vars(study).items() if values is not None}
        fields.update(recoveries=study.recoveries[:end, :end])
        return Study(**fields)

    return list(map(cut, studies))


def covariates_of(study: Study, table: pd.DataFrame) -> pd.DataFrame:
    """The covariates of a table with a column ``period``, in a row for each period of the study."""
    if "period" not in table or len(table.columns) < 2:
        raise InputError("covariates must have a column period, and a column for each covariate")
    labels = table["period"].astype(str)
    if labels.duplicated().any():
        raise InputError(f"covariates has the period {labels[labels.duplicated()].iloc[0]} twice")
    values = table.drop(columns="period").set_axis(labels).reindex(list(study.periods))
    values = pd.DataFrame(values.apply(pd.to_numeric, errors="coerce"), dtype=float)
    for name, column in values.items():
        if len(missing := values.index[~np.isfinite(column)]):
            raise InputError(f"the covariate {name!r} has no number for {', '.join(missing)}")
        if column.nunique() < 2:
            raise InputError(f"the covariate {name!r} is the same in every period")
    return values
