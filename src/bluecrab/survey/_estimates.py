"""How many crabs a data folder's tows and its series give."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from bluecrab import dredge
from bluecrab.errors import InputError, leave_out, quietly, warn
from bluecrab.frames import column_or, optional
from bluecrab.tables import Data
from bluecrab.text import ranges

_METHODS = {"The paper's q": ("regression", "liner"), "Adjusted, yearly q": ("adjusted", "yearly")}
_SERIES_GROUPS = ["total", "age0", "age1plus", "male_age1plus", "female_age1plus"]


def _no_rows(columns: str) -> pd.DataFrame:
    """An empty table, with the columns that later steps select by."""
    kinds = {"year": int, "group": str}
    return pd.DataFrame({name: pd.Series(dtype=kinds.get(name, float)) for name in columns.split()})


def joined(*sources: str) -> str:
    """The words of several ``sources`` as one, such as ``published yours``."""
    return " ".join(sorted(set(" ".join(sources).split())))


@dataclass(frozen=True)
class Estimates:
    """What a folder's tows and depletion experiments give, one step of the method at a time.

    Each attribute is a table, computed when it is first asked for. It has no rows if the folder
    lacks what it needs: tows with no catchability give an ``index`` and no ``abundance``, and
    depletion experiments alone give only ``experiments``.
    Another stock has no ``abundance`` from tows' lengths until the width of its gear is set, and
    only totals from measured crabs until ``adult_width_mm`` is.

    Parameters
    ----------
    data
        The folder's tables and parameters. Those used here are ``total_area_km2``,
        ``dredge_width_m``, ``adult_width_mm``, ``season``, ``depletion_method`` and
        ``catchability_method``. The paper's two methods are ``"regression"`` and ``"liner"``.

    Examples
    --------
    >>> from bluecrab import survey
    >>> from bluecrab.tables import Data
    >>> estimates = survey.Estimates(Data(None, {"depletion_method": "leslie"}))
    >>> estimates.index["year"].unique().tolist()
    [2101, 2102, 2103, 2104, 2105]
    """

    data: Data

    @cached_property
    def experiments(self) -> pd.DataFrame:
        """Each experiment's q, by :func:`~bluecrab.dredge.depletion`."""
        if (passes := self.data.get("depletion")) is None:
            return _no_rows("year vessel experiment catch q N0")
        return dredge.depletion(passes, method=self.data.settings.depletion_method)

    @cached_property
    def catchability(self) -> pd.DataFrame:
        """The q applied to the tows, from ``catchability.csv`` or else the experiments."""
        tows, given = self.data.get("tows"), self.data.get("catchability")
        experiments = self.experiments if len(self.experiments) else None
        if tows is None or (given is None and experiments is None):
            return _no_rows("vessel first_year last_year q se")
        method = self.data.settings.catchability_method
        return dredge.choose_catchability(tows, given, experiments, method=method)

    @cached_property
    def catches(self) -> pd.DataFrame:
        """Each tow's crabs and swept area, by :func:`~bluecrab.dredge.catches`."""
        if (tows := self.data.get("tows")) is None:
            return _no_rows("year stratum station area_m2 total")
        if self.data.has_widths:
            self.data.lacks("Results by age and sex", "adult_width_mm")
        if (crabs := self.data.get("crabs")) is not None:
            # A year with no crabs has been confirmed, or the folder would not have been read.
            tows = tows.assign(catch=column_or(tows, "catch", 0))
        gear, adult = self.data.constant("dredge_width_m"), self.data.constant("adult_width_mm")
        return dredge.catches(tows, crabs, dredge_width_m=gear, age0_max_mm=adult)

    @cached_property
    def index(self) -> pd.DataFrame:
        """The mean catch per tow, by :func:`~bluecrab.dredge.index`."""
        if self.catches.empty:
            return _no_rows("year season group index se lower upper area_share ground")
        return dredge.index(self.catches, self.data["strata"])

    @cached_property
    def abundance(self) -> pd.DataFrame:
        """The number of crabs, by :func:`~bluecrab.dredge.abundance`."""
        if (q := self.catchability).empty or (
            self.catches["area_m2"].isna().any()
            and self.data.lacks("Abundance from the tows", "dredge_width_m")
        ):
            estimates = "abundance se_sampling se lower upper relative_density density"
            return _no_rows(f"year group {estimates} area_share ground")
        area = self.data.settings.total_area_km2
        return dredge.abundance(self.catches, self.data["strata"], q, total_area_km2=area)

    @cached_property
    def strata(self) -> pd.DataFrame:
        """Each stratum's own ``index`` and ``se``; with a q, ``abundance`` and ``abundance_se``.

        The errors are blank for a stratum with one station.
        """
        columns = "year season stratum group stations index se"
        if self.catches.empty:
            return _no_rows(columns)
        tables, area = (self.catches, self.data["strata"]), self.data.settings.total_area_km2
        counted = len(self.abundance)
        with quietly():  # the whole survey's estimates have said what is left out
            table = dredge.index(*tables, by_stratum=True)[columns.split()]
            if not counted:
                return table
            N = dredge.abundance(*tables, self.catchability, total_area_km2=area, by_stratum=True)
        N = N.filter(["year", "season", "stratum", "group", "abundance"]).assign(
            abundance_se=N["se"]
        )
        return table.merge(N, how="left")

    @cached_property
    def both_methods(self) -> pd.DataFrame:
        """The total abundance by the paper's q and by the book's, from the experiments.

        A method that cannot give every vessel a q is left out, and so is a survey of only part of
        the area, or one whose plots were too sparse for the book's q.
        """
        key = self.catches.filter(["year", "season"]).columns
        columns = [*key, "method", "abundance", "lower", "upper"]
        if (passes := self.data.get("depletion")) is None or self.catches.empty:
            return pd.DataFrame(columns=columns)
        parts, area = [], self.data.settings.total_area_km2
        for name, (estimator, mean) in _METHODS.items():
            with suppress(InputError), quietly():
                experiments = dredge.depletion(passes, method=estimator)
                q = dredge.choose_catchability(self.catches, None, experiments, method=mean)
                N = dredge.abundance(self.catches, self.data["strata"], q, total_area_km2=area)
                parts.append(N.query("group == 'total' and area_share == 1").assign(method=name))
        table = pd.concat(parts) if parts else pd.DataFrame(columns=columns)
        table = table[table["year"].isin(parts[-1]["year"] if parts else [])]
        return table[columns].sort_values("year", kind="stable", ignore_index=True)

    @cached_property
    def annual(self) -> pd.DataFrame:
        """The abundance for status and exploitation, from one survey of the whole area a year."""
        return dredge.annual(self.abundance, season=self.data.settings.season)

    @cached_property
    def winter_kill(self) -> pd.DataFrame:
        """The percent of crabs found dead, by year, month and size.

        The paper's three sizes are for the bay. Another stock has two ages, or else one total.
        """
        adult = self.data.constant("adult_width_mm") if self.data.has_widths else None
        crabs = self.data.get("crabs")
        if crabs is None or optional(crabs, "dead").isna().all():
            return _no_rows("year month size crabs dead percent_dead")
        if adult == dredge.AGE0_MAX_MM and self.data.stock_of("tows") != "own":
            return dredge.winter_kill(self.data["tows"], crabs)
        sizes = {"age0": adult, "age1plus": np.inf} if adult else {"total": np.inf}
        return dredge.winter_kill(self.data["tows"], crabs, sizes)


def from_tows(data: Data) -> pd.DataFrame:
    """The ``abundance`` of :class:`Estimates` for the tows in ``data``, or an error if none.

    Examples
    --------
    >>> from bluecrab import survey
    >>> from bluecrab.tables import Data
    >>> survey.from_tows(Data()).loc[0, ["year", "group"]].to_dict()
    {'year': 2101, 'group': 'total'}
    """
    if (abundance := Estimates(data).abundance).empty:
        raise InputError(
            "abundance needs tows, their swept areas or dredge_width_m, and either a catchability "
            "table or depletion experiments. Tows alone give Estimates(data).index"
        )
    return abundance


def _rows_to_add(data: Data) -> pd.DataFrame | None:
    """The tows' estimates for the years that the series lacks, or a warning of why not."""
    extend = data.settings.extend_series == "yes"
    real = data.get("tows") is not None and data.stock_of("tows") != "simulated"
    years = sorted(set(data["tows"]["year"]) - set(data["survey_series"]["year"])) if real else []
    why = ""
    if not years:
        why = "The series has every year of your tows." if real else "You gave no tows."
    elif data.get("catchability") is None and data.get("depletion") is None:
        why = "Tows with no catchability give only an index."
    if why := why or data.why_not_extend():
        if extend:
            warn(f"extend_series adds nothing. {why}")
    elif not extend:
        warn(
            f"Your tows have {ranges(years)}, which the series lacks. The status leaves them out "
            "unless you set -p extend_series yes."
        )
    else:
        new = Estimates(data).annual
        return new[new["year"].isin(years) & new["group"].isin(_SERIES_GROUPS)]
    return None


def series(data: Data) -> pd.DataFrame:
    """The survey series in crabs, to which the new years of your tows can be added.

    Parameters
    ----------
    data
        The folder's tables and parameters. If ``extend_series`` is ``"yes"``, the years of your
        tows that the series lacks are added, and otherwise they are warned of. A year in the
        series is never replaced.

    Returns
    -------
    DataFrame
        The ``abundance`` of each ``year`` and ``group``. A row's ``basis`` is ``series`` or
        ``tows``, and its ``source`` says whose it is. ``lower`` and ``upper`` need an error.

    Examples
    --------
    >>> from bluecrab import survey
    >>> from bluecrab.tables import Data
    >>> survey.series(Data()).loc[0, ["year", "group", "basis", "source"]].tolist()[1:]
    ['total', 'series', 'published']
    """
    stock = dredge.series_abundance(data["survey_series"]).assign(
        basis="series", source=data.sources("survey_series")
    )
    with_females = set(stock.loc[stock["group"] == "female_age1plus", "year"])
    if with_females and (last := stock["year"].max()) not in with_females:
        leave_out(
            f"The status in {last}",
            "The series has no adult females for that year. Tows add only whole years: give the "
            "females, or delete the row and set extend_series.",
        )
    new = _rows_to_add(data)
    if new is not None and len(new):
        unsexed = set(new["year"]) - set(new.loc[new["group"] == "female_age1plus", "year"])
        if with_females and unsexed:
            leave_out(f"The status in {ranges(unsexed)}", "Your tows do not count adult females.")
        new = new.assign(basis="tows", source=data.sources("tows"))[stock.columns]
        stock = pd.concat([stock, new]).sort_values("year", kind="stable", ignore_index=True)
    return stock


def counts(data: Data, series: pd.DataFrame) -> pd.DataFrame:
    """The ``series`` if it counts crabs, and no rows if it is only an index.

    It is an index if ``data`` sets ``catchability_ratio``, which the stock model needs for one.
    """
    if data.settings.catchability_ratio is None:
        return series
    leave_out(
        "The series' status, and its landings over the count",
        "catchability_ratio is set, so the series is taken as an index. It has a trend, and the "
        "stock model can still use it.",
    )
    return series.head(0)
