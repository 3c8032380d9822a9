"""One run, from checked input to published output."""

import shutil
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd

from bluecrab._analyses.changes import Comparison, Run, compare, fingerprints
from bluecrab._publishing.contents import NOTEBOOKS
from bluecrab._publishing.files import EXAMPLES, read_result, read_text_table, write_result
from bluecrab._publishing.prose import listing
from bluecrab.runner import brief, manifest, output, results
from bluecrab.runner.browser import find_browsers
from bluecrab.runner.download import write_plain
from bluecrab.runner.execute import execute
from bluecrab.runner.executed import Executed
from bluecrab.runner.parameters import in_use, takes
from bluecrab.runner.pdf import write_pdf
from bluecrab.runner.preflight import preflight
from bluecrab.runner.processes import RunFailed, result_of, workplace
from bluecrab.runner.render import rendering
from bluecrab.runner.repository import Repository
from bluecrab.tables import Data, Value, what_to_add

_KERNEL_LOG = "kernels.log"


def _collect(work: Path, executed: Mapping[str, Executed]) -> dict[str, pd.DataFrame]:
    """The chapters' typed tables, by their paths within the results."""
    parts: dict[str, list[pd.DataFrame]] = {}
    for chapter, done in executed.items():
        for name, kinds in done.saved.items():
            parts.setdefault(name, []).append(read_result(work / chapter / f"{name}.csv", **kinds))
    return {name: pd.concat(tables) for name, tables in parts.items()}


def _warnings(executed: Mapping[str, Executed], data: Data) -> list[str]:
    """Each warning that the user should hear, once, under the first chapter that gave it."""
    told: dict[str, str] = {}
    for chapter, done in executed.items():
        for message, source in done.warnings.items():
            # A warning about the bundled data is just part of the book, unless a parameter is set.
            if source == "yours" or (data.chosen and data.subject != "own"):
                told.setdefault(message, chapter + " (simulated data)" * (source == "simulated"))
    return [f"{chapter}: {message}" for message, chapter in told.items()]


def _gather_files(work: Path, chapters: Sequence[str], folder: Path) -> None:
    for chapter in chapters:
        for path in (work / chapter).rglob("*.csv"):
            target = folder / path.relative_to(work / chapter)
            if path.stem == "ledger":
                write_result(read_text_table(path), target)
            else:
                target.parent.mkdir(exist_ok=True)
                shutil.copyfile(path, target)


def _keep_evidence(work: Path, chapters: Sequence[str]) -> Path:
    """Save a failed run's notebooks, results and log away from the last good output."""
    kept = Path(tempfile.mkdtemp(prefix="bluecrab-failed-"))
    for path in (*work.glob("*.ipynb"), work / _KERNEL_LOG):
        shutil.copy(path, kept)
    _gather_files(work, chapters, kept)
    return kept


def _check(
    chapters: Sequence[str],
    data_dir: Path | None,
    chosen: Mapping[str, Any],
    tell: Callable[[str], None],
) -> tuple[dict[str, Any], list[str], str]:
    """The record of the inputs, the notes on them, and the facts that they lack.

    The tables are let go, since kernels read their own.
    """
    data = Data(data_dir, chosen)
    used = {name for chapter in chapters for name in takes(chapter)}
    try:
        preflight(data, chapters)
    finally:  # a note may be what explains a refusal
        notes = data.notes()
        notes += [f"-p {n} is not used by the chapters being run" for n in chosen if n not in used]
        for note in notes:
            tell(f"note: {note}")
    tables = fingerprints(data)
    record: dict[str, Any] = {"inputs": data.inputs().to_dict("records"), "tables": tables}
    record["subject"] = data.subject
    return record, notes, what_to_add(data, used)


def _earlier(since: Path, chapters: Sequence[str]) -> tuple[Run, list[str]]:
    """The run to compare with, and notes on where the comparison may mislead."""
    run, notes = results.read_run(since), []
    if missing := [chapter for chapter in chapters if chapter not in run.record["parameters"]]:
        notes.append(
            f"--since compares nothing of {listing(missing)}, which the earlier run lacked"
        )
    if altered := results.altered(since):
        notes.append(
            f"{listing(altered)} of the earlier run may have been edited or deleted since. "
            "--since compares with what is there now"
        )
    return run, notes


def _execute(
    overrides: Mapping[str, Mapping[str, Value]],
    work: Path,
    data_dir: Path | None,
    html: bool,
    tell: Callable[[str], None],
) -> dict[str, Executed]:
    tell(f"Running {', '.join(overrides)}")
    pages: dict[str, Mapping[str, Value]] = {page: {} for page in NOTEBOOKS if html}
    try:
        with (work / _KERNEL_LOG).open("ab") as log:
            return execute(pages | dict(overrides), work, data_dir, tell, log)
    except RunFailed as error:
        kept = _keep_evidence(work, list(overrides))
        where = f"The failed run's notebooks, if any, and the kernels' log are in {kept}"
        raise RunFailed(f"{error}\n{where}") from None


def _write_tables(
    tables: dict[str, pd.DataFrame], earlier: Run | None, new: Path
) -> Comparison | None:
    """Write the workbook, with what has changed if there is an earlier run to compare with."""
    comparison = compare(earlier, results.read_run(new)) if earlier else None
    if comparison:
        tables = tables | {"changes": comparison.changes}
        write_result(comparison.changes, new / "results" / "changes.csv")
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


def _print(new: Path, tell: Callable[[str], None]) -> Exception | None:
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
    tell: Callable[[str], None],
    pdf: bool = False,
    since: Path | None = None,
    repository: Repository | None = None,
) -> None:
    """Run ``chapters`` on ``data_dir`` with the ``chosen`` parameters, and publish in ``out``.

    ``html`` also renders the book and the brief, and ``pdf`` prints the book. ``since`` is an
    earlier run's output to compare with, and may be ``out`` itself. ``repository`` is where
    the package can be installed from. Progress goes to ``tell``.
    """
    certain = [manifest.RECORD, *(Path("notebooks", f"{chapter}.ipynb") for chapter in chapters)]
    certain += [Path("brief.html"), Path("html", "index.html")] if html else []
    overrides = dict.fromkeys(chapters, chosen)
    with ExitStack() as stack:
        stack.enter_context(output.claim(out, data_dir, certain, tell))
        if pdf:
            find_browsers()  # to refuse now, and not after the build
        work = stack.enter_context(workplace())
        meanwhile = stack.enter_context(ThreadPoolExecutor(1))
        finish = stack.enter_context(rendering(work, str(repository or ""))) if html else None

        earlier, cautions = _earlier(since, chapters) if since else (None, [])
        for caution in cautions:
            tell(f"note: {caution}")
        inputs, notes, wanted = _check(chapters, data_dir, chosen, tell)
        notes += cautions
        executed = _execute(overrides, work, data_dir, html, tell)
        executed = {chapter: executed[chapter] for chapter in chapters}
        new, data = work / "new", Data(data_dir, chosen)
        tables, warnings = _collect(work, executed), _warnings(executed, data)
        tables = {name: table for name, table in tables.items() if not name.startswith(EXAMPLES)}
        warnings += filter(None, [wanted])
        for warning in warnings:
            tell(f"warning: {warning}")

        for name in ("notebooks", "results"):
            (new / name).mkdir(parents=True)
        if finish:  # Sphinx writes the site in its own process, while this one does the rest
            tell("Rendering the book")
            facts = {"opening": brief.opening(data, tables)}
            site = meanwhile.submit(finish, new / "html", facts)
        for chapter in chapters:
            name = f"{chapter}.ipynb"
            write_plain(work / name, new / "notebooks" / name, repository)
        _gather_files(work, chapters, new / "results")
        parameters = {chapter: in_use(chapter, data) for chapter in chapters}
        results.write_record(new / manifest.RECORD, parameters, inputs, notes + warnings)
        comparison = _write_tables(tables, earlier, new)
        if finish:
            pages = brief.pages(brief.compose(data, tables, warnings, notes, comparison))
            result_of(site)
            brief.write(pages, new)
        not_printed = _print(new, tell) if pdf else None
        for line in output.publish(new, out):
            tell(line)
    if comparison:
        tell(f"What changed, as listed in {out / 'results' / 'changes.csv'}:")
        tell("\n".join(f"  {sentence}" for sentence in brief.what_changed(comparison)))
    for line in _closing(out, tables, html):
        tell(line)
    if not_printed:
        raise RunFailed(f"everything but the PDF was written: {not_printed}")
    if pdf:
        tell(f"Wrote {out / 'book.pdf'}")
