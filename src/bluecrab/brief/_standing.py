"""How one stock stands: which of a run's results are about it, and what follows from them.

Everything here is read from the chapters' result tables, so it agrees with the result files.
Nothing simulated is taken, and nothing of any other stock.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from bluecrab import dredge
from bluecrab.frames import optional
from bluecrab.tables import PARAMETERS, Data, in_use, printed

Tables = Mapping[str, pd.DataFrame]

BAY = "Chesapeake Bay blue crab"
FEMALES = "female_age1plus"
_FEWEST_FOR_TREND = 6  # years; the Mann-Kendall test can hardly reach P < 0.05 with fewer
_COLUMNS = ["year", "season", "group", "estimate", "lower", "upper", "area_share", "basis"]
_COLUMNS += ["ground"]  # surveys with another number here covered other places
_REPORTED = "reported_female_exploitation"


@dataclass(frozen=True)
class History:
    """One quantity by year, with the ``limit`` and the ``target`` that it is judged by.

    ``kind`` is count, index or tow for a survey; official, model, survey or given for the share
    caught; and survival. ``every`` has each group and season, with the columns of ``_COLUMNS``.
    """

    kind: str
    every: pd.DataFrame
    group: str = ""
    season: str = ""
    limit: float | None = None
    target: float | None = None

    @cached_property
    def sampled(self) -> pd.DataFrame:
        """This group's years in this season."""
        mine = (self.every["group"] == self.group) & (self.every["season"] == self.season)
        return self.every[mine].sort_values("year")

    @cached_property
    def rows(self) -> pd.DataFrame:
        """Those that covered the same ground as the last whole survey, or else as the last."""
        whole = self.sampled[~(self.sampled["area_share"] < 1)]
        rows = whole if len(whole) else self.sampled
        ground = rows["ground"].fillna(0)
        return rows[ground == ground.iloc[-1]] if len(rows) else rows

    @property
    def now(self) -> Any:
        """The latest of the :attr:`rows`, as a named tuple."""
        return next(self.rows.tail(1).itertuples(), None)

    @property
    def before(self) -> Any:
        """The one before :attr:`now`, or None."""
        return next(self.rows.iloc[-2:-1].itertuples(), None)

    @property
    def judged(self) -> bool:
        """Whether it has a limit, and a figure for the whole area to set against it."""
        return self.limit is not None and not self.now.area_share < 1

    @property
    def trend(self) -> int | None:
        """+1 or −1 for a trend over all years, else 0; None with too few years."""
        if len(self.rows) < _FEWEST_FOR_TREND:
            return None
        test = dredge.mann_kendall(self.rows["estimate"])
        return int(np.sign(test.Z)) if test.p_value < 0.05 else 0

    @property
    def run(self) -> int:
        """How many surveys in a row, up to the latest, have moved the same way."""
        steps = np.sign(np.diff(self.rows["estimate"]))[::-1]
        return int(np.cumprod(steps * steps[:1] > 0).sum())

    def beside(self, group: str | None = None, season: str | None = None) -> "History":
        """The same survey's figures for another ``group`` or ``season``, which have no limit."""
        return History(self.kind, self.every, group or self.group, season or self.season)


def _history(kind: str, rows: pd.DataFrame, value: str = "estimate") -> History | None:
    rows = rows.rename(columns={value: "estimate"}).reindex(columns=_COLUMNS)
    rows = rows.dropna(subset="estimate").astype({"season": object, "group": object})
    return History(kind, rows.fillna({"season": "", "group": ""})) if len(rows) else None


@dataclass(frozen=True)
class Standing:
    """A finished run: its ``data``, and the chapters' result ``tables``."""

    data: Data
    tables: Tables

    @cached_property
    def settings(self) -> dict[str, Any]:
        """The value of every parameter."""
        return in_use(self.data)

    @property
    def is_bay(self) -> bool:
        """Whether the stock is the Chesapeake's."""
        return self.data.subject != "own"

    @property
    def name(self) -> str:
        """What the stock is called. A name is never given to the bundled data."""
        given = self.data.name if self.data.own_tables or not self.is_bay else None
        return given or (BAY if self.is_bay else "Your stock")

    @property
    def groups(self) -> dict[str, str]:
        """What each group of animals is called."""
        young, old = self.data.stages or ("juveniles", "adults")
        sexed = f"{{}} {old}" if self.data.stages else "adult {}s"
        return {
            "total": self.data.animal or ("crabs" if self.is_bay else "animals"),
            "age0": young,
            "age1plus": old,
            "male_age1plus": sexed.replace("{}", "male", 1),
            FEMALES: sexed.replace("{}", "female", 1),
        }

    def _result(self, name: str, of: str, **where: object) -> pd.DataFrame:
        """Some rows of a result, and none unless the table ``of`` is about this stock."""
        table = self.tables.get(name, pd.DataFrame())
        if table.empty or self.data.stock_of(of) != self.data.subject:
            return pd.DataFrame()
        for column, wanted in where.items():
            table = table[table[column] == wanted]
        return table[table["source"] != "simulated"]

    def _leading(self, survey: History, of: str) -> History:
        """A ``survey``'s main season and group, with the limits that belong to them."""
        years = survey.every.groupby("season", sort=False)["year"].nunique()
        seasons = {str(season).casefold(): str(season) for season in years.index}
        season = seasons.get(str(self.settings["season"]).casefold(), str(years.idxmax()))
        there = list(survey.every.loc[survey.every["season"] == season, "group"])
        order = [FEMALES, "total"] if survey.kind == "count" else ["total", FEMALES]
        group = next(name for name in [*order, "age1plus", *there] if name in there)
        survey = replace(survey, group=group, season=season)
        if survey.kind != "count":
            return replace(survey, limit=self.settings["index_threshold"])
        millions = [self.data.constant(f"female_{x}_millions", of) for x in ("threshold", "target")]
        limit, target = (1e6 * x if x and group == FEMALES else None for x in millions)
        return replace(survey, limit=limit, target=target)

    @cached_property
    def surveys(self) -> list[History]:
        """The stock's series, its tows' count and their index. One that has a limit comes first."""
        series, is_index = (
            self._result("series", "survey_series"),
            self.settings["catchability_ratio"],
        )
        if is_index and len(series):  # the reader took it for millions
            series = series.assign(**series.filter(["abundance", "lower", "upper"]) / 1e6)
        found = [
            (_history("index" if is_index else "count", series, "abundance"), "survey_series"),
            (_history("count", self._result("abundance", "tows"), "abundance"), "tows"),
            (_history("tow", self._result("survey_index", "tows"), "index"), "tows"),
        ]
        surveys = [self._leading(survey, of) for survey, of in found if survey]
        return sorted(surveys, key=lambda survey: survey.limit is None)

    @property
    def survey(self) -> History | None:
        """The one that leads the brief."""
        return next(iter(self.surveys), None)

    @property
    def newer(self) -> History | None:
        """A count of the whole area that is later than the leading survey's."""
        counts = (
            each for each in self.surveys if each.kind == "count" and not each.now.area_share < 1
        )
        return next((each for each in counts if each.now.year > self.surveys[0].now.year), None)

    @property
    def only_catchability(self) -> bool:
        """Whether the latest change in the count comes from the estimate of q, not the catch."""
        now = self.surveys[0].now
        changes = self._result("abundance_changes", "tows", year=now.year)
        from_tows = self.surveys[0].kind == "count" and now.basis != "series"
        return from_tows and bool(optional(changes, "only_q").any())

    @property
    def model(self) -> History | None:
        """The stock model's number of animals, where the survey gives only an index."""
        rows = self._result("stock_estimates", "survey_series", quantity="abundance")
        return _history("model", rows) if self.survey and self.survey.kind != "count" else None

    def _official(self) -> pd.DataFrame:
        """The managers' own share of the females caught. Its ``basis`` is who gave each year's."""
        parts = {"table": printed("landings"), "reports": printed("official_female_rates")}
        if self.data.stock_of("landings") == "chesapeake":
            parts["analyst"] = self.data["landings"]
        rows = pd.concat(
            part.rename(columns={_REPORTED: "share"}).assign(basis=who)
            for who, part in parts.items()
        )
        rows = rows.dropna(subset="share").drop_duplicates(["year", "share"])
        return rows.drop_duplicates("year", keep="last")

    @cached_property
    def fishing(self) -> History | None:
        """The share caught, by the best means that there is, with its limit.

        The bay's limit is for the managers' own rate, and the book's u has another denominator.
        """
        limits = {"u_lower": "lower", "u_upper": "upper"}
        counted = [
            self._result(name, of, group="total", **where)
            for name, of, where in (
                ("fishing_mortality_series", "survey_series", {}),
                ("fishing_mortality", "tows", {"basis": "tows"}),
            )
        ]
        given = self.data["exploitation"] if self.data.stock_of("exploitation") == "own" else None
        found = [
            _history("official", self._official(), "share") if self.is_bay else None,
            _history("model", self._result("stock_estimates", "survey_series", quantity="u")),
            *(
                _history("survey", rows.filter(["year", "u", *limits]).rename(columns=limits), "u")
                for rows in counted
            ),
            None if given is None else _history("given", given, "u"),
        ]
        best = next(filter(None, found), None)
        return best and replace(best, limit=self.settings["exploitation_threshold"])

    @cached_property
    def study(self) -> Any:
        """The mean survival of the user's main tagging study of this stock, as a named tuple."""
        names = [self.data.annual_study(self.settings["study"]), *self.data.studies]
        for name in (name for name in names if f"recoveries_{name}" in self.data.own_tables):
            for row in self._result("mean_survival", f"recoveries_{name}", study=name).itertuples():
                return row
        return None

    @property
    def survival(self) -> History | None:
        """That study's survival in each year that has its own estimate."""
        study = self.data.studies[self.study.study]
        rows = self._result(
            "annual_survival", f"recoveries_{self.study.study}", study=self.study.study
        )
        years = optional(rows, "period").map(dict(zip(study.periods, study.years, strict=True)))
        return _history("survival", rows.assign(year=years).dropna(subset="year"))

    @property
    def recreational(self) -> Any:
        """The recreational harvest of all areas as a named tuple, or None."""
        where = {"area": "total", "method": self.settings["harvest_method"]}
        rows = self._result("recreational_harvest", "releases", **where)
        rows = rows.assign(estimate=optional(rows, "harvest")).dropna(subset="estimate")
        return next(rows.itertuples(), None)

    @property
    def weighed(self) -> bool:
        """Whether the landings had to be turned from weights into animals."""
        return bool(optional(self.data["landings"], "crabs").isna().any())

    @property
    def official_limits(self) -> bool:
        """Whether every limit is the one that the bay's managers use."""
        names = "female_threshold_millions", "female_target_millions", "exploitation_threshold"
        return self.is_bay and all(self.settings[name] == PARAMETERS[name].bay for name in names)

    def credit(self) -> dict[str, list[int]]:
        """The years of the leading survey, by whose figures they are: agencies or analyst."""
        rows, every = self.surveys[0].rows, dredge.series_abundance(printed("survey_series"))
        ours = every[every["group"] == self.surveys[0].group].set_index("year")["abundance"]
        same = np.isclose(rows["estimate"], ours.reindex(rows["year"]), rtol=0.01) & self.is_bay
        return {"agencies": list(rows["year"][same]), "analyst": list(rows["year"][~same])}
