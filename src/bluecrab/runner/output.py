"""Replace the last run's output with a new one, and touch nothing else.

A list of the files that were written is kept beside them, so that the next run knows its own.
"""

import json
import shutil
import signal
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex

from bluecrab._publishing.handoff import SITE_MARK
from bluecrab.errors import InputError

FOLDERS = ("html", "notebooks", "results")
FILES = ("book.pdf", "brief.html")
MANIFEST = ".bluecrab-files.json"


def _own_files(out: Path) -> set[Path]:
    try:
        names = json.loads((out / MANIFEST).read_text(encoding="utf-8"))["files"]
        paths = [Path(name) for name in names]
    except FileNotFoundError:
        return set()
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{out / MANIFEST} is damaged. Choose another --out") from None
    return {
        path
        for path in paths
        if str(path) in FILES
        or (len(path.parts) > 1 and path.parts[0] in FOLDERS and ".." not in path.parts)
    }


def check_destination(out: Path, data_dir: Path | None) -> None:
    if data_dir and (data_dir == out or any(data_dir.is_relative_to(out / f) for f in FOLDERS)):
        raise InputError(f"--out {out} would write among the inputs. Choose another folder")
    for path in (*(out / folder for folder in FOLDERS), out, *out.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"--out needs {path} to be a folder, but it is a file")
    _own_files(out)


@contextmanager
def _uninterrupted() -> Iterator[None]:
    handlers = {s: signal.signal(s, signal.SIG_IGN) for s in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or undo those made. A workbook left open in Excel refuses to move."""
    for done, (source, target) in enumerate(moves):
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            source.replace(target)
        except OSError as error:
            for back, moved in reversed(moves[:done]):
                moved.replace(back)
            raise InputError(
                f"{source.name} could not be replaced ({error.strerror}). Close it in any other "
                "program, and run again. The earlier output is unchanged"
            ) from None


@contextmanager
def _staging(out: Path) -> Iterator[Path]:
    """A scratch folder that inherits the access rights of ``out``.

    On Windows tempfile's folders are for their owner alone, and so are files renamed out of them.
    """
    folder = out / f".bluecrab-{token_hex(4)}"
    folder.mkdir(parents=True)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _gone(old: set[Path], files: list[Path]) -> list[str]:
    """What has no successor. The HTML counts as one thing, since its images change names."""
    before, after = (
        {"html" if path.parts[0] == "html" else path.as_posix() for path in paths}
        for paths in (old, files)
    )
    return sorted(before - after)


def publish(new: Path, out: Path) -> list[str]:
    """Put the files under ``new`` in place of the last run's in ``out``, and list what is gone."""
    files = sorted(path.relative_to(new) for path in new.rglob("*") if path.is_file())
    old = {path for path in _own_files(out) if (out / path).is_file()}
    if (out / "html" / SITE_MARK).exists():  # jupyter-book built this same book here
        old |= {path for path in files if path.parts[0] == "html" and (out / path).is_file()}
    if theirs := [str(out / path) for path in files if path not in old and (out / path).exists()]:
        raise InputError(
            f"bluecrab did not write {', '.join(theirs[:5])}, and will not overwrite it. "
            "Move it, or choose another --out"
        )
    # Copy to the destination's disk first, so that the exchange itself is only renaming.
    with _staging(out) as scratch:
        staged, aside = shutil.copytree(new, scratch / "new"), scratch / "old"
        listing = {"format_version": 1, "files": [path.as_posix() for path in files]}
        (staged / MANIFEST).write_text(json.dumps(listing, indent=0), encoding="utf-8")
        moves = [(out / path, aside / path) for path in old]
        moves += [(staged / path, out / path) for path in (*files, Path(MANIFEST))]
        with _uninterrupted():
            _move_all(moves)
    for folder in sorted({parent for path in old for parent in path.parents[:-1]}, reverse=True):
        with suppress(OSError):  # it still holds something
            (out / folder).rmdir()
    return _gone(old, files)
