"""Run a student's cells in a kernel of their own, and outlast whatever they do."""

import ast
import json
import os
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from queue import Empty
from subprocess import DEVNULL
from threading import Event
from typing import Any

import psutil
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import KernelManager

from bluecrab.labs._handed_in import HandedIn, Step

_START_S = 300  # for the kernel to start and load the package
_GRACE_S = 5  # for a cell to stop once it is interrupted
_MOST_BYTES = 2e9  # an endless loop that appends to a list would soon fill the machine
_MOST_PLOTS = 6  # of an exercise
_ANSWERS = "__import__('importlib').import_module('bluecrab.labs._answers')"


class Failed(Exception):
    """A step did not finish. The message says what it did instead."""


class Lost(Failed):
    """A step took its kernel with it."""


class ThisPython(KernelSpecManager):
    """Always this interpreter, whatever stale kernels the user has registered."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        return KernelSpec(argv=command, language="python", display_name="Python 3")


@dataclass
class Outcome:
    """For each exercise: each reading of its answers, its plots in base64, and its first fault."""

    readings: dict[int, list[dict[str, list[Any]]]] = field(default_factory=dict)
    plots: dict[int, list[str]] = field(default_factory=dict)
    faults: dict[int, str] = field(default_factory=dict)


@dataclass
class _Kernel:
    manager: KernelManager
    client: Any
    stop: Event

    def _watch(self) -> None:
        if self.stop.is_set():
            raise KeyboardInterrupt
        if not self.manager.is_alive():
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
            self.manager.interrupt_kernel()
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
def _new_kernel(stop: Event) -> Iterator[_Kernel]:
    """A kernel in an empty scratch folder. Neither outlives the block."""
    with tempfile.TemporaryDirectory(prefix="bluecrab-", ignore_cleanup_errors=True) as folder:
        paths = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
        environment = os.environ | {
            "PYTHONPATH": os.pathsep.join(map(os.path.abspath, paths)),
            "IPYTHONDIR": os.path.join(folder, ".ipython"),
            "MPLBACKEND": "module://matplotlib_inline.backend_inline",
            **{f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")},
        }
        manager = KernelManager(kernel_spec_manager=ThisPython(), kernel_name="python3")
        manager.start_kernel(cwd=folder, env=environment, stdout=DEVNULL, stderr=DEVNULL)
        client = manager.client()
        try:
            client.start_channels(stdin=False, hb=False, control=False)
            client.wait_for_ready(_START_S)
            yield _Kernel(manager, client, stop)
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)


def _answers(kernel: _Kernel, which: str, exercise: int, seconds: float) -> dict[str, list[Any]]:
    found = kernel.run(
        "", seconds, [], answers=f"{_ANSWERS}.report({which}, {exercise}, globals())"
    )
    try:
        answers = json.loads(ast.literal_eval(found["answers"]["data"]["text/plain"]))
        return {name: list(results) for name, results in answers.items()}
    except (AttributeError, KeyError, SyntaxError, TypeError, ValueError):
        raise Failed("gave answers that could not be read") from None


def _one_kernel(
    work: HandedIn, steps: dict[int, Step], outcome: Outcome, seconds: float, stop: Event
) -> bool:
    """Whether the kernel lasted. Steps that another kernel must not repeat leave ``steps``."""
    which = f"{work.lab.chapter!r}, {work.lab.edition}, {work.seed}"
    outcome.plots.clear()
    with _new_kernel(stop) as kernel:
        kernel.run(f"{_ANSWERS}.prepare({which});", _START_S, [])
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


def run_lab(work: HandedIn, seconds: float, stop: Event) -> Outcome:
    """Run a lab from the top. If a cell kills the kernel, begin again without that cell."""
    steps, outcome = dict(enumerate(work.steps())), Outcome()
    while not _one_kernel(work, steps, outcome, seconds, stop):
        pass
    return outcome
