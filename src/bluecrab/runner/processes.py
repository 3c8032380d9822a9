"""What the runner's kernels, renderer and browser share: where they work, and how they fail."""

import os
import re
import tempfile
from collections.abc import Iterator, Set
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

import psutil

from bluecrab.runner.interrupts import stop_if_interrupted

T = TypeVar("T")

_MOST_KERNELS = 4  # each holds some 30 files open, and macOS allows 256 by default


class RunFailed(Exception):
    """A chapter or the renderer failed, for a reason other than bad input."""


def environment(work: Path) -> dict[str, str]:
    """The variables for a process that works in the folder ``work``."""
    paths = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
    return {
        **os.environ,
        # The cores are for chapters, and one thread also makes sums repeat to the last digit.
        **{f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")},
        "IPYTHONDIR": str(work / "ipython"),
        "MPLBACKEND": "module://matplotlib_inline.backend_inline",
        "PYTHONPATH": os.pathsep.join(map(os.path.abspath, paths)),
        "PYTHONWARNINGS": "",  # a filter here would lose the chapters' notes
    }


def workers(spare: int = 0) -> int:
    """How many kernels to run at once: one for each core, and some ``spare``."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min((cores or 1) + spare, _MOST_KERNELS)


@contextmanager
def scratch(parent: str | None = None) -> Iterator[Path]:
    """A folder that lasts for the block, inside the ``parent`` or else the system's own."""
    with tempfile.TemporaryDirectory("", "bluecrab-", parent, ignore_cleanup_errors=True) as name:
        yield Path(name)


def kill_children(spared: Set[psutil.Process]) -> list[psutil.Process]:
    """Kill this process's children and theirs, except those ``spared``. Returns those killed."""
    doomed = []
    for child in set(psutil.Process().children()) - spared:
        with suppress(psutil.Error):
            doomed += [child, *child.children(recursive=True)]
    for process in doomed:
        with suppress(psutil.Error):
            process.kill()
    return doomed


@contextmanager
def workplace() -> Iterator[Path]:
    """A scratch folder. No process that starts within the block outlives it.

    An interrupt can come just as a process starts, before anything else has hold of it.
    """
    others = set(psutil.Process().children())
    with scratch() as folder:
        try:
            yield folder
        finally:
            psutil.wait_procs(kill_children(others), timeout=1)


def result_of(job: Future[T]) -> T:
    """Wait in short spells, since on Windows Ctrl-C cannot interrupt a wait with no limit."""
    while not job.done():
        stop_if_interrupted()
        wait([job], timeout=0.1)
    return job.result()


def uncoloured(text: str) -> str:
    """A process's message without the codes that colour it in a terminal."""
    return re.sub(r"\x1b\[[\d;]*m", "", text)
