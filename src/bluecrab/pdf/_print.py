"""Print the built book as one PDF, with contents, running heads and bookmarks.

It is printed twice: the first printing tells on which page each heading and solution falls.
"""

import json
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from pypdf import PdfReader, PdfWriter
from pypdf.generic import Destination, Fit, IndirectObject

from bluecrab.pdf._browser import UNFINISHED, Printer
from bluecrab.pdf._paper import Chapter, arrange
from bluecrab.templates import render

_QUOTED = partial(json.dumps, ensure_ascii=False)  # text as a string of CSS


class _Entry(NamedTuple):
    """A line of the contents, and a bookmark. ``level`` is 0 for a chapter."""

    level: int
    anchor: str
    text: str
    html: str
    part: str


def _entries(chapters: list[Chapter]) -> Iterator[_Entry]:
    for chapter in chapters:
        for depth, article in enumerate(chapter.articles):  # 1 for "Going further"
            for heading in article.select("h1, h2"):
                owner = article if heading.name == "h1" else heading.parent or article
                level = depth + (heading.name == "h2")
                number = "" if level else chapter.prefix
                text, html = heading.get_text(), heading.decode_contents()
                text = text.replace(r"\(", "").replace(r"\)", "")
                yield _Entry(level, str(owner["id"]), number + text, number + html, chapter.part)


def _places(printed: PdfReader) -> dict[str, tuple[int, Destination]]:
    """The number of the page that each anchor is on, and its place there."""
    return {
        unquote(name.lstrip("/")): ((printed.get_destination_page_number(place) or 0) + 1, place)
        for name, place in printed.named_destinations.items()
    }


def _with_bookmarks(printed: PdfReader, entries: list[_Entry]) -> PdfWriter:
    """Chromium's own bookmarks repeat the words of a heading that was moved to a new page."""
    writer, places = PdfWriter(printed, incremental=True), _places(printed)
    parents: dict[int, IndirectObject] = {}
    for entry in entries:
        page, place = places[entry.anchor]
        parents[entry.level] = writer.add_outline_item(
            title=entry.text,
            page_number=page - 1,
            parent=parents.get(entry.level - 1),
            fit=Fit.xyz(top=place.top),
        )
    return writer


def write_pdf(html: Path, pdf: Path) -> None:
    """Print the book that was rendered into the folder ``html``."""
    printer, (chapters, styles) = Printer(html), arrange(html)
    entries = list(_entries(chapters))
    parts = {"chapters": chapters, "entries": entries, "styles": styles, "unfinished": UNFINISHED}
    for chapter in chapters[1:-1]:
        kind = "Chapter" if chapter.number.isdigit() else "Appendix"
        chapter.heading["data-number"] = f"{kind} {chapter.number}"
    pages: dict[str, int] = {}
    for _ in range(2):
        for link in (link for chapter in chapters for link in chapter.select("a:has(.bc-n)")):
            link.select(".bc-n")[0].string = str(pages.get(str(link["href"])[1:], 100))
        printed = printer.print(render("pdf", pages=pages, quoted=_QUOTED, **parts))
        pages = {anchor: page for anchor, (page, _) in _places(printed).items()}
    _with_bookmarks(printed, entries).write(pdf)
