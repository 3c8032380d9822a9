"""Lay out the brief as one file that prints on two pages, and the analyst's warnings as another."""

import base64
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from bluecrab.templates import render

if TYPE_CHECKING:
    from matplotlib.figure import Figure

BRIEF, WARNINGS = "brief.html", "warnings.html"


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


def pages(brief: Brief) -> dict[str, str]:
    """The HTML of a ``brief`` and of its warnings, by the name of each file."""
    from bluecrab.figures import png  # these load Matplotlib, which only a build needs
    from bluecrab.pages import grid

    def drawn(chart: "Figure") -> str:
        return base64.b64encode(png(chart, dpi=200)).decode()

    values = {"brief": brief, "today": date.today(), "drawn": drawn, "grid": grid}
    return {
        BRIEF: render("brief", title=brief.title, **values),
        WARNINGS: render("warnings", title="Warnings for the analyst", brief=brief),
    }


def write(files: Mapping[str, str], out: Path) -> None:
    """Put these ``files`` in ``out``. Its site is for publishing, so it gets the brief alone."""
    for name, page in files.items():
        (out / name).write_text(page, encoding="utf-8")
    (out / "html" / "_static" / BRIEF).write_text(files[BRIEF], encoding="utf-8")
