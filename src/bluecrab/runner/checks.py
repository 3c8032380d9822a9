"""What a chapter can find wrong with its data and parameters, before its notebook starts."""

from collections.abc import Callable

from bluecrab import dredge, recreational, survey, survival, tags
from bluecrab.errors import InputError, quietly
from bluecrab.tables import Data


def _dredge(data: Data) -> None:
    survey.status(data, dredge.series_abundance(data["survey_series"]))
    for name in ("tows", "survey_series"):
        if data.get(name) is not None:  # so that the record lists the landings
            data.pair(name, "landings")
    estimates = survey.Estimates(data)
    if len(estimates.catchability) and data.settings.season is not None:
        dredge.annual(estimates.abundance, season=data.settings.season)


def _study(data: Data) -> None:
    data.annual_study(data.settings.study)
    starts, ends = data.settings.fishing_starts, data.settings.fishing_ends
    if None not in (starts, ends) and starts > ends:
        raise InputError(f"fishing_starts, {starts:g}, must not be after fishing_ends, {ends:g}")


def _tagging(data: Data) -> None:
    p = vars(data.settings)
    survival.choose_groups(data.studies, p["tag_groups"], p["young_group"])
    _, returns, covariates = tags.covariates_for(data, rng=p["seed"])
    survival.covariates_of(survival.without_empty_end(returns)[0], covariates)


def _recreational(data: Data) -> None:
    p = vars(data.settings)
    tables = (data[name] for name in ("releases", "recaptures", "areas", "commercial_harvest"))
    rates = {name: p[name] for name in ("commercial_reporting", "recreational_reporting")}
    try:
        result = recreational.harvest(*tables, year=p["harvest_year"], replicates=0, **rates)
        recreational.shares(result, total_commercial=p["total_commercial"])
        recreational.molting(data["releases"], median=p["molt_median"], sd=p["molt_sd"])
    except InputError as error:
        raise InputError(*(f"the recreational files: {x}" for x in error.problems)) from None


_CHECKS: dict[str, Callable[[Data], None]] = {
    "dredge": _dredge,
    "tagging": _tagging,
    "mortality": _study,
    "recreational": _recreational,
    "synthesis": _study,
}


def check(chapter: str, data: Data) -> None:
    """Raise an InputError if the ``chapter`` could not use this ``data``.

    Its warnings are left for its notebook to give.
    """
    if chapter in _CHECKS:
        with quietly():
            _CHECKS[chapter](data)
