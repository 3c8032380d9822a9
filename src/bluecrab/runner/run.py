"""One run, from checked input to published output."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from nbformat import NotebookNode

from bluecrab import brief, outputs, results
from bluecrab.chapters import NOTEBOOKS, takes
from bluecrab.pdf import find_browsers, write_pdf
from bluecrab.processes import CHECKED, RunFailed, scratch
from bluecrab.prose import listing
from bluecrab.runner import manifest, output
from bluecrab.runner.execute import execute
from bluecrab.runner.preflight import preflight
from bluecrab.site.build import build_site
from bluecrab.site.downloads import write_plain
from bluecrab.site.repository import Repository
from bluecrab.tables import Data, Value, in_use

Tell = Callable[[str], None]

_KERNEL_LOG = "kernels.log"


def _collect(work: Path, executed: Mapping[str, NotebookNode]) -> dict[str, pd.DataFrame]:
    """The chapters' typed tables, less the examples'."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for chapter, notebook in executed.items():
        for saved in outputs.items(notebook, "saved"):
            if not (name := saved["file"]).startswith(results.EXAMPLES):
                table = results.read_result(work / chapter / f"{name}.csv", **saved["columns"])
                parts.setdefault(name, []).append(table)
    return {name: pd.concat(tables) for name, tables in parts.items()}


def _gather_files(work: Path, chapters: Sequence[str], folder: Path) -> None:
    for chapter in chapters:
        for path in (work / chapter).rglob("*.csv"):
            target = folder / path.relative_to(work / chapter)
            if path.stem == "ledger":
                results.write_result(results.read_text_table(path), target)
            else:
                target.parent.mkdir(exist_ok=True)
                shutil.copyfile(path, target)


def _check(
    data: Data, chapters: Sequence[str], chosen: Mapping[str, Value], tell: Tell
) -> list[str]:
    """Refuse bad input, and give the notes on how it was read."""
    used = {name for chapter in chapters for name in takes(chapter)}
    try:
        preflight(data, chapters)
    finally:  # a note may be what explains a refusal
        notes = data.notes()
        notes += [f"-p {n} is not used by the chapters being run" for n in chosen if n not in used]
        for note in notes:
            tell(f"note: {note}")
    return notes


def _record(data: Data, chapters: Sequence[str]) -> dict[str, Any]:
    """What goes into a run: its parameters, and its inputs with their checksums."""
    values, parameters = in_use(data), {}
    for chapter in chapters:
        typed = {n: v for n, v in takes(chapter).items() if v is not None and n not in data.chosen}
        parameters[chapter] = {name: values.get(name) for name in takes(chapter)} | typed
    tables = results.fingerprints(data)
    inputs = data.inputs().to_dict("records")
    return {"parameters": parameters, "inputs": inputs, "tables": tables, "subject": data.subject}


def _earlier(since: Path, chapters: Sequence[str]) -> tuple[results.Run, list[str]]:
    """The run to compare with, and notes on where the comparison may mislead."""
    output.refuse_half_written(since)
    run, notes = results.read_run(since), []
    if missing := [chapter for chapter in chapters if chapter not in run.record["parameters"]]:
        notes.append(
            f"--since compares nothing of {listing(missing)}, which the earlier run lacked"
        )
    deleted = [path for path in manifest.read(since) if not (since / path).exists()]
    compared = {Path("results", f"{name}.csv") for name in dict(results.COMPARED)}
    if altered := [path.name for path in (*manifest.edited(since), *deleted) if path in compared]:
        notes.append(
            f"{listing(altered)} of the earlier run may have been edited or deleted since. "
            "--since compares with what is there now"
        )
    return run, notes


def _execute(
    pages: Sequence[str], chosen: Mapping[str, Value], work: Path, data_dir: Path | None, tell: Tell
) -> dict[str, NotebookNode]:
    """If a page fails, its notebook, results and log are kept away from the last good output."""
    try:
        with (work / _KERNEL_LOG).open("ab") as log:
            return execute(pages, chosen, work, data_dir, tell, log)
    except RunFailed as error:
        kept = Path(tempfile.mkdtemp(prefix="bluecrab-failed-"))
        for path in (*work.glob("*.ipynb"), work / _KERNEL_LOG):
            shutil.copy(path, kept)
        _gather_files(work, pages, kept)
        where = f"The failed run's notebooks, if any, and the kernels' log are in {kept}"
        raise RunFailed(f"{error}\n{where}") from None


def _write_tables(
    tables: dict[str, pd.DataFrame], earlier: results.Run | None, new: Path
) -> results.Comparison | None:
    """Write the workbook, with what has changed if there is an earlier run to compare with."""
    comparison = results.compare(earlier, results.read_run(new)) if earlier else None
    if comparison:
        tables = tables | {"changes": comparison.changes}
        results.write_result(comparison.changes, new / "results" / "changes.csv")
    if tables:
        results.write_workbook(tables, new / "results" / "results.xlsx")
    return comparison


def _closing(out: Path, tables: Mapping[str, pd.DataFrame], html: bool) -> Iterator[str]:
    if "ledger" in tables:
        counts = tables["ledger"]["status"].value_counts().items()
        yield "Ledger: " + ", ".join(f"{count} {status}" for status, count in counts)
    book = out / "html" / "index.html" if html else out / "notebooks"
    yield f"Wrote {book} and {out / 'results'}"
    if html:
        yield f"The manager's brief is {out / 'brief.html'}. Read warnings.html, beside it, first."
    if tables:  # Excel takes a CSV file with no byte-order mark for a code page
        yield "In Excel, open results.xlsx: it garbles letters such as ĉ in the CSV files."


def _print(new: Path, tell: Tell) -> Exception | None:
    """A failure is returned and not raised, since it must not cost the finished book."""
    tell("Printing the book")
    try:
        write_pdf(new / "html", new / "book.pdf")
    except Exception as error:
        (new / "book.pdf").unlink(missing_ok=True)
        return error
    return None


def run(
    chapters: Sequence[str],
    *,
    data_dir: Path | None,
    out: Path,
    chosen: Mapping[str, Value],
    html: bool,
    tell: Tell,
    pdf: bool = False,
    since: Path | None = None,
    repository: Repository | None = None,
) -> None:
    """Run ``chapters`` on ``data_dir`` with the ``chosen`` parameters, and publish in ``out``.

    ``html`` also renders the book and the brief, and ``pdf`` prints the book. ``since`` is an
    earlier run's output to compare with, and may be ``out`` itself. ``repository`` is where
    the package can be installed from. Progress goes to ``tell``.
    """
    certain = [results.RECORD, *(Path("notebooks", f"{chapter}.ipynb") for chapter in chapters)]
    certain += [Path("brief.html"), Path("html", "index.html")] if html else []
    with output.claim(out, data_dir, certain, tell), scratch() as work:
        if pdf:
            find_browsers()  # to refuse now, and not after the build
        earlier, cautions = _earlier(since, chapters) if since else (None, [])
        for caution in cautions:
            tell(f"note: {caution}")
        data = Data(data_dir, chosen)
        notes = _check(data, chapters, chosen, tell) + cautions
        record = _record(data, chapters)
        data.hand_over(work / CHECKED)

        tell(f"Running {', '.join(chapters)}")
        executed = _execute(NOTEBOOKS if html else chapters, chosen, work, data_dir, tell)
        executed = {chapter: executed[chapter] for chapter in chapters}
        tables, entries = _collect(work, executed), brief.entries(executed, data)
        warnings = [entry.line for entry in entries if entry.kind != "note"]
        for warning in warnings:
            tell(f"warning: {warning}")

        new = work / "new"
        for name in ("notebooks", "results"):
            (new / name).mkdir(parents=True)
        for name in (f"{chapter}.ipynb" for chapter in chapters):
            write_plain(work / name, new / "notebooks" / name, repository)
        _gather_files(work, chapters, new / "results")
        results.write_record(new / results.RECORD, record | {"warnings": notes + warnings})
        comparison, stock = _write_tables(tables, earlier, new), brief.Standing(data, tables)
        # Now, because the checked tables go with the scratch folder.
        changes = brief.what_changed(comparison, stock) if comparison else []
        if html:
            tell("Rendering the book")
            facts = {"name": stock.name, "is_bay": stock.is_bay, "verdicts": brief.verdicts(stock)}
            options = {"bluecrab_stock": facts, "bluecrab_repository": str(repository or "")}
            build_site(work, new / "html", None if stock.is_bay else stock.name, options)
            brief.write(stock, comparison, entries, new)
        not_printed = _print(new, tell) if pdf else None
        for line in output.publish(new, out):
            tell(line)
    if comparison:
        tell(f"What changed, as listed in {out / 'results' / 'changes.csv'}:")
        tell("\n".join(f"  {sentence}" for sentence in changes))
    for line in _closing(out, tables, html):
        tell(line)
    if not_printed:
        raise RunFailed(f"everything but the PDF was written: {not_printed}")
    if pdf:
        tell(f"Wrote {out / 'book.pdf'}")
