"""Run a student's cells in a kernel of their own, and outlast whatever they do."""

import ast
import json
import os
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from queue import Empty
from threading import Event
from typing import Any

import psutil
from jupyter_client.manager import AsyncKernelManager
from jupyter_core.utils import ensure_event_loop, run_sync

from bluecrab.labs import HandedIn, Step
from bluecrab.runner.kernels import START_S, Kernels
from bluecrab.runner.processes import scratch

_GRACE_S = 5  # for a cell to stop once it is interrupted
_MOST_BYTES = 2e9  # an endless loop that appends to a list would soon fill the machine
_MOST_PLOTS = 6  # of an exercise
_LABS = "__import__('bluecrab.labs').labs"  # which binds no name among the student's


class Failed(Exception):
    """A step did not finish. The message says what it did instead."""


class Lost(Failed):
    """A step took its kernel with it."""


@dataclass
class Outcome:
    """For each exercise: each reading of its answers, its plots in base64, and its first fault."""

    readings: dict[int, list[dict[str, list[Any]]]] = field(default_factory=dict)
    plots: dict[int, list[str]] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)


@dataclass
class _Kernel:
    manager: AsyncKernelManager
    client: Any
    stop: Event

    def _watch(self) -> None:
        if self.stop.is_set():
            raise KeyboardInterrupt
        if not run_sync(self.manager.is_alive)():
            raise Lost("killed the kernel")
        with suppress(psutil.Error):
            process = psutil.Process(getattr(self.manager.provisioner, "pid", None))
            # On Windows, a virtual environment's python.exe runs the real one as its child.
            family = [process, *(process.children() if os.name == "nt" else [])]
            if sum(member.memory_info().rss for member in family) > _MOST_BYTES:
                raise Lost(f"used over {_MOST_BYTES / 1e9:.0f} GB of memory")

    def _until_idle(self, request: str, seconds: float, plots: list[str]) -> bool:
        """Whether the request ended in time. Of its output, only the plots are kept."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            self._watch()
            with suppress(Empty):
                message = self.client.get_iopub_msg(timeout=0.1)
                if message["parent_header"].get("msg_id") != request:
                    continue
                if message["content"].get("execution_state") == "idle":
                    return True
                image = message["content"].get("data", {}).get("image/png")
                if image and len(plots) < _MOST_PLOTS:
                    plots.append(str(image))
        return False

    def run(self, code: str, seconds: float, plots: list[str], **expressions: str) -> Any:
        """Run code, and return the expressions' values."""
        request = self.client.execute(
            code, user_expressions=expressions, allow_stdin=False, stop_on_error=False
        )
        if not self._until_idle(request, seconds, plots):
            run_sync(self.manager.interrupt_kernel)()
            stopped = self._until_idle(request, _GRACE_S, plots)
            raise (Failed if stopped else Lost)(f"timed out after {seconds:g} s")
        try:
            reply = self.client.get_shell_msg(timeout=_GRACE_S)
            while reply["parent_header"].get("msg_id") != request:  # of one that timed out
                reply = self.client.get_shell_msg(timeout=_GRACE_S)
        except Empty:
            raise Lost("killed the kernel") from None
        content = reply["content"]
        if any(note.get("source") == "ask_exit" for note in content.get("payload", [])):
            raise Lost("closed the kernel")
        for part in (content, *content.get("user_expressions", {}).values()):
            if part["status"] != "ok":
                raise Failed(f"raised {str(part.get('ename', 'an error'))[:60]}")
        return content["user_expressions"]


@contextmanager
def _new_kernel(kernels: Kernels, stop: Event) -> Iterator[_Kernel]:
    """A kernel in an empty scratch folder. Neither outlives the block."""
    with scratch() as folder:
        manager = kernels.manager()
        run_sync(manager.start_kernel)()
        client = manager.blocking_client()
        client.parent = manager  # so that it asks the manager whether the kernel lives
        try:
            client.start_channels(stdin=False, hb=False, control=False)
            client.wait_for_ready(START_S)
            kernel = _Kernel(manager, client, stop)
            kernel.run(f"__import__('os').chdir({str(folder)!r})", START_S, [])
            yield kernel
        finally:
            client.stop_channels()
            run_sync(manager.shutdown_kernel)(now=True)


def _answers(kernel: _Kernel, which: str, exercise: int, seconds: float) -> dict[str, list[Any]]:
    found = kernel.run("", seconds, [], answers=f"{_LABS}.report({which}, {exercise}, globals())")
    try:
        answers = json.loads(ast.literal_eval(found["answers"]["data"]["text/plain"]))
        return {name: list(results) for name, results in answers.items()}
    except (AttributeError, KeyError, SyntaxError, TypeError, ValueError):
        raise Failed("gave answers that could not be read") from None


def _survives(
    kernel: _Kernel, work: HandedIn, steps: dict[int, Step], outcome: Outcome, seconds: float
) -> bool:
    """Take the steps. Those that another kernel must not repeat are removed from ``steps``."""
    which = f"{work.lab.chapter!r}, {work.lab.edition}, {work.seed}"
    kernel.run(f"{_LABS}.prepare({which});", START_S, [])
    outcome.plots.clear()
    for position, step in list(steps.items()):
        number = step.exercise
        try:
            if step.code is None:
                del steps[position]
                reading = _answers(kernel, which, number, seconds)
                outcome.readings.setdefault(number, []).append(reading)
            else:
                kernel.run(step.code, seconds, outcome.plots.setdefault(number, []))
        except Failed as fault:
            what = "an answer" if step.code is None else "a cell"
            outcome.faults.setdefault(number, f"{what} {fault}")
            if isinstance(fault, Lost):
                steps.pop(position, None)
                return False
    return True


def run_lab(work: HandedIn, kernels: Kernels, seconds: float, stop: Event) -> Outcome:
    """Run a lab from the top. If a cell kills the kernel, begin again without that cell."""
    steps, outcome = dict(enumerate(work.steps())), Outcome()
    try:
        while True:
            with _new_kernel(kernels, stop) as kernel:
                if _survives(kernel, work, steps, outcome, seconds):
                    return outcome
    finally:
        ensure_event_loop().close()  # left open, this thread's loop can print an error at exit
