"""Lay out the year's brief as one file, which needs nothing else and prints on two pages."""

import base64
from dataclasses import dataclass
from datetime import date
from html import escape
from math import isnan
from unicodedata import east_asian_width

import pandas as pd
from matplotlib.figure import Figure

from bluecrab import figures
from bluecrab._publishing.prose import counted, number
from bluecrab._publishing.words import words
from bluecrab.figures import png

_GROUPS = ["female_age1plus", "male_age1plus", "age0", "total"]
# Lines of warnings that fit on paper: beside the model's figure, and in small type without it.
_ROOM, _SMALL_ROOM = 22, 60
_LINE, _SMALL_LINE = 95, 120  # characters in a line, at the least
_STYLE = """
@page { margin: 13mm }
html { background: white; color: #1a1a1a; font: 15px/1.4 system-ui, sans-serif }
body { max-width: 52rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.7rem; margin: 0 }
h2 { font-size: 1.1rem; margin: 1em 0 .3em; border-bottom: 1px solid #bbb; break-after: avoid }
p, ul { margin: .4em 0 }
ul { padding-left: 1.2em }
.status { font-size: 1.15rem; padding: .5em .7em; border: 2px solid #0072b2 }
.small, figcaption { color: #444; font-size: .88rem }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .12em .4em; text-align: right; border-bottom: 1px solid #e3e3e3 }
td + td { white-space: nowrap }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
figure, tr { margin: .4em 0; break-inside: avoid }
img { display: block; max-width: 100%; margin: auto }
.paper { display: none }
@media print {
  html { font-size: 9pt; line-height: 1.3 }
  body { max-width: none; margin: 0; padding: 0 }
  img { height: 62mm }
  .crowded { font-size: 6.8pt; line-height: 1.2 }
  .screen { display: none }
  .paper { display: block }
}
"""


@dataclass(frozen=True)
class Brief:
    """What a brief says. All of its text is plain, and is escaped here."""

    stock: str
    counts: pd.DataFrame  # year, group, abundance, lower, upper, basis, source
    verdict: str  # sentences on the latest adult females; empty without reference points
    reference_points: dict[str, float]
    estimates: pd.DataFrame  # label, when, estimate, lower, upper, source
    model: pd.DataFrame  # the stock model's estimates by year
    warnings: list[str]
    basis: list[str]  # sentences on the data and the settings


def _p(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>'


def _table(header: list[str], rows: list[list[str]]) -> str:
    def row(cells: list[str], tag: str) -> str:
        return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(row(cells, "td") for cells in rows)
    return f'<div class="scroll"><table>{row(header, "th")}{body}</table></div>'


def _figure(figure: Figure, caption: str, style: str = "") -> str:
    image, alt = base64.b64encode(png(figure)).decode(), escape(str(figure.get_label()))
    return (
        f'<figure class="{style}"><img alt="{alt}" src="data:image/png;base64,{image}">'
        f"<figcaption>{escape(caption)}</figcaption></figure>"
    )


def _amount(value: float, like: float) -> str:
    """A rate or a number of crabs, in the unit and to the digits that suit ``like``."""
    if like >= 1e6:
        digits = 0 if like >= 1e8 else 1 if like >= 1e7 else 2
        return number(value / 1e6, digits).removesuffix(".0")
    return number(value, 2 if 0 < abs(like) < 100 else 0)


def _with_unit(value: float) -> str:
    return _amount(value, value) + (" million" if value >= 1e6 else "")


def _limits(estimate: float, lower: float, upper: float) -> str:
    if isnan(lower):
        return "none"
    return f"{_amount(lower, estimate)} to {_amount(upper, estimate)}"


def _change(now: float, before: float) -> str:
    return f"{now / before - 1:+.0%}".replace("-", "−") if before > 0 and now >= 0 else "–"


def _headline(brief: Brief) -> str:
    verdict = brief.verdict or "There is no verdict on its status."
    for group, noun in (("female_age1plus", "adult females"), ("total", "crabs")):
        counts = brief.counts[brief.counts["group"] == group].set_index("year")["abundance"]
        if counts.empty:
            continue
        year = counts.index.max()
        now, before = counts[year], counts.get(year - 1, 0)
        change = f"There is no count from {year - 1} to compare it with."
        if before > 0:
            way = f"{'up' if now > before else 'down'} {abs(now / before - 1):.0%}"
            way = "unchanged" if now == before else way
            change = f"That is {way} from {_with_unit(before)} in {year - 1}."
        return f"In {year} the survey gives {_with_unit(now)} {noun}. {change} {verdict}"
    return "There is no survey of this stock's adult females, and so no status."


def _survey(brief: Brief) -> list[str]:
    counts = brief.counts[brief.counts["group"].isin(_GROUPS)]
    if counts.empty:
        return []
    year = counts["year"].max()
    now, before = (counts[counts["year"] == y].set_index("group") for y in (year, year - 1))
    rows = []
    for group in (group for group in _GROUPS if group in now.index):
        crabs, lower, upper = now[["abundance", "lower", "upper"]].loc[group]
        last = before["abundance"].get(group, float("nan"))
        comparison = [_with_unit(last), _change(crabs, last)]
        rows.append([words(group), _with_unit(crabs), _limits(crabs, lower, upper), *comparison])
    cautions = ["One survey is noisy, and a change from last year may be sampling error."]
    if now["lower"].isna().all():
        cautions.append("These counts come with no standard errors, so they have no limits.")
    if len(before) and set(now["basis"]) != set(before["basis"]):
        cautions.append(
            f"The counts of {year} and {year - 1} were made differently, one from your tows and "
            "one from the series, which may explain some of the change."
        )
    parts = [
        "<h2>The winter survey</h2>",
        _table(["Group", str(year), "95% limits", str(year - 1), "Change"], rows),
        _p(" ".join(cautions), "small"),
    ]
    if (counts["group"] == "female_age1plus").any():
        figure = figures.dredge.females(brief.counts, brief.reference_points)
        parts.append(_figure(figure, "Adult females, the measure of the stock's status."))
    return parts


def _estimates(table: pd.DataFrame) -> list[str]:
    if table.empty:
        return []
    rows = [
        [label, when, _with_unit(value), _limits(value, lower, upper), source.replace(" ", ", ")]
        for label, when, value, lower, upper, source in table.to_numpy()
    ]
    note = (
        "Each is the latest that its data allow. u is the share of the winter's crabs "
        "that is caught, and F and M are the yearly rates of fishing and natural death. Rates by "
        "different methods are not comparable, with each other or with official limits."
    )
    header = ["Estimate", "For", "Value", "95% limits", "Data"]
    return ["<h2>Fishing and mortality</h2>", _table(header, rows), _p(note, "small")]


def _lines(text: str, width: int) -> int:
    broad = sum(letter.isupper() or east_asian_width(letter) in "WF" for letter in text)
    return (len(text) + broad) // width + 1


def _warnings(messages: list[str], crowded: bool) -> list[str]:
    """Every warning. Any that two pages cannot hold are left for the screen, and counted."""
    items, room, unprinted = [], _SMALL_ROOM, 0
    for message in messages:
        if fits := _lines(message, _SMALL_LINE) <= room:
            room -= _lines(message, _SMALL_LINE)
        else:
            unprinted += 1
        items.append(f'<li class="{"" if fits else "screen"}">{escape(message)}</li>')
    listed = f'<ul class="{"crowded" if crowded else ""}">{"".join(items)}</ul>'
    parts = [f"<h2>Warnings ({len(messages)})</h2>", listed if items else _p("There are none.")]
    if unprinted:
        text = f"Not printed, for lack of room: {unprinted} of them. Read this file on a screen."
        parts.insert(1, _p(text, "paper status"))
    return parts


def html(brief: Brief) -> str:
    """The whole page."""
    year = f" for {brief.counts['year'].max()}" if len(brief.counts) else ""
    title = escape(f"{brief.stock}: brief{year}")
    origin = (
        f"Made by the bluecrab book on {date.today():%Y-%m-%d}. This is the book's own analysis. "
        "It is not the official assessment, and gives no forecast or advice on a catch."
    )
    crowded = sum(_lines(message, _LINE) for message in brief.warnings) > _ROOM
    parts = [f"<h1>{title}</h1>", _p(origin, "small"), _p(_headline(brief), "status")]
    if brief.warnings:
        parts.append(_p(f"Read this with the {counted(len(brief.warnings), 'warning')} below."))
    parts += _survey(brief) + _estimates(brief.estimates)
    if len(brief.model):
        caption = (
            f"The stock model, to {brief.model['year'].max()}, the last year with landings and a "
            "survey. It counts the juveniles that the survey misses. Its limits take M as known."
        )
        figure = figures.stock.estimates(brief.model, ["abundance", "u"])
        parts.append(_figure(figure, caption, "screen" if crowded else ""))
    parts += _warnings(brief.warnings, crowded)
    parts += ["<h2>What this rests on</h2>", *(_p(text, "small") for text in brief.basis)]
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f"<title>{title}</title><style>{_STYLE}</style></head>\n<body>\n"
        + "\n".join(parts)
        + "\n</body></html>\n"
    )
