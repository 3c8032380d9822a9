"""The ``bluecrab`` command."""

import argparse
import errno
import io
import os
import shutil
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TextIO

from bluecrab.errors import InputError

__all__ = ["main"]

# A kill or a closed terminal stops a command as Ctrl-C does, so that it can clean up.
_STOPS = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP", "SIGBREAK")]


def _folder(text: str) -> Path:
    return Path(text).expanduser().resolve()


def _chapter(name: str) -> str:
    from bluecrab.chapters import CHAPTERS  # reads every page, which --help need not wait for

    if name not in CHAPTERS:
        raise argparse.ArgumentTypeError(f"{name!r} is not one of {', '.join(CHAPTERS)}")
    return name


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bluecrab", description="An executable book on the Chesapeake Bay blue crab."
    )
    commands = parser.add_subparsers(dest="command", required=True)
    build = commands.add_parser("build", help="run every chapter and render the book")
    build.add_argument("--pdf", action="store_true", help="also print it, with Chrome or Edge")
    build.add_argument("--repository", metavar="URL", help="the git repository to install from")
    run = commands.add_parser("run", help="run chapters without rendering")
    run.add_argument(
        "chapters", nargs="+", type=_chapter, metavar="CHAPTER", help="such as dredge or survival"
    )
    init = commands.add_parser("init", help="start a data folder")
    describe = commands.add_parser("describe", help="draft a bluecrab.toml for your own files")
    check = commands.add_parser("check", help="review a data folder, and say what would be used")
    labs = commands.add_parser("labs", help="write a lab notebook for each chapter")
    labs.add_argument("folder", type=_folder, metavar="DIR")
    labs.add_argument("--seed", type=int, default=1, metavar="N", help="chooses the simulated data")
    labs.add_argument("--solutions", action="store_true", help="write the instructor's copy")
    mark = commands.add_parser("mark", help="mark handed-in labs, by running the students' code")
    mark.add_argument("folder", type=_folder, metavar="DIR")
    mark.add_argument("--out", type=_folder, required=True, help="the folder for the marks")
    mark.add_argument(
        "--timeout", type=float, default=60, metavar="SECONDS", help="for a cell; default: 60"
    )
    mark.add_argument(
        "--unconfined", action="store_true", help="run the labs with your rights, in no sandbox"
    )
    for command in (init, describe, check):
        command.add_argument("data", type=_folder, metavar="DIR")
    for command in (build, run):
        command.add_argument("--data", type=_folder, metavar="DIR", help="your data folder")
        command.add_argument(
            "--out", type=_folder, default="_build", metavar="DIR", help="default: _build"
        )
        command.add_argument(
            "--since", type=_folder, metavar="OLD_OUT", help="say what changed from an earlier run"
        )
    for command in (build, run, check):
        command.add_argument(
            "-p",
            dest="parameters",
            nargs=2,
            action="append",
            default=[],
            metavar=("NAME", "VALUE"),
            help="set a parameter; the guide lists them",
        )
    return parser


def _tell(line: str, stream: TextIO | None = None) -> None:
    """Print a line. If the reader has left, as ``head`` does, the work goes on in silence."""
    stream = stream or sys.stdout
    try:
        print(line, file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL, errno.EIO):  # Windows; a closed terminal
            raise
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _fail(status: int, *problems: str) -> int:
    # The line that confirms doubts is for pasting, so it stands alone.
    lines = (x if x.startswith("confirmed = [") else f"error: {x}" for x in problems)
    _tell("\n".join(lines), sys.stderr)
    return status


def _explain(error: OSError) -> str:
    if isinstance(error, shutil.Error) and isinstance(error.args[0], list):
        _, target, why = error.args[0][0]  # copytree lists every file that failed
        return f"{target} could not be written: {why}"
    file = error.filename2 or error.filename
    return f"{file}: {error.strerror}" if file else str(error)


def _init(options: argparse.Namespace) -> int:
    from bluecrab.tables import start_folder

    _tell("\n".join(start_folder(options.data)))
    _tell(f'Add your rows, then run: bluecrab check "{options.data}"')
    return 0


def _describe(options: argparse.Namespace) -> int:
    from bluecrab.tables import describe_folder

    _tell("\n".join(describe_folder(options.data)))
    return 0


def _check(options: argparse.Namespace) -> int:
    from bluecrab.runner.preflight import review_folder
    from bluecrab.tables import checked_parameters

    problems, review = review_folder(
        options.data, checked_parameters(dict(options.parameters), "-p")
    )
    status = _fail(2, *problems) if problems else 0
    for line in review:
        _tell(line)
    return status


def _labs(options: argparse.Namespace) -> int:
    from bluecrab.chapters import CHAPTERS
    from bluecrab.labs import write_labs

    _tell("\n".join(write_labs(options.folder, seed=options.seed, solutions=options.solutions)))
    _tell(f'To begin, run: jupyter lab "{options.folder / CHAPTERS[0]}.ipynb"')
    _tell("If there is no such command, first run: python -m pip install jupyterlab")
    return 0


def _mark(options: argparse.Namespace) -> int:
    from bluecrab.marking import mark_labs

    mark_labs(options.folder, options.out, options.timeout, _tell, options.unconfined)
    return 0


def _run(options: argparse.Namespace) -> int:
    from bluecrab.chapters import CHAPTERS
    from bluecrab.processes import RunFailed
    from bluecrab.runner.run import run
    from bluecrab.site.repository import parse
    from bluecrab.tables import checked_parameters

    address = getattr(options, "repository", None)
    try:
        run(
            [name for name in CHAPTERS if options.command == "build" or name in options.chapters],
            data_dir=options.data,
            out=options.out,
            chosen=checked_parameters(dict(options.parameters), "-p"),
            html=options.command == "build",
            pdf=options.command == "build" and options.pdf,
            since=options.since,
            repository=None if address is None else parse(address),
            tell=_tell,
        )
    except RunFailed as error:
        return _fail(1, str(error))
    return 0


_COMMANDS = {"init": _init, "describe": _describe, "check": _check, "labs": _labs, "mark": _mark}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command with these ``arguments``, which by default are the process's own.

    Returns 0 if it worked, 2 for bad input, 130 if it was interrupted, and otherwise 1.
    """
    options = _parser().parse_args(arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows console may lack a file's letters
            stream.reconfigure(errors="backslashreplace")
    for number in _STOPS:  # one that is being ignored, as under nohup, stays so
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, signal.default_int_handler)
    try:
        return _COMMANDS.get(options.command, _run)(options)
    except InputError as error:
        return _fail(2, *error.problems)
    except OSError as error:
        return _fail(2, _explain(error))
    except KeyboardInterrupt:
        _tell("Interrupted. No output is left half written.", sys.stderr)
        return 130
