"""One chapter's link to its data, its reader and its result files."""

import base64
import io
import json
import os
import pickle
import warnings
from collections import Counter
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
from IPython.display import display

from bluecrab import ledger
from bluecrab._handoff import HANDOFF_VARIABLE, SHARED_MARK, Handoff
from bluecrab.errors import DataWarning
from bluecrab.pages import _html
from bluecrab.pages._words import SOURCES
from bluecrab.tables import Data

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class LedgerError(AssertionError):
    """A printed number is not what the ledger says it should be."""


def _show(html: str, text: str) -> None:
    display({"text/html": html, "text/plain": text}, raw=True)


class Page:
    """Shows a chapter's prose, tables and figures, each with the source of its data.

    Text is shown as it is, with no markup, so that a name from a user's file stays a name.
    """

    def __init__(self, chapter: str, data_dir: str | None = None) -> None:
        self.chapter, self.data = chapter, Data(data_dir)
        self._counts: Counter[str] = Counter()
        self._handoff = Handoff()
        self._other_warnings = warnings.showwarning
        warnings.showwarning = self._warn
        warnings.simplefilter("always", DataWarning)

    def _warn(self, message: Warning | str, category: type[Warning], *args: Any, **kw: Any) -> None:
        if not issubclass(category, DataWarning):
            self._other_warnings(message, category, *args, **kw)
        elif str(message) not in self._handoff.warnings:
            self._handoff.warnings.append(str(message))
            self.note(str(message))
            self._hand_over()

    def _hand_over(self) -> None:
        if folder := os.environ.get(HANDOFF_VARIABLE):
            Path(folder, f"{self.chapter}.pickle").write_bytes(pickle.dumps(self._handoff))

    def _share(self, kind: str, content: object) -> None:
        """Leave something in the output, unseen, for the front page or the book's ledger."""
        payload = base64.b64encode(json.dumps([kind, content]).encode()).decode()
        _show(f"{SHARED_MARK}{payload}-->", "")

    def _caption(self, kind: str, text: str, source: str | None) -> tuple[str, str]:
        self._counts[kind] += 1
        label = f"{kind} {self._counts[kind]}."
        parts = [SOURCES[s] for s in source.split()] if source else ["none; this is a formula"]
        text = f"{text} Data: {' and '.join(dict.fromkeys(parts))}."
        return _html.caption(label, text), f"{label} {text}"

    def say(self, *sentences: str) -> None:
        """A paragraph whose wording or numbers depend on the data. Empty sentences are skipped."""
        if text := " ".join(filter(None, sentences)):
            _show(_html.paragraph(text), text)

    def note(self, text: str) -> None:
        """A caution, or what a section needs that the data lack."""
        _show(_html.paragraph(text, "bc-note"), text)

    def finding(self, text: str) -> None:
        """Say the chapter's main result, and repeat it on the front page."""
        self.say(text)
        self._share("finding", text)

    def table(
        self,
        frame: pd.DataFrame,
        caption: str,
        source: str | None,
        *,
        names: Mapping[str, str] | None = None,
        fold: bool = False,
    ) -> None:
        """A numbered table. ``source`` may list several; ``names`` overrides the headers."""
        html, text = self._caption("Table", caption, source)
        _show(_html.table(frame, html, names or {}, fold), text)

    def figure(
        self, figure: "Figure", caption: str, source: str | None, *, front: bool = False
    ) -> None:
        """A numbered figure, with its label as alt text. ``front`` puts it on the front page."""
        html, text = self._caption("Figure", caption, source)
        image, alt = io.BytesIO(), str(figure.get_label())
        with warnings.catch_warnings(
            action="ignore", category=UserWarning
        ):  # a letter the font lacks
            figure.savefig(image, format="png", dpi=150, facecolor="white")
        bundle = {"image/png": base64.b64encode(image.getvalue()).decode(), "text/plain": alt}
        size = {"width": round(figure.get_figwidth() * 100), "alt": alt}
        display(bundle, metadata={"image/png": size}, raw=True)
        details = base64.b64encode(json.dumps({"alt": alt, "front": front}).encode()).decode()
        _show(f'<figcaption data-bc="{details}" class="{_html.PLAIN}">{html}</figcaption>', text)

    def save(self, name: str, frame: pd.DataFrame, source: str | None = None) -> None:
        """Make a table a result file. Without ``source``, it must have that column already."""
        table = frame.assign(source=source or frame["source"])
        self._handoff.results[name] = table.reset_index(drop=True)
        self._hand_over()

    def ledger(self, values: Mapping[str, Any], *, unused: Collection[str] = ()) -> None:
        """Judge and show the chapter's ledger. ``unused`` are published tables it did not use."""
        rows = ledger.judge(
            ledger.entries(self.chapter),
            values,
            lambda name: name not in unused and self.data.source(name) == "published",
        )
        self.save("ledger", rows)
        _show(_html.ledger(rows), rows["status"].value_counts().to_string(header=False))
        self._share("ledger", rows.to_dict("list"))
        if len(failed := rows[rows["status"] == "failed"]):
            lines = [f"{r.id}: printed {r.printed}. {r.note}" for r in failed.itertuples()]
            raise LedgerError("\n".join([f"{len(lines)} ledger entries failed", *lines]))
