"""The program that runs one lab's cells in a kernel, and outlasts their errors and endless loops.

It runs inside the sandbox, beside the kernel. It reads its job as JSON from standard input, and
prints what came of it as JSON. It imports nothing of the package, so that it starts quickly.
"""

import ast
import json
import sys
import time
from collections import defaultdict
from contextlib import closing, suppress
from queue import Empty
from subprocess import DEVNULL
from typing import Any

from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

START_S = 300  # for a kernel to start and load the package
GRACE_S = 5  # for a cell to stop once it is interrupted
_MOST_PLOTS = 6  # of an exercise
_MOST_LETTERS = 1_000_000  # of an exercise's answers
_LABS = "__import__('bluecrab.labs').labs"  # which binds no name among the student's


class _Failed(Exception):
    """A step did not finish. The message says what it did instead."""


class _Lost(_Failed):
    """A step took its kernel with it."""


class _Kernel:
    def __init__(self) -> None:
        # With no folders to search, it is this Python's, whatever kernels the user has registered.
        self.manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
        self.manager.start_kernel(stdout=DEVNULL, stderr=DEVNULL)
        self.client: Any = self.manager.client()
        self.client.start_channels(stdin=False, hb=False, control=False)
        self.client.wait_for_ready(START_S)

    def close(self) -> None:
        self.client.stop_channels()
        self.manager.shutdown_kernel(now=True)

    def _until_idle(self, request: str, seconds: float, plots: list[str]) -> bool:
        """Whether the request ended in time. Of its output, only the plots are kept."""
        deadline = time.monotonic() + seconds
        while time.monotonic() < deadline:
            if not self.manager.is_alive():
                raise _Lost("killed the kernel")
            with suppress(Empty):
                message = self.client.get_iopub_msg(timeout=0.1)
                if message["parent_header"].get("msg_id") != request:
                    continue
                if message["content"].get("execution_state") == "idle":
                    return True
                image = message["content"].get("data", {}).get("image/png")
                if image and len(plots) < _MOST_PLOTS:
                    plots.append(image)
        return False

    def run(self, code: str, seconds: float, plots: list[str], **expressions: str) -> Any:
        """Run code, and return the expressions' values."""
        request = self.client.execute(
            code, user_expressions=expressions, allow_stdin=False, stop_on_error=False
        )
        if not self._until_idle(request, seconds, plots):
            self.manager.interrupt_kernel()
            stopped = self._until_idle(request, GRACE_S, plots)
            raise (_Failed if stopped else _Lost)(f"timed out after {seconds:g} s")
        try:
            reply = self.client.get_shell_msg(timeout=GRACE_S)
            while reply["parent_header"].get("msg_id") != request:  # of one that timed out
                reply = self.client.get_shell_msg(timeout=GRACE_S)
        except Empty:
            raise _Lost("killed the kernel") from None
        content = reply["content"]
        if any(note.get("source") == "ask_exit" for note in content.get("payload", [])):
            raise _Lost("closed the kernel")
        for part in (content, *content.get("user_expressions", {}).values()):
            if part["status"] != "ok":
                raise _Failed(f"raised {part.get('ename', 'an error')}")
        return content["user_expressions"]

    def answers(self, which: str, exercise: int, seconds: float) -> Any:
        found = self.run("", seconds, [], answers=f"{_LABS}.report({which}, {exercise}, globals())")
        with suppress(KeyError, SyntaxError, TypeError, ValueError):
            text = found["answers"]["data"]["text/plain"]
            return json.loads(ast.literal_eval(text[:_MOST_LETTERS]))
        raise _Failed("was too large, or could not be read")


def _run_lab(which: str, steps: list[tuple[int, str | None]], seconds: float) -> dict[str, Any]:
    """Run a lab from the top. If a cell kills the kernel, begin again without that cell."""
    left = dict(enumerate(steps))
    readings: dict[int, list[Any]] = defaultdict(list)
    faults: dict[int, str] = {}
    while True:
        plots: dict[int, list[str]] = defaultdict(list)
        with closing(_Kernel()) as kernel:
            kernel.run(f"{_LABS}.prepare({which});", START_S, [])
            for position, (number, code) in list(left.items()):
                try:
                    if code is None:
                        del left[position]  # another kernel need not read it again
                        readings[number].append(kernel.answers(which, number, seconds))
                    else:
                        kernel.run(code, seconds, plots[number])
                except _Failed as fault:
                    what = "an answer" if code is None else "a cell"
                    faults.setdefault(number, f"{what} {fault}")
                    if isinstance(fault, _Lost):
                        left.pop(position, None)
                        break
            else:
                return {"readings": readings, "plots": plots, "faults": faults}


if __name__ == "__main__":
    json.dump(_run_lab(**json.load(sys.stdin)), sys.stdout)
