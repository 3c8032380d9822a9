"""Which facts about another stock a folder's tables call for."""

from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, Any

from bluecrab.errors import InputError
from bluecrab.frames import optional
from bluecrab.tables._cells import LAYOUT
from bluecrab.tables._parameters import PARAMETERS

if TYPE_CHECKING:
    from bluecrab.tables._data import Data


def _called_for(data: "Data") -> Iterator[str]:
    def own(name: str) -> bool:
        try:
            return data.get(name) is not None and data.stock_of(name) == "own"
        except InputError:  # a fault in a file is for the chapters that read it
            return False

    counted = own("tows") and data._tows_give_numbers
    if counted and optional(data["tows"], "area_m2").isna().any():
        yield "dredge_width_m"
    if own("tows") and data.has_widths and not data.constant("adult_width_mm"):
        yield "adult_width_mm"
    series, index = own("survey_series"), data.settings.catchability_ratio is not None
    if (series or counted) and own("landings"):
        if optional(data["landings"], "crabs").isna().any():
            yield "mean_weight_g"
        if counted or not index:
            yield "natural_mortality"
        if series:
            yield from ("stock_mortality", "recreational_share")
    tags = any(name.startswith("recoveries_") for name in data.own_tables)
    if tags and data.settings.reporting_rate is not None:
        yield from ("fishing_starts", "fishing_ends")
    if own("scrapes"):
        yield from ("adult_mortality", "juvenile_width_mm")
        if own("emigration") and "released" in data["scrapes"]:
            yield "tide_hours"
    if own("releases"):
        yield from ("deaths_per_month", "shed_per_day", "peak_month")
        molts = ["molted", "degree_days"] if data.settings.molt_median else ["molted"]
        if data["releases"].reindex(columns=molts).isna().all(axis=1).any():
            yield "molts_per_month"


def wanted(data: "Data") -> list[str]:
    """The parameters that some result of ``data`` needs, and that are not set."""
    return [name for name in _called_for(data) if getattr(data.settings, name) is None]


def in_use(data: "Data") -> dict[str, Any]:
    """The value of every parameter for the stock that ``data`` is about."""
    facts = {name: each.bay for name, each in PARAMETERS.items() if each.about}
    return vars(data.settings) | ({} if data.subject == "own" else facts) | data.chosen


def lines_to_add(names: list[str]) -> list[str]:
    """A line of bluecrab.toml for each of the parameters with these ``names``, to be filled in."""
    return [f"{name} = ...  # {PARAMETERS[name].column.meaning}" for name in names]


def what_to_add(data: "Data", among: Collection[str] = PARAMETERS) -> str:
    """One message on each fact ``among`` these that ``data`` lacks; empty if it lacks none."""
    if not (lines := lines_to_add([name for name in wanted(data) if name in among])):
        return ""
    lead = (
        "Some results are left out, because they need facts about your stock, for which the "
        f"Chesapeake's cannot stand in. Fill in these lines, and add them to {LAYOUT}:"
    )
    return "\n  ".join([lead, "[parameters]", *lines])
