"""One chapter's link to its data, its reader and its result files."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from numbers import Real
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from bluecrab import ledger
from bluecrab._estimators.result import Result
from bluecrab._estimators.source import chief, source_of, with_source
from bluecrab._publishing import outputs
from bluecrab._publishing.files import EXAMPLES, column_kinds, write_result
from bluecrab._publishing.handoff import hidden
from bluecrab.errors import InputError
from bluecrab.figures import display
from bluecrab.pages import _html, _ledger
from bluecrab.survival import Study
from bluecrab.tables import PARAMETERS, Data


class LedgerError(AssertionError):
    """A printed number is not what the ledger says it should be."""


def _share(kind: str, content: object) -> None:
    outputs.show(hidden(kind, content), "")


class Page:
    """Shows a chapter's prose, tables and figures, each with the source of its data.

    Text is shown as it is, with no markup, so that a name from a user's file stays a name.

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
    """

    def __init__(
        self,
        chapter: str,
        data_dir: str | Path | None = None,
        out_dir: str | Path | None = None,
        variables: Mapping[str, object] | None = None,
    ):
        given = {
            n: v
            for n, v in (variables or {}).items()
            if n in PARAMETERS and isinstance(v, Real | str)
        }
        self.chapter, self.data = chapter, Data(data_dir, given)
        self._out = None if out_dir is None else Path(str(out_dir)).expanduser().resolve()
        if data_dir is not None and self._out == Path(data_dir).expanduser().resolve():
            raise InputError("out_dir would write among the inputs. Choose another folder")
        self._counts: Counter[str] = Counter()

    def _label(self, kind: str, caption: str) -> str:
        """With no caption there is no number either: the rendered page adds both."""
        self._counts[kind] += bool(caption)
        return f"{kind} {self._counts[kind]}" if caption else kind

    def say(self, *sentences: str) -> None:
        """Show ``sentences`` that depend on the data as a paragraph, skipping empty ones."""
        if text := " ".join(filter(None, sentences)):
            outputs.show(outputs.paragraph(text), text)

    def note(self, text: str) -> None:
        """Show ``text`` as a caution, or as what a section needs that the data lack."""
        outputs.show(outputs.paragraph(text, "bc-note"), text)

    def finding(self, text: str, result: object = None) -> None:
        """Say the chapter's main result.

        If the ``result`` that ``text`` is about rests on your data, the front page repeats it.
        """
        self.say(text)
        _share("finding", [text, chief(source_of(result))])

    def show(
        self,
        result: Figure | pd.DataFrame | Result | None,
        caption: str = "",
        *,
        columns: str = "",
        names: Mapping[str, str] | None = None,
        percent: Collection[str] = (),
        fold: bool = False,
        front: bool = False,
        save: str = "",
    ) -> None:
        """Show a figure, a table or a result, with its source, unless it is empty.

        Parameters
        ----------
        result
            What to show.
        caption
            Plain text. By default, the rendered page takes the cell's ``caption``.
        columns
            The columns of a table to show, separated by spaces. By default, all.
        names
            A header for any column, in place of the book's.
        percent
            Columns of fractions to show as percentages.
        fold
            Whether the table starts closed. A long one always does.
        front
            Whether to repeat a figure on the front page.
        save
            The name of a result file for the whole table.
        """
        source = source_of(result)
        if isinstance(result, Study):
            names = {label: label for label in result.periods}
        if isinstance(result, Result):
            title, result = result._summary()
            caption = f"{caption} {title}" if caption else ""
        if isinstance(result, pd.DataFrame) and len(result):
            if save:
                self.save(save, result)
            shown = result[columns.split()] if columns else result
            self.table(shown, caption, source, names=names, percent=percent, fold=fold)
        elif isinstance(result, Figure) and result.axes:
            self.figure(result, caption, source, front=front)

    def table(
        self,
        frame: pd.DataFrame,
        caption: str,
        source: str | None,
        *,
        names: Mapping[str, str] | None = None,
        percent: Collection[str] = (),
        fold: bool = False,
    ) -> None:
        """Show ``frame`` as resting on ``source``, even if it is empty.

        ``caption``, ``names``, ``percent`` and ``fold`` are as in :meth:`show`.
        """
        html, text = outputs.caption(self._label("Table", caption), caption, source)
        outputs.show(_html.table(frame, html, names or {}, fold, percent), text)

    def figure(
        self, figure: Figure, caption: str, source: str | None, *, front: bool = False
    ) -> None:
        """Show ``figure`` as resting on ``source``. ``caption`` and ``front`` are as in show."""
        display(figure, source, self._label("Figure", caption), caption, front=front)

    def save(self, name: str, frame: pd.DataFrame, source: str | None = None) -> None:
        """Make ``frame`` the result file ``name``.csv. ``source`` overrides the table's own."""
        table = frame.assign(source=source) if source else with_source(frame)
        table = table.drop(columns="source").assign(source=table["source"].map(chief))
        if not self._out:
            return
        parts = {name: table}
        if name != "ledger" and self.data.subject == "own":
            yours = table["source"] == "yours"
            parts = {name: table[yours], f"{EXAMPLES}/{name}": table[~yours]}
            parts = {file: rows for file, rows in parts.items() if len(rows)}
        for file, rows in parts.items():
            write_result(rows, self._out / f"{file}.csv")
            _share("saved", {file: column_kinds(rows)})

    def save_all(self, **tables: pd.DataFrame | Result | None) -> None:
        """Save each of the ``tables`` that has rows, as the result file of its keyword's name."""
        for name, result in tables.items():
            table = result._summary()[1] if isinstance(result, Result) else result
            if table is not None and len(table):
                self.save(name, table)

    def ledger(
        self, values: Mapping[str, Any], *, unused: Collection[str] = (), show: Sequence[str] = ()
    ) -> None:
        """Judge every entry of the chapter's ledger, and fail if one is not as it should be.

        Parameters
        ----------
        values
            The computed value of each entry, by its id.
        unused
            Published tables that this run did not use.
        show
            The ids of a few entries for a small table. By default, all are listed.
        """
        rows = ledger.judge(
            ledger.entries(self.chapter),
            values,
            lambda name: name not in unused and self.data.source(name) == "published",
        )
        self.save("ledger", rows.drop(columns="weighty"))
        if show:
            self.table(_ledger.selection(rows, show), "", None)
        else:
            outputs.show(_ledger.chapter(rows), rows["status"].value_counts().to_string())
        _share("ledger", rows.to_dict("list"))
        if len(failed := rows[rows["status"] == "failed"]):
            lines = [f"{r.id}: printed {r.printed}. {r.note}" for r in failed.itertuples()]
            raise LedgerError("\n".join([f"{len(lines)} ledger entries failed", *lines]))
