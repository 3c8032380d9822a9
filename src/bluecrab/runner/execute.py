"""Run chapters side by side through papermill, each in a kernel of its own."""

import itertools
import logging
import time
from collections.abc import Callable, Mapping
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from threading import Event
from typing import IO

import jupytext
import nbformat
import papermill
import psutil
from jupyter_core.utils import ensure_event_loop
from papermill.iorw import papermill_io

from bluecrab._publishing.contents import BOOK, CHAPTERS
from bluecrab.errors import InputError
from bluecrab.runner.executed import Executed, tidy
from bluecrab.runner.interrupts import stop_if_interrupted
from bluecrab.runner.kernels import START_S, Kernels
from bluecrab.runner.parameters import takes
from bluecrab.runner.processes import RunFailed, uncoloured, workers
from bluecrab.tables import Value

_SCHEME = "bluecrab://"


class _Store:
    """Saves papermill's notebooks, since it cannot take a path with braces or undecoded bytes."""

    def __init__(self, work: Path) -> None:
        self.work = work

    def write(self, text: str, path: str) -> None:
        file = self.work / path.removeprefix(_SCHEME)
        file.write_text(text, encoding="utf-8", errors="backslashreplace")

    def pretty_path(self, path: str) -> str:
        return path


def _run(
    chapter: str, kernels: Kernels, work: Path, data_dir: Path | None, chosen: Mapping[str, Value]
) -> Executed:
    path, kernel = work / f"{chapter}.ipynb", kernels.manager()
    folders = {"data_dir": data_dir and str(data_dir), "out_dir": str(work / chapter)}
    # In a notebook, None means that bluecrab.toml decides.
    given = {name: "none" if value is None else value for name, value in chosen.items()}
    try:
        # With no cwd given, papermill leaves this process's folder alone, so threads are safe.
        notebook = papermill.execute_notebook(
            jupytext.read(BOOK / f"{chapter}.md"),
            _SCHEME + path.name,
            parameters=given | folders if chapter in CHAPTERS else None,
            progress_bar=False,
            request_save_on_cell_execute=False,
            km=kernel,
            start_timeout=START_S,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "InputError":
            raise InputError(*error.evalue.splitlines()) from None
        detail = uncoloured(f"{error.ename}: {error.evalue}")
        raise RunFailed(f"{chapter} failed in cell {error.exec_count}. {detail}") from None
    except (RuntimeError, psutil.Error) as error:
        raise RunFailed(f"{chapter} stopped: {error}") from None
    finally:
        if pid := getattr(kernel.provisioner, "pid", None):
            with suppress(psutil.Error):
                psutil.Process(pid).kill()
        ensure_event_loop().close()  # left open, this thread's loop can print an error at exit
    shown = {n: v for n, v in given.items() if chapter in CHAPTERS and n in takes(chapter)}
    executed = tidy(notebook, shown, data_dir is not None)
    nbformat.write(notebook, path)
    path.with_suffix(".done").touch()  # the renderer waits for this
    return executed


def execute(
    chapters: Mapping[str, Mapping[str, Value]],
    work: Path,
    data_dir: Path | None,
    tell: Callable[[str], None],
    log: IO[bytes],
) -> dict[str, Executed]:
    """Leave each chapter's notebook and results in ``work``. No kernel outlives this call.

    Progress goes to ``tell``, and the kernels' own messages to ``log``.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    papermill_io.register(_SCHEME, _Store(work))
    start, kernels = time.monotonic(), Kernels(work, log)
    # No chapter starts until all are in ``jobs``, or an interrupt could lose track of one.
    listed = Event()
    # One more than the cores, since a kernel often waits for its next cell.
    pool = ThreadPoolExecutor(workers(spare=1), initializer=listed.wait)
    jobs = {}
    try:
        for name, chosen in chapters.items():
            jobs[pool.submit(_run, name, kernels, work, data_dir, chosen)] = name
        listed.set()
        pending, count = set(jobs), itertools.count(1)
        while pending:
            stop_if_interrupted()
            # On Windows, Ctrl-C cannot interrupt a wait that has no timeout (cpython issue 125541).
            done, pending = wait(pending, timeout=0.2, return_when=FIRST_COMPLETED)
            for job in done:
                for warning in job.result().stray:
                    tell(f"warning in {jobs[job]}: {warning}")
                tell(f"[{next(count)}/{len(jobs)}] {jobs[job]} ({time.monotonic() - start:.0f} s)")
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        listed.set()
        # A thread may be just starting its kernel, so keep on until all have ended.
        while running := [job for job in jobs if not job.done()]:
            kernels.kill()
            wait(running, timeout=0.2)
        kernels.close()
    return {name: job.result() for job, name in jobs.items()}
