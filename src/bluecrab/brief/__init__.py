"""Answer a manager's five questions about one stock, in words.

The numbers are chosen in :mod:`bluecrab.brief._standing`. Here they are only worded.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from bluecrab.brief import _fishing, _survey
from bluecrab.brief._changes import what_changed as what_changed
from bluecrab.brief._page import Answer, Brief, pages as pages, write as write
from bluecrab.brief._standing import Standing, Tables
from bluecrab.brief._words import kind
from bluecrab.prose import listing
from bluecrab.results import Comparison
from bluecrab.tables import LAYOUT, Data

_UNNAMED = f"""To put your stock's name on the brief, set name = "..." in {LAYOUT}."""

BAY = "Chesapeake Bay blue crab"


def _name(stock: Standing) -> str:
    given = stock.data.name if stock.data.own_tables else None
    return given or (BAY if stock.subject == "chesapeake" else "The stock")


def _how_sure(stock: Standing) -> Answer:
    first, *rest = _survey.sampling(stock)
    return Answer("How sure are we?", first, [" ".join(rest), *_fishing.doubts(stock)])


def _what_changed(stock: Standing, comparison: Comparison | None) -> Answer:
    question = "What changed?"
    if comparison:
        first, *points = what_changed(comparison, stock.subject)
        verdicts = [each.verdict(each.leading[0]) for each in stock.surveys]
        in_doubt = first.startswith("The status") and any(v and v.in_doubt for v in verdicts)
        caution = "That is the best estimate, but the margin of error leaves it in doubt."
        return Answer(question, first, [caution] if in_doubt else [], points)
    said = ["With no earlier analysis to compare, we cannot tell what is new or revised."]
    for survey in stock.surveys[:1]:
        for before, now in pairwise(survey.status.tail(2).itertuples()):
            same = f"The status is the same as in {before.year}."
            changed = f"The status has changed: in {before.year} the count was {before.status}."
            said.insert(0, same if now.status == before.status else changed)
    return Answer(question, said[0], said[1:])


def _sources(stock: Standing) -> Iterator[str]:
    data = stock.data
    if own := [name for name in stock.data.own_tables if name not in stock.left_out]:
        yield f"The analyst supplied the {listing(map(kind, own), 6)}."
    if stock.subject == "chesapeake":
        if bundled := [n for n in ("survey_series", "landings") if data.source(n) == "published"]:
            yield (
                f"The {listing(map(kind, bundled))} are those of Maryland's Department of Natural "
                "Resources and the Virginia Institute of Marine Science, taken from second-hand "
                "copies of their table."
            )
        if "survey_series" in bundled:
            latest = data["survey_series"]["year"].max()
            yield f"We could not check the figures for {latest} against another copy."
        if stock.study and data.source(f"recoveries_{stock.study}") == "published":
            yield "The tag returns are from Lambert and others (2006)."
        if stock.u_from_file and data.source("exploitation") == "published":
            yield "The study of the share of females caught is by Hewitt and others (2007)."
    yield "Every other figure was calculated for this brief."
    yield from _fishing.assumptions(stock)
    if stock.left_out:
        yield (
            f"The {listing(map(kind, stock.left_out), 6)} are left out, because they are not known "
            "to be of this stock."
        )


def opening(data: Data, tables: Tables) -> tuple[str, list[str]]:
    """The stock's name, and a few plain sentences on how it stands, as the brief has them.

    ``data`` is the run's input, and ``tables`` its results by name. Only the dredge chapter's
    results are used.
    """
    stock = Standing(data, tables)
    return _name(stock), _survey.in_short(stock)


def compose(
    data: Data,
    tables: Tables,
    warnings: Sequence[str],
    notes: Sequence[str] = (),
    comparison: Comparison | None = None,
) -> Brief:
    """The brief of a run, whose ``data`` and ``tables`` are as for :func:`opening`.

    ``warnings`` are about the results, and ``notes`` say how the files were read.
    ``comparison`` is with an earlier run, if there is one.
    """
    stock = Standing(data, tables)
    years = [history.rows["year"].max() for survey in stock.surveys for history in survey.leading]
    return Brief(
        title=f"{_name(stock)}: a brief" + (f" for {max(years)}" if years else ""),
        answers=[
            _survey.how_many(stock),
            _survey.which_way(stock),
            _fishing.how_hard(stock),
            _how_sure(stock),
            _what_changed(stock, comparison),
        ],
        sources=" ".join(_sources(stock)),
        warnings=list(warnings),
        notes=[*notes, *([_UNNAMED] if stock.subject == "own" and not data.name else [])],
    )
