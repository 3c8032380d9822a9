"""Run one lab in a process of its own, keep it within limits, and trust nothing that it returns."""

import json
import os
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from subprocess import DEVNULL, PIPE
from tempfile import TemporaryFile
from threading import Event
from typing import IO, Any

import psutil

from bluecrab.errors import InputError
from bluecrab.labs import HandedIn
from bluecrab.marking import _kernel
from bluecrab.marking._sandbox import ENVIRONMENT
from bluecrab.processes import environment, scratch

_MOST_MEMORY = 2e9  # an endless loop that appends to a list would soon fill the machine
_MOST_RETURNED = 50_000_000  # bytes of answers and plots


@dataclass
class Outcome:
    """For each exercise: each reading of its answers, its plots in base64, and its first fault."""

    readings: dict[int, list[dict[str, list[Any]]]]
    plots: dict[int, list[str]]
    faults: dict[int, str]
    notes: list[str]


def _family(process: psutil.Popen) -> dict[psutil.Process, int]:
    """A process and its descendants, each with the bytes of memory that it holds."""
    family = {}
    with suppress(psutil.Error):
        for member in [process, *process.children(recursive=True)]:
            with suppress(psutil.Error):
                family[member] = member.memory_info().rss
    return family


def _watch(process: psutil.Popen, returned: IO[bytes], seconds: float, stop: Event) -> list[str]:
    """Wait for a lab, and return notes on it. Its limits are kept here, out of its reach."""
    deadline, notes = time.monotonic() + seconds, []
    while not stop.wait(0.1):
        if os.fstat(returned.fileno()).st_size > _MOST_RETURNED:
            raise InputError(f"Its answers and plots are over {_MOST_RETURNED / 1e6:.0f} MB")
        if process.poll() is not None:
            break
        if time.monotonic() > deadline:
            raise InputError(f"It was still running after {seconds:.0f} s")
        if sum((family := _family(process)).values()) > _MOST_MEMORY:
            notes = [f"It used over {_MOST_MEMORY / 1e9:g} GB of memory"]
            with suppress(psutil.Error):
                max(family, key=family.__getitem__).kill()  # the kernel, which is started again
    return notes


def _outcome(text: bytes, work: HandedIn, notes: list[str]) -> Outcome:
    """The lab could have written any of this, so each part is made the type that it should be."""
    outcome = Outcome({}, {}, {}, notes)
    try:
        found = json.loads(text)
        for number in [0, *work.lab.tasks]:
            outcome.readings[number] = [
                {name: list(results) for name, results in reading.items()}
                for reading in found["readings"].get(str(number), [])
            ]
            outcome.plots[number] = list(map(str, found["plots"].get(str(number), [])))
            if fault := found["faults"].get(str(number)):
                outcome.faults[number] = str(fault)[:80]
    except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
        raise InputError("It gave no answers that could be read, so mark it again") from None
    return outcome


def run_lab(work: HandedIn, sandbox: list[str], seconds: float, stop: Event) -> Outcome:
    """Run a lab in the ``sandbox``, or unconfined if that is empty. A cell may take ``seconds``."""
    steps = list(work.steps())
    which = f"{work.lab.chapter!r}, {work.seed}"
    longest = _kernel.START_S + len(steps) * (seconds + _kernel.GRACE_S)
    with scratch() as folder, TemporaryFile() as returned:
        process = psutil.Popen(
            [*sandbox, sys.executable, "-P", _kernel.__file__],
            stdin=PIPE,
            stdout=returned,
            stderr=DEVNULL,
            cwd=folder,
            env=ENVIRONMENT if sandbox else environment(folder),
        )
        try:
            with suppress(BrokenPipeError), process.stdin as job:
                job.write(json.dumps({"which": which, "steps": steps, "seconds": seconds}).encode())
            notes = _watch(process, returned, longest, stop)
        finally:
            for member in _family(process):
                with suppress(psutil.Error):
                    member.kill()
            process.wait()
        returned.seek(0)
        return _outcome(returned.read(_MOST_RETURNED), work, notes)
