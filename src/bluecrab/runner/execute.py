"""Run chapters side by side through papermill, each in a kernel of its own."""

import logging
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import jupytext
import nbformat
import papermill
import psutil
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop
from nbformat import NotebookNode
from papermill.iorw import papermill_io

from bluecrab.bundle import BOOK
from bluecrab.chapters import CHAPTERS, takes
from bluecrab.errors import InputError
from bluecrab.processes import CHECKED, RunFailed, environment, result_of, workers
from bluecrab.tables import Value

_SCHEME = "bluecrab://"
_START_S = 300


class _Store:
    """Saves papermill's notebooks, since it cannot take a path with braces or undecoded bytes."""

    def __init__(self, work: Path) -> None:
        self.work = work

    def write(self, text: str, path: str) -> None:
        file = self.work / path.removeprefix(_SCHEME)
        file.write_text(text, encoding="utf-8", errors="backslashreplace")

    def pretty_path(self, path: str) -> str:
        return path


def _kernels(work: Path, log: IO[bytes]) -> type[AsyncKernelManager]:
    """Kernels of this Python, whatever others are registered. They work in ``work``."""

    class Manager(AsyncKernelManager):
        async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
            self.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
            # Not a parameter, which would outlive the folder in a failed run's notebook.
            variables = environment(work) | {CHECKED: str(work / CHECKED)}
            ours = {"cwd": str(work), "env": variables, "stdout": log, "stderr": log}
            await super().start_kernel(**options | ours)

    return Manager


def _tidy(notebook: NotebookNode, settings: list[str]) -> None:
    """Remove paths and timings from a ``notebook`` that papermill ran, so that it can be shared."""
    del notebook.metadata["papermill"]
    notebook.metadata.pop("jupytext", None)
    for cell in list(notebook.cells):
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if "injected-parameters" in cell.metadata.get("tags", []):
            cell.source = "\n".join(["# Set for this run", *settings])
            cell.metadata["tags"].append("hide-input")
            if not settings:
                notebook.cells.remove(cell)


def _papermill(page: str, parameters: Any, kernels: type[AsyncKernelManager]) -> NotebookNode:
    try:
        # With no cwd given, papermill leaves this process's folder alone, so threads are safe.
        notebook: NotebookNode = papermill.execute_notebook(
            jupytext.read(BOOK / f"{page}.md"),
            f"{_SCHEME}{page}.ipynb",
            parameters=parameters,
            kernel_name="python3",
            progress_bar=False,
            request_save_on_cell_execute=False,
            kernel_manager_class=kernels,
            shutdown_kernel="immediate",
            start_timeout=_START_S,
        )
    except papermill.PapermillExecutionError as error:
        if error.ename == "InputError":
            raise InputError(*error.evalue.splitlines()) from None
        detail = f"{error.ename}: {error.evalue}"
        raise RunFailed(f"{page} failed in cell {error.exec_count}. {detail}") from None
    finally:
        ensure_event_loop().close()  # left open, this thread's loop can print an error at exit
    return notebook


def execute(
    pages: Sequence[str],
    chosen: Mapping[str, Value],
    work: Path,
    data_dir: Path | None,
    tell: Callable[[str], None],
    log: IO[bytes],
) -> dict[str, NotebookNode]:
    """Run the notebooks of these ``pages``, and leave each with its results in ``work``.

    The chapters get the ``chosen`` parameters and ``data_dir``. Progress goes to ``tell``, and the
    kernels' own messages to ``log``. No kernel outlives this call.
    """
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    papermill_io.register(_SCHEME, _Store(work))
    kernels, start, others = _kernels(work, log), time.monotonic(), psutil.Process().children()
    # In a notebook, None would mean that bluecrab.toml decides.
    given = {name: "none" if value is None else value for name, value in chosen.items()}
    stopping = False

    def run(page: str) -> NotebookNode:
        folders = {"data_dir": data_dir and str(data_dir), "out_dir": str(work / page)}
        parameters = given | folders if page in CHAPTERS else None
        # Another program can take a kernel's port as it starts (jupyter_client issue 487).
        for last_try in (False, True):
            try:
                notebook = _papermill(page, parameters, kernels)
                break
            except RuntimeError as error:
                if last_try or stopping or "before replying" not in str(error):
                    raise RunFailed(f"{page} stopped: {error}") from None
        settings = [f"{n} = {given[n]!r}" for n in takes(page) if n in given] if parameters else []
        settings += ["# This run had a data folder. Set data_dir above to repeat it."] * bool(
            data_dir
        )
        _tidy(notebook, settings)
        nbformat.write(notebook, work / f"{page}.ipynb")
        return notebook

    # One more than the cores, since a kernel often waits for its next cell.
    pool, jobs = ThreadPoolExecutor(workers(spare=1)), {}
    try:
        for page in pages:
            jobs[page] = pool.submit(run, page)
        for count, (page, job) in enumerate(jobs.items(), 1):
            for cell in result_of(job).cells:
                for output in cell.get("outputs", []):
                    if output.get("name") == "stderr":
                        tell(f"warning in {page}: {output.text.strip()}")
            tell(f"[{count}/{len(jobs)}] {page} ({time.monotonic() - start:.0f} s)")
    finally:
        stopping = True
        pool.shutdown(wait=False, cancel_futures=True)
        # A thread may be just starting its kernel, so keep on until all have ended.
        while running := [job for job in jobs.values() if not job.done()]:
            for kernel in set(psutil.Process().children()).difference(others):
                with suppress(psutil.Error):
                    kernel.kill()
            wait(running, timeout=0.2)
    return {page: job.result() for page, job in jobs.items()}
