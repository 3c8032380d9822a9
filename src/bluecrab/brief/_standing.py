"""How one stock stands: which of a run's results are about it, and what follows from them.

Everything here is read from the chapters' result tables, so it agrees with the result files.
Nothing simulated is taken, and nothing of any other stock.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from bluecrab import dredge, survey
from bluecrab.tables import Data, in_use

Tables = Mapping[str, pd.DataFrame]
Unit = Literal["animals", "index", "per tow"]

FEMALES = "female_age1plus"
FEWEST_FOR_TREND = 6  # years; the Mann-Kendall test can hardly reach P < 0.05 with fewer
_COUNTS = "year season group estimate lower upper area_share basis"


def each_row(table: pd.DataFrame) -> list[Any]:
    """The rows of a ``table``, as named tuples."""
    return list(table.itertuples())


def bay_points() -> list[float]:
    """The Chesapeake's threshold and target, in millions of adult females."""
    return list(survey.reference_points(Data()).values())


def _trend(by_year: pd.Series) -> int | None:
    if len(by_year) < FEWEST_FOR_TREND:
        return None
    test = dredge.mann_kendall(by_year)
    return int(np.sign(test.Z)) if test.p_value < 0.05 else 0


def mortality_share(M: float) -> float:
    """The share that natural mortality ``M``, per year, would kill in a year with no fishing."""
    return float(-np.expm1(-M))


@dataclass(frozen=True)
class History:
    """One group's survey figures in one season.

    ``rows`` has a row for each year: year, estimate, lower, upper, area_share and basis.
    """

    group: str
    season: str
    rows: pd.DataFrame

    @cached_property
    def comparable(self) -> pd.DataFrame:
        """The years in which the whole area was sampled, or the last year if there is none."""
        whole = self.rows[~(self.rows["area_share"] < 1)]
        return whole if len(whole) else self.rows.tail(1)

    @property
    def now(self) -> Any:
        """The latest comparable year, as a named tuple."""
        return next(self.comparable.tail(1).itertuples())

    @property
    def before(self) -> Any:
        """The comparable year before :attr:`now`, or None."""
        return next(self.comparable.iloc[-2:-1].itertuples(), None)

    @property
    def change(self) -> float:
        """The change from :attr:`before`, as a fraction of it; NaN if it is zero or missing."""
        known = self.before and self.before.estimate > 0
        return float(self.now.estimate / self.before.estimate - 1) if known else np.nan

    @property
    def against_mean(self) -> float:
        """How far the latest year is above the mean of all years, as a fraction of that mean."""
        mean = self.comparable["estimate"].mean()
        return float(self.now.estimate / mean - 1) if mean else 0.0

    @property
    def limits_overlap(self) -> bool | None:
        """Whether the last two years' limits overlap; None unless both have limits."""
        last = self.comparable.tail(2)[["lower", "upper"]].dropna()
        return bool(last["lower"].max() <= last["upper"].min()) if len(last) == 2 else None

    @property
    def run(self) -> int:
        """How many surveys in a row, up to the latest, have moved the same way."""
        steps = np.sign(np.diff(self.comparable["estimate"]))[::-1]
        return int(np.cumprod(steps == steps[:1]).sum())

    @property
    def trend(self) -> int | None:
        """+1 or −1 for a trend over all years, else 0; None with too few years."""
        return _trend(self.comparable["estimate"])


@dataclass(frozen=True)
class Survey:
    """The figures from the table ``of``: survey_series or tows.

    ``figures`` has the columns of :class:`History`, with season and group. ``status`` is a table
    like ``stock_status.csv``, and ``points`` has its threshold and target, in animals.
    """

    of: str
    unit: Unit
    figures: pd.DataFrame
    status: pd.DataFrame
    points: dict[str, float]

    def history(self, group: str, season: str) -> History:
        """The figures of one ``group`` in one ``season``, which is blank if there are none."""
        rows = self.figures[(self.figures["group"] == group) & (self.figures["season"] == season)]
        return History(group, season, rows.sort_values("year"))

    @cached_property
    def leading(self) -> list[History]:
        """For each season, the adult females, by which a stock is judged; failing that, all."""
        leading = []
        for season, rows in self.figures.groupby("season", sort=False):
            groups = list(rows["group"])
            group = next((g for g in (FEMALES, "total", "age1plus") if g in groups), groups[0])
            leading.append(self.history(group, str(season)))
        return leading

    @property
    def sum_of_groups(self) -> float:
        """The latest year's juveniles and adults together; NaN if either is missing."""
        latest = self.figures[self.figures["year"] == self.leading[0].now.year]
        sums = latest.groupby("group")["estimate"].sum().reindex(["age0", "age1plus"])
        return float(sums.sum(skipna=False))

    def verdict(self, history: History) -> Any:
        """The row of ``status`` for the latest year of a ``history``, or None if it has none."""
        rows = self.status[self.status["year"] == history.now.year]
        judged = np.isclose(rows["adult_females"].astype(float), history.now.estimate)
        return next(rows[judged].itertuples(), None) if history.group == FEMALES else None


@dataclass(frozen=True)
class Standing:
    """A finished run: its ``data``, and the chapters' result ``tables``."""

    data: Data
    tables: Tables

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The value of every parameter."""
        return in_use(self.data)

    def _result(self, name: str, columns: str, of: str = "", **where: object) -> pd.DataFrame:
        """Some rows of a result, and none unless the table ``of`` is about this stock."""
        table = self.tables.get(name, pd.DataFrame())
        table = table.reindex(columns=list(dict.fromkeys([*columns.split(), *where, "source"])))
        for column, wanted in where.items():
            table = table[table[column] == wanted]
        table = table[table["source"] != "simulated"]
        foreign = of and len(table) and self.data.stock_of(of) != self.subject
        return table.iloc[:0] if foreign else table

    @property
    def subject(self) -> str:
        """``chesapeake`` or ``own``."""
        return self.data.subject

    @property
    def left_out(self) -> list[str]:
        """The user's tables that are not known to be of this stock."""
        return [name for name in self.data.own_tables if self.data.stock_of(name) != self.subject]

    def _points(self) -> dict[str, float]:
        chosen = {
            name: self.settings[f"female_{name}_millions"] for name in ("threshold", "target")
        }
        if self.subject == "chesapeake":
            bay = zip(chosen.items(), bay_points(), strict=True)
            chosen = {name: usual if given is None else given for (name, given), usual in bay}
        return {name: 1e6 * millions for name, millions in chosen.items() if millions is not None}

    def _survey(self, of: str, unit: Unit, result: str, value: str, status: str) -> Survey | None:
        figures = self._result(result, _COUNTS.replace("estimate", value), of)
        figures = figures.rename(columns={value: "estimate"}).dropna(subset="estimate")
        figures = figures.drop(columns="source")
        figures["season"] = figures["season"].astype(object).fillna("")
        if unit == "index":  # the reader took it for millions
            figures[["estimate", "lower", "upper"]] /= 1e6
        verdicts = self._result(status, "year adult_females status in_doubt", of)
        verdicts = verdicts[verdicts["status"].fillna("") != ""]
        points = self._points() if len(verdicts) else {}
        return Survey(of, unit, figures, verdicts, points) if len(figures) else None

    @cached_property
    def surveys(self) -> list[Survey]:
        """The stock's series and then its tows, where it has them. The first leads the brief."""
        if self.settings.get("catchability_ratio") is None:
            series = self._survey("survey_series", "animals", "series", "abundance", "stock_status")
        else:
            series = self._survey("survey_series", "index", "series", "abundance", "")
        counted = self._survey("tows", "animals", "abundance", "abundance", "stock_status_tows")
        tows = counted or self._survey("tows", "per tow", "survey_index", "index", "")
        return [each for each in (series, tows) if each]

    @property
    def second_count(self) -> Survey | None:
        """The tows, where they give a count of the whole area that the series does not hold."""
        if len(self.surveys) < 2 or self.surveys[1].unit != "animals":
            return None
        series, tows = (each.leading[0].now for each in self.surveys)
        held = (series.year, series.basis) == (tows.year, "tows")
        return None if held or tows.area_share < 1 else self.surveys[1]

    def only_catchability(self, year: int) -> bool:
        """Whether the tows' change in ``year`` comes from the estimate of q, and not the catch."""
        return bool(self._result("abundance_changes", "only_q", "tows", year=year)["only_q"].any())

    @cached_property
    def fishing(self) -> pd.DataFrame:
        """The share of the stock caught: year, method, u, lower and upper.

        The methods are ``survey``, which is landings over the count, and ``model``. Where there
        is neither, they are the rates ``given`` in the user's table of exploitation.
        """
        parts = {}
        for each in reversed([each for each in self.surveys if each.unit == "animals"]):
            basis = {"basis": "tows"} if each.of == "tows" else {}
            name = "fishing_mortality" if basis else "fishing_mortality_series"
            rates = self._result(name, "year u u_lower u_upper", each.of, group="total", **basis)
            if len(rates):
                parts["survey"] = rates.rename(columns={"u_lower": "lower", "u_upper": "upper"})
        model = self._result(
            "stock_estimates", "year estimate lower upper", "survey_series", quantity="u"
        )
        if len(model):
            parts["model"] = model.rename(columns={"estimate": "u"})
        if not parts and self.data.stock_of("exploitation") == self.subject:
            parts["given"] = self.data["exploitation"]
        columns = ["year", "method", "u", "lower", "upper"]
        tables = [part.assign(method=name).reindex(columns=columns) for name, part in parts.items()]
        table = pd.concat(tables or [pd.DataFrame(columns=columns)], ignore_index=True)
        return table.dropna(subset="u")

    @property
    def fishing_trend(self) -> int | None:
        """As :attr:`History.trend`, for the share caught; None unless the methods agree on it."""
        trends = {_trend(u) for _, u in self.fishing.sort_values("year").groupby("method")["u"]}
        return trends.pop() if len(trends) == 1 else None

    @property
    def latest_fishing(self) -> pd.DataFrame:
        """The rows of :attr:`fishing` for its last year, with the lowest share first."""
        years = self.fishing["year"]
        return self.fishing[years.eq(years.max())].sort_values("u")

    @cached_property
    def study(self) -> str | None:
        """The one tagging study that is reported: this stock's, and the user's if they have one."""
        paired = self.data.annual_study(self.settings["study"])
        estimated = set(self._result("annual_survival", "study estimate").dropna()["study"])
        names = [name for name in self.data.studies if name in estimated]
        names = [name for name in names if self.data.stock_of(f"recoveries_{name}") == self.subject]
        names.sort(key=lambda n: (self.data.source(f"recoveries_{n}") != "yours", n != paired))
        return next(iter(names), None)

    @property
    def survival(self) -> Any:
        """That study's annual survival in all years, or else in its last, as a named tuple."""
        rows = self._result("annual_survival", "period estimate lower upper", study=self.study)
        rows = rows.dropna(subset="estimate")
        overall = rows[rows["period"] == "all"]
        return next((overall if len(overall) else rows).tail(1).itertuples(), None)

    def _of_paired_tags(self, name: str, columns: str) -> pd.DataFrame:
        paired = self.data.annual_study(self.settings["study"])
        return self._result(name, columns, f"recoveries_{paired}", study=paired)

    @property
    def u_from_file(self) -> bool:
        """Whether the tags were set against the table of exploitation."""
        return bool(self._of_paired_tags("joint_mortality", "u_from")["u_from"].eq("file").any())

    @property
    def natural_mortality(self) -> list[float]:
        """Every reading of M, per year, from the tags, in rising order."""
        return sorted(self._of_paired_tags("joint_mortality", "M")["M"].dropna())

    @property
    def recreational(self) -> Any:
        """The recreational harvest of all areas as a named tuple, or None."""
        where = {"area": "total", "method": self.settings["harvest_method"]}
        rows = self._result("recreational_harvest", "year harvest lower upper", "releases", **where)
        return next(rows.dropna(subset="harvest").itertuples(), None)
