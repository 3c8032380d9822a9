"""From a data folder to the state of its stock, by the rule on which tables may meet.

Every chapter that needs the series, its status or its exploitation asks here, so all agree.
"""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from bluecrab import dredge
from bluecrab._estimators.source import mark, source_of
from bluecrab.dredge import DREDGE_WIDTH_M, MEAN_WEIGHT_G, NATURAL_MORTALITY
from bluecrab.errors import InputError, warn
from bluecrab.tables import Data, printed

__all__ = [
    "Estimates",
    "fishing",
    "fishing_points",
    "from_tows",
    "landings",
    "papers_points",
    "reference_points",
    "series",
    "status",
]

Of = Literal["survey_series", "tows"]
_SERIES_GROUPS = ["total", "age0", "age1plus", "male_age1plus", "female_age1plus"]
_F_POINTS = {"Fmax": 0.64, "Threshold": 1.0}  # Sharov et al. 2003, abstract


@dataclass(frozen=True)
class Estimates:
    """What a folder's tows give. Each table is computed when it is first asked for."""

    data: Data
    _: KW_ONLY
    total_area_km2: float | None = None
    dredge_width_m: float = DREDGE_WIDTH_M
    depletion_method: str = "adjusted"
    catchability_method: str = "yearly"
    season: str | None = None

    @cached_property
    def catchability(self) -> pd.DataFrame:
        """The q that is applied to each vessel's tows."""
        passes, given = self.data.get("depletion"), self.data.get("catchability")
        found = None if passes is None else dredge.depletion(passes, method=self.depletion_method)
        tows = self.data["tows"]
        return dredge.choose_catchability(tows, given, found, method=self.catchability_method)

    @cached_property
    def abundance(self) -> pd.DataFrame:
        """The number of crabs in each year and group."""
        tows, crabs, q = self.data["tows"], self.data.get("crabs"), self.catchability
        catches = dredge.catches(tows, crabs, dredge_width_m=self.dredge_width_m)
        return dredge.abundance(catches, self.data["strata"], q, total_area_km2=self.total_area_km2)

    @property
    def annual(self) -> pd.DataFrame:
        """The rows of :attr:`abundance` that may be judged, or set against landings."""
        return self.abundance


def from_tows(
    data: Data,
    *,
    total_area_km2: float | None = None,
    dredge_width_m: float = DREDGE_WIDTH_M,
    depletion_method: str = "adjusted",
    catchability_method: str = "yearly",
) -> pd.DataFrame:
    """:func:`~bluecrab.dredge.abundance` from the folder's tows, as the chapter estimates it."""
    return Estimates(
        data,
        total_area_km2=total_area_km2,
        dredge_width_m=dredge_width_m,
        depletion_method=depletion_method,
        catchability_method=catchability_method,
    ).abundance


def _years_to_add(data: Data, extend: bool, total_area_km2: float | None) -> list[int]:
    real = data.stock_of("tows", total_area_km2=total_area_km2) != "simulated"
    years = sorted(set(data["tows"]["year"]) - set(data["survey_series"]["year"])) if real else []
    lacks = f"Your tows have {', '.join(map(str, years))}, which the series lacks"
    if not years:
        if extend:
            why = "the series has every year of your tows" if real else "you gave no tows"
            warn(f"extend_series adds nothing, because {why}.")
    elif why := data.why_not_extend(total_area_km2=total_area_km2):
        warn(f"{lacks}, but extend_series cannot add them. {why}")
    elif not extend:
        warn(f"{lacks}. The status leaves them out unless you set -p extend_series yes.")
    else:
        return years
    return []


def series(
    data: Data,
    *,
    extend: bool | str = False,
    estimates: Estimates | None = None,
    total_area_km2: float | None = None,
    **methods: Any,
) -> pd.DataFrame:
    """The survey series in crabs; if ``extend``, with the years of your tows that it lacks.

    ``extend`` may also be ``"yes"`` or ``"no"``, and ``methods`` go to :func:`from_tows`. A row's
    ``basis`` is ``series`` or ``tows``, and only the tows give ``lower`` and ``upper``. A year
    in the series is never replaced. A new year that is left out is warned of, with the reason.

    Examples
    --------
    >>> series(Data()).loc[0, ["year", "group", "basis", "source"]].tolist()[1:]
    ['total', 'series', 'published']
    """
    if extend not in (True, False, "yes", "no"):
        raise InputError(f"extend must be yes or no, not {extend!r}")
    stock = dredge.series_abundance(data["survey_series"])
    stock = stock.assign(lower=np.nan, upper=np.nan, basis="series", source=source_of(stock))
    with_females = stock.loc[stock["group"] == "female_age1plus", "year"]
    if (last := stock["year"].max()) not in set(with_females):
        warn(
            f"The series has no adult females for {last}, so that year has no status. Tows add "
            "only whole years: give the females, or delete the row and set extend_series."
        )
    estimates = estimates or Estimates(data, total_area_km2=total_area_km2, **methods)
    if years := _years_to_add(data, extend in (True, "yes"), estimates.total_area_km2):
        new = estimates.annual
        new = new[new["year"].isin(years) & new["group"].isin(_SERIES_GROUPS)]
        if "female_age1plus" not in set(new["group"]):
            warn("Your tows do not count adult females, so they add a total but no status.")
        new = new.assign(basis="tows", source=source_of(new))[stock.columns]
        stock = pd.concat([stock, new]).sort_values("year", kind="stable", ignore_index=True)
    return mark(stock, source_of(stock))


def _by_year(result: pd.DataFrame, stock: pd.DataFrame, of: Of, other: str = "") -> pd.DataFrame:
    """Give each row the basis of its year, and that year's source together with ``other``."""
    whole = {"basis": "tows" if of == "tows" else "series", "source": source_of(stock)}
    years = stock.assign(**{name: value for name, value in whole.items() if name not in stock})
    table = result.merge(years[["year", *whole]].drop_duplicates("year"), on="year")
    both = [" ".join(sorted({*source.split(), *other.split()})) for source in table["source"]]
    return mark(table.assign(source=both), source_of(result))


def _points(own: bool, chosen: dict[str, float | None], bay: dict[str, float]) -> dict[str, float]:
    """The points that were chosen, and for the Chesapeake its own in place of the others."""
    given = {name: value for name, value in chosen.items() if value is not None}
    return given if own else bay | given


def _female_points(own: bool, threshold: float | None, target: float | None) -> dict[str, float]:
    bay = {"Threshold": dredge.THRESHOLD_MILLIONS, "Target": dredge.TARGET_MILLIONS}
    return _points(own, {"Threshold": threshold, "Target": target}, bay)


def _labelled(points: dict[str, float]) -> dict[str, float]:
    return {f"{name}, {value:g}": value for name, value in points.items()}


def reference_points(
    data: Data, threshold_millions: float | None = None, target_millions: float | None = None
) -> dict[str, float]:
    """The lines for the series' adult females. None is the Chesapeake's point, for it alone."""
    own = data.stock_of("survey_series") == "own"
    return _labelled(_female_points(own, threshold_millions, target_millions))


def fishing_points(
    data: Data, f_max: float | None = None, f_threshold: float | None = None
) -> dict[str, float]:
    """The lines for the series' F. None is the Chesapeake's point, for it alone."""
    own = data.stock_of("survey_series") == "own"
    return _labelled(_points(own, {"Fmax": f_max, "Threshold": f_threshold}, _F_POINTS))


def papers_points(data: Data, rates: pd.DataFrame) -> pd.DataFrame:
    """The series' ``rates`` against each F that the paper discusses. Another stock gets no rows."""
    table = dredge.years_above(rates, printed("sharov_reference_points"))
    return table.iloc[:0] if data.stock_of("survey_series") == "own" else table


def status(
    data: Data,
    stock: pd.DataFrame,
    threshold_millions: float | None = None,
    target_millions: float | None = None,
    *,
    of: Of = "survey_series",
    total_area_km2: float | None = None,
) -> pd.DataFrame:
    """:func:`~bluecrab.dredge.status` of ``stock``, which comes from the table ``of``.

    A point left as None is the Chesapeake's. Another stock has no verdict unless one is set.

    Examples
    --------
    >>> status(Data(), series(Data())).query("year == 1999")["status"].item()
    'below the threshold'
    """
    own = data.stock_of(of, total_area_km2=total_area_km2) == "own"
    points = _female_points(own, threshold_millions, target_millions)
    table = dredge.status(
        stock, threshold_millions=points.get("Threshold"), target_millions=points.get("Target")
    )
    if len(table) and not points:
        warn(
            f"{of}.csv is taken to describe another stock than the whole Chesapeake's, so it gets "
            "no verdict unless you set female_threshold_millions and female_target_millions."
        )
    were_set = (threshold_millions, target_millions) != (None, None)
    if own and were_set and data.stock_of("survey_series") != "own":
        warn(
            "The reference points that you set also judge the Chesapeake's series. If they are "
            "meant for your tows alone, read only the status from the tows."
        )
    return _by_year(table, stock, of)


def landings(
    data: Data, *, of: Of = "survey_series", total_area_km2: float | None = None
) -> pd.DataFrame:
    """The landings that may be set against the table ``of``, warning of any that may not."""
    pairing = data.pair(of, "landings", total_area_km2=total_area_km2)
    if pairing.note:
        warn(f"For exploitation, {pairing.note}")
    return pairing.table


def fishing(
    data: Data,
    stock: pd.DataFrame,
    *,
    mean_weight_g: float = MEAN_WEIGHT_G,
    M: float = NATURAL_MORTALITY,
    of: Of = "survey_series",
    total_area_km2: float | None = None,
) -> pd.DataFrame:
    """:func:`~bluecrab.dredge.fishing` of ``stock``, with the :func:`landings` that may meet it."""
    landed = landings(data, of=of, total_area_km2=total_area_km2)
    if landed.empty:  # and the reason has been given
        return _by_year(dredge.exploitation(stock, dredge.crabs_landed(landed), M=M), stock, of)
    rates = dredge.fishing(stock, landed, mean_weight_g=mean_weight_g, M=M)
    if len(rates) and data.stock_of(of, total_area_km2=total_area_km2) == "own":
        weighed = landed.reindex(columns=["crabs"])["crabs"].isna().any()
        if weighed and mean_weight_g == MEAN_WEIGHT_G:
            warn(f"Your u takes the Chesapeake's {mean_weight_g:g} g a crab. Set mean_weight_g.")
        if M == NATURAL_MORTALITY:
            warn(f"Your F takes the Chesapeake's M of {M:g}. Set natural_mortality.")
    return _by_year(rates, stock, of, source_of(landed))
