"""Run chapters side by side through papermill, each in a kernel of its own."""

import logging
import os
import re
import sys
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed, wait
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL
from threading import Event
from typing import Any

import jupytext
import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from papermill.iorw import papermill_io

from bluecrab._publishing.contents import BOOK, CHAPTERS
from bluecrab.errors import InputError
from bluecrab.runner.executed import Executed, tidy
from bluecrab.runner.parameters import Value, defaults

_MOST_KERNELS = 4  # each holds some 30 files open, and macOS allows 256 by default
_SCHEME = "bluecrab://"


class RunFailed(Exception):
    """A chapter or the renderer failed, for a reason other than bad input."""


class _ThisPython(KernelSpecManager):
    """Always this interpreter, whatever stale kernels the user has registered."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=command, language="python", display_name="Python 3")


class _Kernel(AsyncKernelManager):
    work: Path

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        # The cores are for chapters, and one thread also makes sums repeat to the last digit.
        threads = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
        private = {"IPYTHONDIR": str(self.work / "ipython"), "PYTHONWARNINGS": ""}
        paths = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
        private["PYTHONPATH"] = os.pathsep.join(map(os.path.abspath, paths))
        options |= {"cwd": str(self.work), "env": {**os.environ, **threads, **private}}
        await super().start_kernel(**options, stdout=DEVNULL, stderr=DEVNULL)


class _Store:
    """Saves papermill's notebooks, since it cannot take a path with braces or undecoded bytes."""

    def __init__(self, work: Path) -> None:
        self.work = work

    def write(self, text: str, path: str) -> None:
        file = self.work / path.removeprefix(_SCHEME)
        file.write_text(text, encoding="utf-8", errors="backslashreplace")

    def pretty_path(self, path: str) -> str:
        return path


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def _kill_children(spared: set[psutil.Process]) -> list[psutil.Process]:
    children = [child for child in psutil.Process().children() if child not in spared]
    _kill(children)
    return children


def _run(chapter: str, work: Path, data_dir: Path | None, chosen: Mapping[str, Value]) -> Executed:
    path = work / f"{chapter}.ipynb"
    kernel = _Kernel(kernel_spec_manager=_ThisPython(), kernel_name="python3")
    kernel.work = work
    folders = {"data_dir": data_dir and str(data_dir), "out_dir": str(work / chapter)}
    try:
        # With no cwd given, papermill leaves this process's folder alone, so threads are safe.
        notebook = papermill.execute_notebook(
            jupytext.read(BOOK / f"{chapter}.md"),
            _SCHEME + path.name,
            parameters={**chosen, **folders} if chapter in CHAPTERS else None,
            progress_bar=False,
            request_save_on_cell_execute=False,
            km=kernel,
            start_timeout=300,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "InputError":
            raise InputError(*error.evalue.splitlines()) from None
        detail = re.sub(r"\x1b\[[\d;]*m", "", f"{error.ename}: {error.evalue}")
        raise RunFailed(f"{chapter} failed in cell {error.exec_count}. {detail}") from None
    except RuntimeError as error:
        raise RunFailed(f"{chapter} stopped: {error}") from None
    finally:
        if pid := getattr(kernel.provisioner, "pid", None):
            with suppress(psutil.Error):
                _kill([psutil.Process(pid)])
        kernel.cleanup_connection_file()
        ensure_event_loop().close()  # left open, this thread's loop can print an error at exit
    executed = tidy(notebook, chosen, data_dir is not None)
    nbformat.write(notebook, path)
    return executed


def execute(
    chapters: Mapping[str, Mapping[str, Value]],
    work: Path,
    data_dir: Path | None,
    tell: Callable[[str], None],
) -> dict[str, Executed]:
    """Leave each chapter's notebook and results in ``work``. No kernel outlives this call."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    papermill_io.register(_SCHEME, _Store(work))
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    start, others = time.monotonic(), set(psutil.Process().children())
    # No chapter starts until all are in ``jobs``, or an interrupt could lose track of one.
    listed = Event()
    pool = ThreadPoolExecutor(min(cores or 1, _MOST_KERNELS), initializer=listed.wait)
    jobs = {}
    try:
        # Chapters that simulate take longest, so they start first and the cores finish together.
        slow = [name for name in CHAPTERS if "seed" in defaults(name)]
        for name in sorted(chapters, key=lambda name: name not in slow):
            jobs[pool.submit(_run, name, work, data_dir, chapters[name])] = name
        listed.set()
        for done, job in enumerate(as_completed(jobs), 1):
            for warning in job.result().stray:
                tell(f"warning in {jobs[job]}: {warning}")
            tell(f"[{done}/{len(jobs)}] {jobs[job]} ({time.monotonic() - start:.0f} s)")
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        listed.set()
        # A thread may be just starting its kernel, so keep on until all have ended.
        while running := [job for job in jobs if not job.done()]:
            _kill_children(others)
            wait(running, timeout=0.2)
        psutil.wait_procs(_kill_children(others), timeout=5)
    return {name: job.result() for job, name in jobs.items()}
