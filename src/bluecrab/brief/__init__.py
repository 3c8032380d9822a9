"""The manager's brief on one stock, and the analyst's warnings that go with it.

``_standing`` chooses the figures, and ``templates/brief.html`` puts them into words.
"""

import base64
from collections.abc import Sequence
from datetime import date
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup

from bluecrab.brief import _changes, _words
from bluecrab.brief._changes import what_changed as what_changed
from bluecrab.brief._entries import Entry, entries as entries
from bluecrab.brief._standing import History, Standing as Standing
from bluecrab.results import Comparison
from bluecrab.templates import render
from bluecrab.text import listing, ranges

_MOST_SEASONS = 4
_MOST_WORDS = 450


def _chart(history: History, title: str) -> dict[str, str]:
    from bluecrab.figures import brief as charts, png  # only a build needs Matplotlib

    seasons = list(dict.fromkeys([history.season, *history.every["season"]]))[:_MOST_SEASONS]
    lines = {_words.season(each): history.beside(season=each).rows for each in seasons}
    levels = {"Threshold": history.limit, "Target": history.target}
    share = history.kind not in ("count", "index", "tow")
    figure = charts.by_year(lines, title, {k: v for k, v in levels.items() if v}, share)
    drawn = base64.b64encode(png(figure, dpi=200)).decode()
    return {"alt": str(figure.get_label()), "png": drawn}


def _render(template: str, stock: Standing, **values: Any) -> str:
    words = {name: getattr(_words, name) for name in ("amount", "percent", "season", "label")}
    tools = {"ranges": ranges, "listing": listing, "chart": _chart}
    return render(template, stock=stock, **words, **tools, **values)


def verdicts(stock: Standing, news: Sequence[str] = ()) -> str:
    """The brief's opening on a ``stock`` as HTML, with any ``news`` since an earlier run."""
    return _render("verdicts", stock, news=news)


def page(stock: Standing, comparison: Comparison | None = None, book: str = "index.html") -> str:
    """The brief on a ``stock``, with what a ``comparison`` shows. It links to the ``book``."""
    latest = stock.newer or stock.survey or (stock.study and stock.survival)
    title = f"{stock.name}: a brief" + (f" for {latest.now.year}" if latest else "")
    values = {"title": title, "today": date.today(), "book": book}
    # To keep within its length, it gives up its details first, and then the lesser news.
    for detail, room in ((True, 70), (False, 70), (False, 30), (False, 0)):
        news = _changes.headlines(comparison, stock, room) if comparison else []
        html = _render("brief", stock, verdicts=verdicts(stock, news), detail=detail, **values)
        if len(BeautifulSoup(html, "html.parser").select("body")[0].text.split()) <= _MOST_WORDS:
            break
    return html


def write(stock: Standing, comparison: Comparison | None, told: Sequence[Entry], out: Path) -> None:
    """Put the brief and the warnings in ``out``. Its site, which is published, gets the brief."""
    files = {
        "brief.html": page(stock, comparison, "html/index.html"),
        "html/_static/brief.html": page(stock, comparison, "../index.html"),
        "warnings.html": _render("warnings", stock, title="For the analyst", entries=told),
    }
    for name, html in files.items():
        (out / name).write_text(html, encoding="utf-8")
