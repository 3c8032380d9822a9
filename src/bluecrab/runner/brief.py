"""Choose what the year's brief says: the latest results for one stock, and nothing simulated."""

import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from bluecrab import survey
from bluecrab._estimators.source import mark
from bluecrab._publishing.contents import CHAPTERS
from bluecrab._publishing.prose import listing, year_span
from bluecrab.errors import DataWarning
from bluecrab.figures import short
from bluecrab.runner.brief_page import Brief, html
from bluecrab.runner.parameters import defaults
from bluecrab.tables import DECLARATION, GROUP_OF, Data

BOOK_COPY = Path("html", "_static", "brief.html")  # the book's links must hold in html/ alone
_TOWS = ["total_area_km2", "dredge_width_m", "depletion_method", "catchability_method"]
_TABLE_OF = {"series": "survey_series", "tows": "tows"}
_LIMITED = "estimate lower upper"
_COUNTS = ["year", "group", "abundance", "lower", "upper", "basis", "source"]
_OWN = (
    "Your tables are not known to be the Chesapeake's, so none of the bay's results is shown. "
    f"If they are the bay's, put an empty file named {DECLARATION} in your folder."
)

Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class _Estimate:
    label: str
    when: object
    values: pd.Series  # the estimate and its two limits
    inputs: tuple[str, ...]  # the tables that it rests on


@dataclass(frozen=True)
class _Run:
    """A finished run: its data, the chapters' result tables and the value of every parameter."""

    data: Data
    tables: Tables
    settings: Mapping[str, Any]

    def stock_of(self, name: str) -> str:
        return self.data.stock_of(name, total_area_km2=self.settings["total_area_km2"])

    def latest(self, name: str, values: str, **where: object) -> Iterator[tuple[Any, pd.Series]]:
        """The year or period, and the ``values``, of the last row that has an estimate, if any."""
        columns = values.split()
        table = self.tables.get(name, pd.DataFrame(columns=[*columns, *where, "source"]))
        for column, wanted in where.items():
            table = table[table[column] == wanted]
        table = table[table["source"] != "simulated"].dropna(subset=columns[0])
        for row in table.tail(1).to_dict("records"):
            yield row.get("year", row.get("period", "all")), pd.Series([row[c] for c in columns])


def _subject(run: _Run) -> str:
    """The stock of the user's weightiest table; with none of theirs, the Chesapeake."""
    studies = [f"recoveries_{name}" for name in run.data.studies]
    for name in ("survey_series", "tows", "landings", *studies, "exploitation", "releases"):
        if run.data.source(name) == "yours":
            return run.stock_of(name)
    return "chesapeake"


def _counts(run: _Run, subject: str) -> tuple[pd.DataFrame, survey.Of | None]:
    """The stock's survey counts, and the table that they come from."""
    if run.stock_of("survey_series") == subject:
        options = {name: run.settings[name] for name in _TOWS}
        counts = survey.series(run.data, extend=run.settings["extend_series"], **options)
        return counts[_COUNTS], "survey_series"
    if run.stock_of("tows") == subject and "abundance" in run.tables:
        return run.tables["abundance"].assign(basis="tows")[_COUNTS], "tows"
    return pd.DataFrame(columns=_COUNTS), None


def _status(run: _Run, counts: pd.DataFrame, of: survey.Of) -> tuple[str, dict[str, float]]:
    """The verdict on the latest adult females, and the reference points that it is by."""
    points = [run.settings[f"female_{name}_millions"] for name in ("threshold", "target")]
    lines = survey.reference_points(run.data, *points)
    if run.stock_of(of) != "chesapeake":
        lines = {label: value for label, value in lines.items() if value in points}
    if not lines or "female_age1plus" not in set(counts["group"]):
        return "", {}
    area = run.settings["total_area_km2"]
    now = survey.status(run.data, counts, *points, of=of, total_area_km2=area).iloc[-1]
    levels = listing(label.lower().replace(",", "") for label in lines)
    doubt = " The 95% limits leave that in doubt." if now["in_doubt"] else ""
    return f"The stock is {now['status']} ({levels} million).{doubt}", lines


def _years_from_tows(counts: pd.DataFrame) -> set[int]:
    return set(counts.loc[counts["basis"] == "tows", "year"])


def _survey_estimates(run: _Run, counts: pd.DataFrame) -> Iterator[_Estimate]:
    for year, values in run.latest("abundance", "abundance lower upper", group="total"):
        if year not in _years_from_tows(counts):
            yield _Estimate("All crabs, from the tows alone", year, values, ("tows",))
    for result, basis in (("fishing_mortality_series", "series"), ("fishing_mortality", "tows")):
        for year, values in run.latest(result, "u u_lower u_upper", group="total", basis=basis):
            label = f"u, as landings over the count of the {basis}"
            yield _Estimate(label, year, values, (_TABLE_OF[basis], "landings"))


def _model(run: _Run, counts: pd.DataFrame) -> tuple[pd.DataFrame, list[_Estimate]]:
    """The stock model's estimates in every year, and its rows in the table."""
    if (model := run.tables.get("stock_estimates")) is None:
        return pd.DataFrame(), []
    extended = _years_from_tows(counts) & set(model["year"])
    inputs = ("survey_series", "landings", *(["tows"] if extended else []))
    rows = [
        _Estimate(f"{label}, by the stock model", year, values, inputs)
        for quantity, label in (("u", "u"), ("F", "F"), ("abundance", "All crabs"))
        for year, values in run.latest("stock_estimates", _LIMITED, quantity=quantity)
    ]
    for _, values in run.latest("stock_parameters", _LIMITED, parameter="juvenile_catchability"):
        label = "Share of juveniles counted, by the stock model"
        rows.append(_Estimate(label, year_span(model["year"]), values, inputs))
    return mark(model.drop(columns="source"), run.data.sources(*inputs)), rows


def _tag_estimates(run: _Run) -> Iterator[_Estimate]:
    data, studies = run.data, run.data.studies
    years = {name: year_span(filter(None, study.years)) for name, study in studies.items()}
    # The user's own studies come first, and the page has room for three.
    for study in sorted(studies, key=lambda name: data.source(f"recoveries_{name}") != "yours")[:3]:
        for period, values in run.latest("annual_survival", _LIMITED, study=study):
            label = f"Annual survival, from the {short(study, 24)} tags"
            when = years[study] if period == "all" else short(period, 12)
            yield _Estimate(label, when, values, (f"recoveries_{study}",))
    if paired := data.annual_study(run.settings["study"]):
        for _, values in run.latest("joint_mortality", "M lower upper"):
            inputs = (f"recoveries_{paired}", "exploitation")
            yield _Estimate("M, from tags and catch together", years[paired], values, inputs)
    total = {"area": "total", "method": run.settings["harvest_method"]}
    for year, values in run.latest("recreational_harvest", "harvest lower upper", **total):
        yield _Estimate("Recreational harvest, in crabs", year, values, ("releases",))


def _basis(run: _Run, used: set[str], apart: set[str], modelled: bool) -> list[str]:
    sentences = []
    whole = {GROUP_OF[name] for name in used & {"tows", "releases"}}  # each stands for its group
    used = used | {n for n in GROUP_OF if GROUP_OF[n] in whole and run.data.get(n) is not None}
    for source, whose in (("yours", "Your tables"), ("published", "Published tables")):
        if names := [short(name) for name in sorted(used) if run.data.source(name) == source]:
            sentences.append(f"{whose}: {listing(names)}.")
    published = {GROUP_OF.get(n, "tag returns") for n in used if run.data.source(n) == "published"}
    if "tag returns" in published:
        sentences.append("The published tags are adult females, from Lambert et al. (2006).")
    if "exploitation" in published:
        sentences.append("The published exploitation rates are from Hewitt et al. (2007).")
    if published & {"series", "landings"}:
        sentences.append(
            "The published series and landings are the figures of Maryland DNR and the Virginia "
            "Institute of Marine Science, from second-hand copies of DNR's table. They have no "
            "standard errors, and the survey of 2026 has no second source."
        )
    if modelled:
        sentences.append(
            "The stock model takes M as {stock_mortality:g} a year, the recreational catch as "
            "{recreational_share:g} of the commercial, and a landed crab as {mean_weight_g:g} g. "
            "Its answers depend strongly on M.".format_map(run.settings)
        )
    if apart:
        sentences.append(
            f"Left out, because they are not known to be of this stock: results from "
            f"{listing(map(short, sorted(apart)), 6)}."
        )
    return sentences


def compose(
    data: Data, tables: Tables, chosen: Mapping[str, Any], raised: Mapping[str, str]
) -> Brief:
    """The brief of a run. ``raised`` has each warning, with the source of the data it is about."""
    settings = {name: value for each in CHAPTERS for name, value in defaults(each).items()}
    run = _Run(data, tables, settings | dict(chosen))
    subject = _subject(run)
    with warnings.catch_warnings(action="ignore", category=DataWarning):  # the chapters gave them
        counts, counted_from = _counts(run, subject)
        verdict, points = _status(run, counts, counted_from) if counted_from else ("", {})
    model, modelled = (
        _model(run, counts) if counted_from == "survey_series" else (pd.DataFrame(), [])
    )
    every = [*_survey_estimates(run, counts), *modelled, *_tag_estimates(run)]
    kept = [each for each in every if run.stock_of(each.inputs[0]) == subject]
    rows = [(e.label, str(e.when), *e.values, data.sources(*e.inputs)) for e in kept]
    used = {name for each in kept for name in each.inputs}
    used |= {_TABLE_OF[basis] for basis in counts["basis"]}
    apart = {e.inputs[0] for e in every if data.source(e.inputs[0]) == "yours"} - used
    relevant = {"yours", "published"} if subject == "chesapeake" else {"yours"}
    return Brief(
        stock="Chesapeake Bay blue crab" if subject == "chesapeake" else "Your stock",
        counts=counts,
        verdict=verdict,
        reference_points=points,
        estimates=pd.DataFrame(
            rows, columns=["label", "when", "estimate", "lower", "upper", "source"]
        ),
        model=model,
        warnings=[text for text, source in raised.items() if relevant & {*source.split()}],
        basis=_basis(run, used, apart, bool(modelled)) + [_OWN] * (subject != "chesapeake"),
    )


def write(brief: Brief, out: Path) -> None:
    page = html(brief)
    for path in (out / BOOK_COPY.name, out / BOOK_COPY):
        path.write_text(page, encoding="utf-8")
