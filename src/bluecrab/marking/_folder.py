"""Mark a folder of handed-in labs."""

import math
import tempfile
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import count
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

import pandas as pd

from bluecrab.errors import InputError
from bluecrab.labs import HandedIn, is_right, page_title, plain, read
from bluecrab.marking._run import Outcome, run_lab
from bluecrab.marking._sandbox import sandbox
from bluecrab.processes import result_of, scratch, workers
from bluecrab.results import write_result
from bluecrab.templates import render

_MARKS, _PAGE = "marks.csv", "answers.html"
_COLUMNS = ["file", "seed", "right", "exercises", "note", "chapter"]


class Marked(NamedTuple):
    """A lab that has been run. ``results`` has the word for each exercise in ``marks.csv``."""

    name: str
    work: HandedIn
    outcome: Outcome
    results: dict[int, str]


def _files(folder: Path, out: Path) -> list[Path]:
    """All but hidden files, such as Jupyter's checkpoints, and an earlier marking's."""
    found = []
    for path in sorted(folder.rglob("*")):
        hidden = any(part.startswith(".") for part in path.relative_to(folder).parts)
        ours = path.parent == out and (path.match("marks*.csv") or path.match("answers*.html"))
        if not (hidden or ours) and (path.is_symlink() or not path.is_dir()):
            found.append(path)
    return found


def _printable(text: str) -> str:
    """A student's text may hold bytes that are no letters, or codes that drive the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def _result(work: HandedIn, outcome: Outcome, number: int) -> str:
    task, readings = work.lab.tasks[number], outcome.readings[number]
    if not task.answers:
        return "no check"
    for found in readings:
        answers = ((name, found.get(name, [])) for name in task.answers)
        if all(is_right(work.lab, task, work.seed, *answer) for answer in answers):
            return "right"
    if number in outcome.faults:
        return "failed"
    return "wrong" if any(readings) else "blank"


def _row(marked: Marked) -> dict[str, Any]:
    work, results = marked.work, marked.results
    faults = [
        f"{f'In exercise {number}' if number else 'Before the exercises'}, {fault}"
        for number, fault in marked.outcome.faults.items()
    ]
    return {
        "seed": work.seed,
        "right": list(results.values()).count("right"),
        "exercises": len(work.lab.checked),
        "note": _printable(". ".join([*work.notes, *marked.outcome.notes, *faults])),
        "chapter": work.lab.chapter,
        **{f"exercise_{number}": result for number, result in results.items()},
    }


def _finished(name: str, work: HandedIn, job: Future[Outcome]) -> Marked:
    outcome = result_of(job)
    try:
        results = {number: _result(work, outcome, number) for number in work.lab.tasks}
    except (RuntimeError, ArithmeticError, ValueError) as error:
        raise InputError(f"Its checks could not be run, so mark it again: {error}") from None
    return Marked(name, work, outcome, results)


def _save(new: Path, out: Path, tell: Callable[[str], None]) -> None:
    """An earlier file may have the marker's own notes in it, so it is kept."""
    target, content = out / new.name, new.read_bytes()
    if target.exists() and target.read_bytes() != content:
        names = (target.with_stem(f"{target.stem}-earlier-{number}") for number in count(1))
        kept = target.rename(next(name for name in names if not name.exists()))
        tell(f"Kept the earlier {target.name} as {kept.name}")
    target.write_bytes(content)


def _mark_all(
    files: dict[str, Path], walls: list[str], timeout: float, tell: Callable[[str], None]
) -> tuple[list[dict[str, Any]], list[Marked]]:
    """A row for each file, and the labs among them. Threads run the labs, and this one judges."""
    pool, stop = ThreadPoolExecutor(workers()), Event()
    rows: dict[str, dict[str, Any]] = {name: {"file": name} for name in files}
    jobs, labs = {}, []
    try:
        for name, path in files.items():
            try:
                work = read(path)
                jobs[name] = work, pool.submit(run_lab, work, walls, timeout, stop)
            except InputError as error:
                rows[name]["note"] = str(error)
        for done, (name, row) in enumerate(rows.items(), 1):
            try:
                if name in jobs:
                    labs.append(_finished(name, *jobs[name]))
                    row |= _row(labs[-1])
            except InputError as error:
                row["note"] = str(error)
            score = (
                f"{row['right']} of {row['exercises']} right" if "right" in row else "not marked"
            )
            tell(f"[{done}/{len(rows)}] {name}: {score}. {row['note']}".rstrip())
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
    return list(rows.values()), labs


def mark_labs(
    folder: Path, out: Path, timeout: float, tell: Callable[[str], None], unconfined: bool = False
) -> None:
    """Run each lab under ``folder``, and write ``marks.csv`` and ``answers.html`` in ``out``.

    ``timeout`` is the seconds that a cell may take, and ``tell`` is given a line about each file.
    Each lab runs in a sandbox or, if ``unconfined``, with the user's own rights.
    """
    if not (0 < timeout < math.inf):
        raise InputError(f"--timeout must be a number of seconds above 0, not {timeout:g}")
    if not folder.is_dir():
        raise InputError(f"{folder} is not a folder. Name the folder that holds the labs")
    if not (paths := _files(folder, out)):
        raise InputError(f"{folder} has no files to mark")
    if out.exists() and not out.is_dir():
        raise InputError(f"{out} is a file. Choose a folder for the marks")
    walls = [] if unconfined else sandbox(folder, out)
    out.mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=out).close()  # find now, not after the labs, that it is read-only
    files = {_printable(path.relative_to(folder).as_posix()): path for path in paths}
    rows, labs = _mark_all(files, walls, timeout, tell)
    with scratch() as work:
        most = max((len(marked.results) for marked in labs), default=0)
        columns = [*_COLUMNS, *(f"exercise_{number + 1}" for number in range(most))]
        whole = dict.fromkeys(["seed", "right", "exercises"], "Int64")
        marks = pd.DataFrame(rows, columns=columns, dtype=object).astype(whole)
        write_result(marks, work / _MARKS)
        page = render("answers", labs=labs, page_title=page_title, plain=plain)
        (work / _PAGE).write_text(page, "utf-8", errors="backslashreplace")
        for name in (_MARKS, _PAGE):
            _save(work / name, out, tell)
    tell(f"Wrote {out / _MARKS}, and the written answers and plots in {out / _PAGE}")
