"""Lay out the brief as one file that prints on two pages, and the analyst's warnings as another."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from bluecrab.templates import render

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BRIEF, WARNINGS = "brief.html", "warnings.html"


def document(title: str, style: str, parts: list[str]) -> str:
    return render("parts", title=title, style=style, parts=parts)


def image(alt: str, png: str) -> str:
    return f'<img alt="{escape(alt)}" src="data:image/png;base64,{escape(png)}">'


_STYLE = """
@page { margin: 14mm }
html { background: white; color: #1a1a1a; font: 16px/1.45 system-ui, sans-serif }
body { max-width: 56rem; margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; line-height: 1.2; margin: 0 }
h2 { font-size: 1.15rem; color: #005a8c; margin: 1.1em 0 .3em; border-bottom: 1px solid #bbb }
p, ul, table { margin: .45em 0 }
ul { padding-left: 1.2em }
li { white-space: pre-line }
.answer { font-weight: 600 }
.small { color: #444; font-size: .88rem }
table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: .15em .4em; text-align: right; border-bottom: 1px solid #e3e3e3 }
td { white-space: nowrap }
th:first-child, td:first-child { text-align: left; padding-left: 0 }
img { display: block; width: 100%; max-width: 28rem; margin: .4em auto }
section { break-inside: avoid }
@media print, (min-width: 48rem) {
  .beside { display: grid; grid-template-columns: 1fr 1fr; gap: 1.5em; align-items: start }
  .beside > * { min-width: 0 }
}
@media print {
  html { font-size: 9.5pt; line-height: 1.35 }
  body { max-width: none; margin: 0; padding: 0 }
}
"""


@dataclass(frozen=True)
class Answer:
    """A question, its answer in a sentence, and what supports that. All text is plain."""

    question: str
    sentence: str
    paragraphs: Sequence[str] = ()
    points: Sequence[str] = ()
    table: pd.DataFrame | None = None
    caption: str = ""  # goes under the table
    chart: "Figure | None" = None


@dataclass(frozen=True)
class Brief:
    """What the brief says, and the ``warnings`` and ``notes`` that are for the analyst."""

    title: str
    answers: list[Answer]
    sources: str
    warnings: list[str]
    notes: list[str]


def _p(text: str, style: str = "") -> str:
    return f'<p class="{style}">{escape(text)}</p>' if text.strip() else ""


def _list(items: Sequence[str], tag: str) -> str:
    body = "".join(f"<li>{escape(item)}</li>" for item in items)
    return f"<{tag}>{body}</{tag}>" if items else ""


def _aside(answer: Answer) -> str:
    """The answer's chart or table, if it has one."""
    from bluecrab.figures import png  # these load Matplotlib, which only a build needs
    from bluecrab.pages import grid

    if answer.chart is None:
        table = "" if answer.table is None else grid(answer.table, {})
        return table and table + _p(answer.caption, "small")
    drawn = base64.b64encode(png(answer.chart, dpi=200)).decode()
    return image(str(answer.chart.get_label()), drawn)


def _section(answer: Answer) -> str:
    text = _p(answer.sentence, "answer") + "".join(map(_p, answer.paragraphs))
    text += _list(answer.points, "ul")
    aside = _aside(answer)
    body = f'<div class="beside"><div>{text}</div><div>{aside}</div></div>' if aside else text
    return f"<section><h2>{escape(answer.question)}</h2>{body}</section>"


def _for_manager(brief: Brief) -> str:
    origin = (
        f"Made on {date.today().day} {date.today():%B %Y} with bluecrab, a program that analyses "
        "fisheries data. It is not an official assessment, and gives no advice on a catch."
    )
    sections = [_section(answer) for answer in brief.answers]
    notes = ["“Probably” marks a 95% confidence interval."] * ("probably" in "".join(sections))
    basis = _p(brief.sources, "small") + _p(" ".join(notes), "small")
    sections.append(f"<section><h2>Where the numbers come from</h2>{basis}</section>")
    return document(brief.title, _STYLE, [_p(origin, "small"), *sections])


def _for_analyst(brief: Brief) -> str:
    advice = "Read these before you send the brief. Any of them may bear on its figures."
    parts = [_p(f"These go with “{brief.title}”.", "small")]
    parts += [_p(advice if brief.warnings else "There are none."), _list(brief.warnings, "ol")]
    parts += ["<h2>Notes</h2>", _list(brief.notes, "ul")] if brief.notes else []
    return document("Warnings for the analyst", _STYLE, parts)


def pages(brief: Brief) -> dict[str, str]:
    """The HTML of a ``brief`` and of its warnings, by the name of each file."""
    return {BRIEF: _for_manager(brief), WARNINGS: _for_analyst(brief)}


def write(files: Mapping[str, str], out: Path) -> None:
    """Put these ``files`` in ``out``. Its site is for publishing, so it gets the brief alone."""
    for name, page in files.items():
        (out / name).write_text(page, encoding="utf-8")
    (out / "html" / "_static" / BRIEF).write_text(files[BRIEF], encoding="utf-8")
