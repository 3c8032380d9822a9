"""A process that imports the libraries once, and then forks a fresh kernel for each notebook.

It never runs a notebook's code itself, so no chapter can see another's state. It reads a kernel's
arguments from each line of its input, as JSON, and answers with that kernel's process id.
"""

import gc
import json
import os
import signal
import sys
import traceback
from importlib import import_module

_LIBRARIES = ["ipykernel.kernelapp", "ipykernel.debugger", "scipy.optimize.elementwise"]
_LIBRARIES += [f"bluecrab.{name}" for name in ("audit", "pages", "simulate", "survey", "what_if")]


def _become_kernel(arguments: list[str]) -> None:
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for stream in (0, 1):  # these are the forker's line to the runner
        os.dup2(os.open(os.devnull, os.O_RDWR), stream)
    try:
        import_module("ipykernel.kernelapp").launch_new_instance(arguments)
    except Exception:
        traceback.print_exc(file=sys.__stderr__)
    finally:
        os._exit(0)


def _warm_up() -> None:
    """Do once what every kernel would do alike: read the bundled tables, and load the fonts."""
    from bluecrab import figures
    from bluecrab.tables import Data

    data = Data()
    data.check()
    figures.png(figures.curves(data["exploitation"], "year", "u", ("x", "y")))


def serve() -> None:
    os.environ["JPY_PARENT_PID"] = str(os.getpid())  # a kernel ends if this process does
    gc.disable()
    for name in _LIBRARIES:
        import_module(name)
    _warm_up()
    gc.freeze()  # or every kernel would search all of this for garbage, and so copy it
    gc.enable()
    gc.set_threshold(50_000)
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # a kernel that ends is collected at once
    for line in sys.stdin:
        if (pid := os.fork()) == 0:
            _become_kernel(json.loads(line))
        print(pid, flush=True)


if __name__ == "__main__":
    serve()
