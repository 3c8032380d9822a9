"""One run, from checked input to published output."""

import shutil
import tempfile
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import pandas as pd

from bluecrab._publishing.contents import NOTEBOOKS
from bluecrab._publishing.files import read_result, read_text_table, write_result
from bluecrab.runner import output, results
from bluecrab.runner.download import write_plain
from bluecrab.runner.execute import RunFailed, execute
from bluecrab.runner.executed import Executed
from bluecrab.runner.parameters import Value, defaults
from bluecrab.runner.pdf import find_browser, write_pdf
from bluecrab.runner.preflight import preflight
from bluecrab.tables import Data


def _collect(
    work: Path, executed: Mapping[str, Executed], overrides: Mapping[str, Mapping[str, Value]]
) -> tuple[dict[str, pd.DataFrame], list[str], dict[str, str]]:
    """The chapters' typed tables, the warnings to tell, and every warning with its source."""
    parts: dict[str, list[pd.DataFrame]] = {}
    raised: dict[str, str] = {}
    warnings = []
    for chapter, chosen in overrides.items():
        # With the bundled data and no parameter set, a warning is just part of the book.
        warnings += [
            f"{chapter}{' (simulated data)' if source == 'simulated' else ''}: {message}"
            for message, source in executed[chapter].warnings.items()
            if chosen or source == "yours"
        ]
        raised |= executed[chapter].warnings
        for name, kinds in executed[chapter].saved.items():
            parts.setdefault(name, []).append(read_result(work / chapter / f"{name}.csv", **kinds))
    return {name: pd.concat(tables) for name, tables in parts.items()}, warnings, raised


def _gather_files(work: Path, chapters: Sequence[str], folder: Path) -> None:
    for chapter in chapters:
        for path in (work / chapter).glob("*.csv"):
            if path.stem == "ledger":
                write_result(read_text_table(path), folder / path.name)
            else:
                shutil.copyfile(path, folder / path.name)


def _keep_evidence(work: Path, chapters: Sequence[str]) -> Path:
    """Save a failed run's notebooks and results away from the last good output."""
    kept = Path(tempfile.mkdtemp(prefix="bluecrab-failed-"))
    for notebook in work.glob("*.ipynb"):
        shutil.copy(notebook, kept)
    _gather_files(work, chapters, kept)
    return kept


def _check(
    chapters: Sequence[str], data_dir: Path | None, chosen: Mapping[str, Value]
) -> tuple[pd.DataFrame, list[str]]:
    """The inputs and the notes on them. The tables are let go, since kernels read their own."""
    data = Data(data_dir)
    preflight(data, chapters, chosen)
    return data.inputs(), data.notes()


def _removal(gone: list[str]) -> str:
    names = ", ".join(gone[:6]) + (f" and {len(gone) - 6} more" if gone[6:] else "")
    return (
        f"Removed what the last run wrote and this one did not: {names}. To keep both, vary --out."
    )


def run(
    chapters: Sequence[str],
    *,
    data_dir: Path | None,
    out: Path,
    chosen: Mapping[str, Value],
    html: bool,
    tell: Callable[[str], None],
    pdf: bool = False,
) -> None:
    output.check_destination(out, data_dir)
    browser = find_browser() if pdf else None
    inputs, notes = _check(chapters, data_dir, chosen)
    declared = {chapter: defaults(chapter) for chapter in chapters}
    overrides = {c: {n: v for n, v in chosen.items() if n in declared[c]} for c in chapters}
    unused = [name for name in chosen if not any(name in names for names in declared.values())]
    notes += [f"-p {name} is not used by the chapters being run" for name in unused]
    for note in notes:
        tell(f"note: {note}")

    with tempfile.TemporaryDirectory(prefix="bluecrab-", ignore_cleanup_errors=True) as name:
        work, new = Path(name), Path(name, "new")
        for folder in ("notebooks", "results"):
            (new / folder).mkdir(parents=True)
        tell(f"Running {', '.join(chapters)}")
        try:
            pages: dict[str, dict[str, Value]] = {page: {} for page in NOTEBOOKS if html}
            executed = execute(pages | overrides, work, data_dir, tell)
        except RunFailed as error:
            kept = _keep_evidence(work, chapters)
            raise RunFailed(f"{error}\nThe failed run's notebooks are in {kept}") from None
        tables, warnings, raised = _collect(work, executed, overrides)
        for warning in warnings:
            tell(f"warning: {warning}")
        if html:
            from bluecrab.runner import brief  # Matplotlib and Sphinx are slow to import
            from bluecrab.runner.render import render

            tell("Rendering the book")
            render(work, new / "html")
            raised = dict.fromkeys(notes, "yours") | raised
            brief.write(brief.compose(Data(data_dir), tables, chosen, raised), new)
            if browser:
                tell("Printing the book")
                write_pdf(browser, new / "html", new / "book.pdf")
        for chapter in chapters:
            write_plain(work / f"{chapter}.ipynb", new / "notebooks" / f"{chapter}.ipynb")
        _gather_files(work, chapters, new / "results")
        if tables:
            results.write_workbook(tables, new / "results" / "results.xlsx")
        parameters = {chapter: declared[chapter] | overrides[chapter] for chapter in chapters}
        results.write_record(new / "results" / "run.json", parameters, inputs, notes + warnings)
        gone = output.publish(new, out)
    if gone:
        tell(_removal(gone))
    if "ledger" in tables:
        counts = tables["ledger"]["status"].value_counts().items()
        tell("Ledger: " + ", ".join(f"{count} {status}" for status, count in counts))
    tell(
        f"Wrote {out / 'html' / 'index.html' if html else out / 'notebooks'} and {out / 'results'}"
    )
    if html:
        tell(f"The year's brief is {out / 'brief.html'}")
    if browser:
        tell(f"Wrote {out / 'book.pdf'}")
    if tables:  # Excel takes a CSV file with no byte-order mark for a code page
        tell("In Excel, open results.xlsx: it garbles letters such as ĉ in the CSV files.")
