"""One chapter's link to its data, its reader and its result files."""

import base64
import os
import sys
import warnings
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import pandas as pd
from IPython import get_ipython
from matplotlib.figure import Figure

from bluecrab import figures, ledger, outputs
from bluecrab.bundle import BOOK
from bluecrab.errors import DataWarning, InputError
from bluecrab.pages import _html, _ledger
from bluecrab.processes import CHECKED
from bluecrab.results import EXAMPLES, column_kinds, write_result
from bluecrab.summary import Result
from bluecrab.survival import Study
from bluecrab.tables import PARAMETERS, Data, chief
from bluecrab.words import SOURCES


class LedgerError(AssertionError):
    """A printed number is not what the ledger says it should be."""


class Page:
    """Shows and saves a chapter's prose, tables and figures, each with the source of its data.

    Text is shown as it is, with no markup, so that a name from a user's file stays a name. In a
    notebook, the page also shows a figure that ends a cell, and each warning about the data.

    Parameters
    ----------
    chapter
        The chapter's name, which chooses its entries in the ledger.
    data_dir
        Your data folder. Without one, the bundled data are used.
    out_dir
        The folder for result files. Without one, none is written.
    variables
        The notebook's variables. A number or text under a parameter's name sets that parameter.

    Attributes
    ----------
    data : Data
        The folder's tables and settings.

    Examples
    --------
    >>> from bluecrab.pages import Page
    >>> page = Page("mortality")
    >>> page.about("exploitation")
    >>> page.whose
    'the published'
    """

    def __init__(
        self,
        chapter: str,
        data_dir: str | Path | None = None,
        out_dir: str | Path | None = None,
        variables: Mapping[str, object] | None = None,
    ):
        named = ((name, (variables or {}).get(name)) for name in PARAMETERS)
        given = {name: value for name, value in named if isinstance(value, Real | str)}
        # Papermill turns a folder named 2027 into a number.
        data, out = (x if x is None else Path(str(x)).expanduser() for x in (data_dir, out_dir))
        if data and out and data.resolve() == out.resolve():
            raise InputError("out_dir would write among the inputs. Choose another folder")
        checked = data and os.environ.get(CHECKED)  # the command has read the folder already
        self.data = Data.handed_over(Path(checked), given) if checked else Data(data, given)
        self.chapter, self._out = chapter, out and out.resolve()
        self.source, self._tables = "", list[str]()
        self._counts: Counter[str] = Counter()
        self._told: set[str] = set()
        if shell := get_ipython():
            shell.display_formatter.ipython_display_formatter.for_type(figures.Drawing, self.show)
            warnings.simplefilter("always", DataWarning)
            warnings.showwarning = self._show_warning

    def about(self, *tables: str | pd.DataFrame) -> None:
        """Say what the outputs that follow rest on, until this is called again.

        Each of the ``tables`` is the name of one in the folder, or a table with a column
        ``source``, or else one of the words ``published``, ``simulated`` and ``yours``. With
        none, what follows rests on no data.
        """
        parts = [
            " ".join(table["source"].unique())
            if isinstance(table, pd.DataFrame)
            else (table if table in SOURCES else self.data.sources(table))
            for table in tables
        ]
        self.source = " ".join(sorted(set(" ".join(parts).split())))
        self._tables = [name for name in tables if isinstance(name, str) and name not in SOURCES]

    @property
    def whose(self) -> str:
        """Whose the data in hand are, as "your", "the simulated" or "the published"."""
        return "your" if chief(self.source) == "yours" else f"the {chief(self.source)}"

    def _show_warning(self, message: Any, category: Any, *place: Any, **_: Any) -> None:
        if not issubclass(category, DataWarning):
            sys.stderr.write(warnings.formatwarning(message, category, *place[:2]))
        elif (text := str(message)) not in self._told:
            self._told.add(text)
            about = {"warns_of": chief(self.source), "tables": self._tables}
            outputs.emit(
                {"kind": "note", "text": text, "left_out": getattr(message, "result", ""), **about}
            )

    def say(self, *sentences: str) -> None:
        """Show ``sentences`` that depend on the data as a paragraph, skipping empty ones."""
        if text := " ".join(filter(None, sentences)):
            outputs.emit({"kind": "prose", "text": text})

    def note(self, text: str) -> None:
        """Show ``text`` as a caution, or as what a section needs that the data lack."""
        outputs.emit({"kind": "note", "text": text})

    def finding(self, text: str) -> None:
        """Say the main result in ``text``. If it rests on your data, the front page repeats it."""
        self.say(text)
        outputs.emit({"kind": "finding", "text": text, "source": chief(self.source)})

    def _captioned(self, kind: str, text: str, source: str, **parts: Any) -> None:
        """With no caption there is no number either: the built page adds both."""
        item = {"kind": kind, "label": f"{kind}.", "text": text, "source": source, **parts}
        outputs.emit(outputs.numbered(item, self._counts) if text else item)

    def _figure(self, figure: Figure, caption: str) -> None:
        drawn = isinstance(figure, figures.Drawing)
        if drawn:
            figures.stamp(figure, self.source)
        alt, png = str(figure.get_label()), base64.b64encode(figures.png(figure)).decode()
        size = {"width": round(figure.get_figwidth() * 100), "alt": alt}
        outputs.show({"image/png": png, "text/plain": alt}, metadata={"image/png": size})
        slider = figure.slider_html() if isinstance(figure, figures.Drawing) else ""
        self._captioned(
            "Figure", caption, self.source, alt=alt, slider=slider, what_if=bool(slider)
        )

    def drawing(self, name: str, caption: str = "") -> None:
        """Show ``book/drawings/<name>.svg`` as a figure that rests on no data.

        The file's title is its alt text, and the ``caption`` is as for :meth:`show`.
        """
        svg = (BOOK / "drawings" / f"{name}.svg").read_text(encoding="utf-8")
        root = ElementTree.fromstring(svg)
        alt, size = root.findtext("{*}title"), {"width": int(root.attrib["width"])}
        outputs.show({"image/svg+xml": svg, "text/plain": alt}, metadata={"image/svg+xml": size})
        self._captioned("Figure", caption, "", alt=alt, slider="")

    def show(
        self,
        result: Figure | pd.DataFrame | Result | None,
        caption: str = "",
        *,
        columns: str = "",
        names: Mapping[str, str] | None = None,
        percent: Collection[str] = (),
        fold: bool = False,
    ) -> None:
        """Show a figure, a table or a result, unless it is empty.

        Parameters
        ----------
        result
            What to show. A table with a column ``source`` is labelled by that.
        caption
            Plain text. By default, the built page takes the cell's ``caption``.
        columns
            The columns of a table to show, separated by spaces. By default, all.
        names
            A header for any column, in place of the book's.
        percent
            Columns of fractions to show as percentages.
        fold
            Whether the table starts closed. A long one always does.
        """
        if isinstance(result, Study):
            names = {label: label for label in result.periods}
        if isinstance(result, Result):
            title, result = result._summary()
            caption = f"{caption} {title}" if caption else ""
        if isinstance(result, pd.DataFrame) and len(result):
            source = " ".join(result["source"].unique()) if "source" in result else self.source
            shown = result[columns.split()] if columns else result
            body = _html.table(shown, names or {}, fold, percent)
            self._captioned("Table", caption, " ".join(sorted(set(source.split()))), body=body)
        elif isinstance(result, Figure) and result.axes:
            self._figure(result, caption)

    def save(self, name: str, frame: pd.DataFrame, source: str | None = None) -> None:
        """Make ``frame`` the result file ``name``.csv.

        Its rows rest on ``source``, or else on its own column of that name, or else on what the
        page is :meth:`about`.
        """
        if source or "source" not in frame:
            frame = frame.assign(source=source or self.source or "yours")
        table = frame.drop(columns="source").assign(source=frame["source"].map(chief))
        if not self._out:
            return
        parts = {name: table}
        if name != "ledger" and self.data.subject == "own":
            yours = table["source"] == "yours"
            parts = {name: table[yours], f"{EXAMPLES}/{name}": table[~yours]}
            parts = {file: rows for file, rows in parts.items() if len(rows)}
        for file, rows in parts.items():
            write_result(rows, self._out / f"{file}.csv")
            outputs.emit(
                {
                    "kind": "saved",
                    "file": file,
                    "columns": column_kinds(rows),
                    "tables": self._tables,
                }
            )

    def save_all(self, **tables: pd.DataFrame | Result | None) -> None:
        """Save each of the ``tables`` that has rows, as the result file of its keyword's name."""
        for name, result in tables.items():
            table = result._summary()[1] if isinstance(result, Result) else result
            if table is not None and len(table):
                self.save(name, table)

    def ledger(
        self, values: Mapping[str, Any], *, unused: Collection[str] = (), show: Sequence[str]
    ) -> None:
        """Judge every entry of the chapter's ledger, and fail if one is not as it should be.

        Parameters
        ----------
        values
            The computed value of each entry, by its id.
        unused
            Published tables that this run did not use.
        show
            The ids of a few entries, for a small table.
        """
        rows = ledger.judge(
            ledger.entries(self.chapter),
            values,
            lambda name: name not in unused and self.data.source(name) == "published",
        )
        self.save("ledger", rows.drop(columns="weighty"))
        self._captioned("Table", "", "", body=_html.table(_ledger.selection(rows, show), {}))
        known = rows.astype(object).where(rows.notna(), None)  # JSON has no NaN
        outputs.emit({"kind": "ledger", "rows": known.to_dict("list")})
        if len(failed := rows[rows["status"] == "failed"]):
            lines = [f"{r.id}: printed {r.printed}. {r.note}" for r in failed.itertuples()]
            raise LedgerError("\n".join([f"{len(lines)} ledger entries failed", *lines]))
