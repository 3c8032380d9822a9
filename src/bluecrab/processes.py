"""What the processes that run, render, print and mark the book share."""

import os
import tempfile
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")

# The folder, in a run's scratch, with its checked tables; and the variable that gives its path.
CHECKED = "BLUECRAB_CHECKED"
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
    }


def workers(spare: int = 0) -> int:
    """How many kernels to run at once: one for each core, and some ``spare``."""
    return min((os.cpu_count() or 1) + spare, _MOST_KERNELS)


@contextmanager
def scratch(parent: str | None = None) -> Iterator[Path]:
    """A folder that lasts for the block, inside the ``parent`` or else the system's own."""
    with tempfile.TemporaryDirectory("", "bluecrab-", parent, ignore_cleanup_errors=True) as name:
        yield Path(name)


def result_of(job: Future[T]) -> T:
    """Wait in short spells, since on Windows Ctrl-C cannot interrupt a wait with no limit."""
    while not job.done():
        wait([job], timeout=0.1)
    return job.result()
