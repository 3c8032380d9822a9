"""What the front page says of this run: how the stock stands, and what the user's data show."""

from collections.abc import Mapping
from html import escape
from typing import Any

from bluecrab import survey
from bluecrab._publishing.outputs import PLAIN
from bluecrab.runner.brief import opening
from bluecrab.tables import Data


def bundled_opening() -> tuple[str, list[str]]:
    """The stock's name and standing under plain Jupyter Book, which keeps no result files."""
    data = Data()
    series = survey.series(data)
    return opening(data, {"series": series, "stock_status": survey.status(data, series)})


def standing(name: str, sentences: list[str]) -> str:
    text = f"<strong>{escape(name)}.</strong> {escape(' '.join(sentences))}"
    return f'<p class="bc-standing {PLAIN}">{text}</p>'


def findings(chapters: Mapping[str, Mapping[str, Any]], titles: Mapping[str, str]) -> str:
    """The main result of each chapter that rests on the user's data."""
    items = "".join(
        f'<li><a href="{name}.html">{escape(titles[name])}</a>. {escape(text)}</li>'
        for name, shared in chapters.items()
        for text, source in [shared.get("finding", ("", ""))]
        if source == "yours"
    )
    lead = "<p><strong>From your data</strong></p>"
    return items and f'{lead}<ul class="bc-findings {PLAIN}">{items}</ul>'
