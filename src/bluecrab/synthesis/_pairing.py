"""What may be set against a tagging study: which exploitation rates, and which reporting rate."""

import pandas as pd

from bluecrab import mortality, survival
from bluecrab.errors import leave_out, one_of, quietly, warn
from bluecrab.synthesis._fishery import stock_u
from bluecrab.tables import Data

_RESULT = "Natural mortality from tags and exploitation rates"
_BASES = {
    "series": "the landings over the crabs in the survey series, as in the dredge chapter",
    "tows": "the landings over the crabs estimated from your tows, as in the dredge chapter",
    "model": "those of the stock model, so M checks the one that it assumes, and is no rival to it",
}


def same_stock(data: Data, study: str, table: str | None = None) -> bool:
    """Whether the tags of the ``study`` named are of the stock that a ``table`` describes.

    Both are in ``data``. With no table, it says whether the tags are the Chesapeake's.
    """
    other = data.stock_of(table) if table else "chesapeake"
    return data.stock_of(f"recoveries_{study}") == other


def rests_on(data: Data, study: str, u: pd.DataFrame) -> str:
    """The sources of an estimate from the tags of a ``study`` in ``data`` and the rates ``u``."""
    return " ".join([data.sources(f"recoveries_{study}"), *u["source"].unique()])


def _computed(data: Data, study: str, basis: str) -> pd.DataFrame | None:
    """The rates of all crabs on one basis, in the years of the tags. None if they cannot serve."""
    tags, table = data.studies[study], "tows" if basis == "tows" else "survey_series"
    if data.get(table) is None or not same_stock(data, study, table):
        return None
    if not mortality.overlaps(tags, u := stock_u(data, basis)):
        return None
    u = u[u["year"].isin(tags.years)].dropna(axis=1, how="all")
    return u.assign(u_from=basis, source=data.pair(table, "landings").source)


def exploitation_for(data: Data, study: str) -> pd.DataFrame:
    """The exploitation rates that may be set against a study's tags.

    Survival and exploitation must be those of the same animals, so the rates are those of
    ``exploitation.csv``, unless the setting ``u_from`` asks for the whole stock's. Its ``"series"``
    and ``"tows"`` are the landings over the crabs that each counts, and ``"model"`` is the stock
    model's rate. To choose one is to say that the tagged animals are fished as hard as the rest.

    There are none if the folder states a fishing season shorter than the year, since the direct
    and joint estimates take fishing to last all year.

    Parameters
    ----------
    data
        The data folder.
    study
        The name of one of its tagging studies. If its periods are not years, the table is empty.

    Returns
    -------
    DataFrame
        ``year``, ``u`` and, if known, ``se``. ``u_from`` says which rates they are, and ``source``
        says whose.

    Examples
    --------
    >>> from bluecrab import synthesis
    >>> from bluecrab.tables import Data
    >>> synthesis.exploitation_for(Data(), "winter")["u"].tolist()
    [0.748, 0.578, 0.628]
    """
    one_of("study", study, data.studies)
    pairing, why = data.pair(f"recoveries_{study}", "exploitation"), ""
    rates = pairing.table.assign(u_from="file", source=data.sources("exploitation"))
    if not mortality.has_yearly_periods(data.studies[study]):
        return rates.head(0)
    if (u_from := data.settings.u_from) in _BASES:
        if (computed := _computed(data, study, u_from)) is None:
            why = f"u_from is {u_from}, which gives no rate for the {study} tags' stock and years."
        elif data.source(f"recoveries_{study}") == "published":
            why = "The papers' tags were on adult females, and u_from asks for rates of all crabs."
        else:
            rates = computed
    elif not mortality.overlaps(data.studies[study], rates):
        bases = (basis for basis in _BASES if _computed(data, study, basis) is not None)
        if u_from is None and (basis := next(bases, None)):
            why = (
                f"Your landings give rates for the whole stock, which may not be those of the "
                f"{study} tags. Give the tagged animals' rates in exploitation.csv or, if they are "
                f'fished as hard as the rest, set u_from = "{basis}" under [parameters].'
            )
        elif data.source("exploitation") == "yours":
            why = (
                pairing.note
                or f"exploitation.csv has no year whose survival the {study} tags give."
            )
        rates = rates.head(0)
    elif pairing.note:
        warn(pairing.note)
    if len(rates) and (data.settings.fishing_starts or data.settings.fishing_ends not in (None, 1)):
        why = why or (
            "It takes fishing to last all year, and your fishing season is shorter. The estimate "
            "from a reporting_rate allows for the season."
        )
    if why:
        leave_out(_RESULT, why)
    elif u_from in _BASES:
        warn(f"As u_from asks, the rates set against the {study} tags are {_BASES[u_from]}.")
    return rates.head(0) if why else rates


def reporting_rate_for(
    data: Data, study: str, models: survival.Comparison, u: pd.DataFrame
) -> float | None:
    """The reporting rate with which to tell F from M, or None if there is none to use.

    It is the setting in ``data``. The papers measured none, so for their own ``study`` and rates
    it defaults to that of the joint estimate from its ``models`` and ``u``.
    """
    if (given := data.settings.reporting_rate) is not None:
        if survival.separable(models.study):
            return float(given)
        leave_out("F and M from the reporting rate", "They need two cohorts and a recovery.")
    elif len(u) and data.source(f"recoveries_{study}", "exploitation") == "published":
        with quietly():  # the synthesis gives the joint estimate
            joint = mortality.joint(models, u)
        return joint.reporting_rate if joint else None
    return None


def season_for(data: Data, study: str) -> tuple[float, float] | None:
    """When fishing starts and ends, as shares of each period of a ``study``; None if not stated.

    Only the bundled tags in ``data`` have a default. The shares depend on when a study's periods
    begin, so tags of your own need them stated even if they are from the bay.
    """
    names, tags = ("fishing_starts", "fishing_ends"), f"recoveries_{study}"
    if data.settings.reporting_rate is not None:
        data.lacks("F and M from the reporting rate", *names, of=tags)
    starts, ends = (data.constant(name, tags) for name in names)
    return None if starts is None or ends is None else (starts, ends)
