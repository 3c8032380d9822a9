"""Replace the last run's output with a new one, and lose nothing of the user's.

The new files are copied to ``new/`` in a hidden folder, and the old ones are moved to ``old/``
beside it. The new files are then moved into place, and their list last of all. So a list that is
still in ``new/`` marks an exchange that was cut short, and says how to undo it.
"""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import date
from itertools import count
from pathlib import Path
from secrets import token_hex

from filelock import FileLock, Timeout

from bluecrab.errors import InputError
from bluecrab.prose import listing
from bluecrab.runner import manifest
from bluecrab.runner.manifest import FOLDERS, MANIFEST
from bluecrab.site import SITE_MARK
from bluecrab.tables import checksum

_SCRATCH = ".bluecrab-"


def _files_in(folder: Path) -> list[Path]:
    return sorted(path.relative_to(folder) for path in folder.rglob("*") if path.is_file())


def _move(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    source.replace(target)


def _spare_name(file: Path) -> Path:
    """A name that is free, for an edited file: ``results.edited-2027-04-30.xlsx``."""
    labels = (f"{date.today()}-{k}" if k > 1 else date.today() for k in count(1))
    names = (file.with_name(f"{file.stem}.edited-{label}{file.suffix}") for label in labels)
    return next(name for name in names if not name.exists())


def _scratch(out: Path) -> Path:
    """A hidden folder that inherits the access rights of ``out``.

    On Windows tempfile's folders are for their owner alone, and so are files renamed out of them.
    """
    folder = out / f"{_SCRATCH}{token_hex(4)}"
    folder.mkdir(parents=True)
    return folder


def _leftovers(out: Path) -> list[Path]:
    folders = [path for path in out.glob(f"{_SCRATCH}*") if path.is_dir()]
    return [folder for folder in folders if set(os.listdir(folder)) <= {"new", "old"}]


def _cut_short(scratch: Path) -> bool:
    """Whether files were being exchanged through ``scratch``, and no run has published since."""
    staged, current = scratch / "new" / MANIFEST, scratch.parent / MANIFEST
    if not staged.exists() or not (scratch / "old").exists():
        return False
    return not current.exists() or current.stat().st_mtime <= staged.stat().st_mtime


def refuse_half_written(out: Path) -> None:
    """Raise an error if the folder ``out`` holds a mixture of two runs."""
    if any(map(_cut_short, _leftovers(out))):
        raise InputError(
            f"--since {out}: a run was killed while writing there, so it mixes two runs. "
            "The next run with that folder as its --out will restore it"
        )


def _undo(scratch: Path) -> list[str]:
    """Take the new files out again and put the old ones back. Returns what had to be kept."""
    out, staged, said = scratch.parent, scratch / "new", []

    def keep(file: Path) -> None:
        said.append(_kept(file, file.replace(_spare_name(file))))

    for path, written in manifest.read(staged).items():
        if (staged / path).exists():
            continue
        if written and (out / path).is_file() and written != checksum(out / path):
            keep(out / path)
        (out / path).unlink(missing_ok=True)
        (staged / path).touch()  # so that this can be repeated, if it too is cut short
    for path in _files_in(scratch / "old"):
        if (out / path).exists():
            keep(out / path)
        _move(scratch / "old" / path, out / path)
    (staged / MANIFEST).unlink()
    return said


def _clear(scratch: Path) -> list[str]:
    said = _undo(scratch) if _cut_short(scratch) else []
    shutil.rmtree(scratch, ignore_errors=True)
    return said


def _kept(file: Path, copy: Path) -> str:
    return f"{file} was changed after bluecrab wrote it. That version is kept as {copy.name}."


def _unlink(lock: Path) -> None:
    with suppress(OSError):  # Windows refuses while it is held, and filelock then removes it
        lock.unlink()


def _remove_if_empty(folders: Iterable[Path]) -> None:
    for folder in sorted(folders, reverse=True):
        with suppress(OSError):
            folder.rmdir()


def _refuse_others(out: Path, files: Iterable[Path]) -> set[Path]:
    """The last run's files in ``out``. It is an error if ``files`` would overwrite any other."""
    present = {path for path in files if (out / path).exists()}
    own = {path for path in manifest.read(out) if (out / path).is_file()}
    if (out / "html" / SITE_MARK).exists():  # jupyter-book built this same book here
        own |= {path for path in present if path.parts[0] == "html" and (out / path).is_file()}
    if theirs := sorted(present - own):
        raise InputError(
            f"bluecrab did not write {listing((out / path for path in theirs), 5)}, and will not "
            "overwrite it. Move it, or choose another --out"
        )
    return own


@contextmanager
def claim(
    out: Path, data_dir: Path | None, files: Iterable[Path], tell: Callable[[str], None]
) -> Iterator[None]:
    """Keep ``out`` for one run, once it is known that the run could publish there.

    ``data_dir`` is the folder of inputs, and ``files`` are those that the run is sure to write.
    What a killed run left is put right, and ``tell`` is given a line that says so.
    """
    if data_dir and (data_dir == out or any(data_dir.is_relative_to(out / f) for f in FOLDERS)):
        raise InputError(f"--out {out} would write among the inputs. Choose another folder")
    for path in (*(out / folder for folder in FOLDERS), out, *out.parents):
        if path.exists() and not path.is_dir():
            raise InputError(f"--out needs {path} to be a folder, but it is a file")
    created = [folder for folder in (out, *out.parents) if not folder.exists()]
    lock = out / f"{_SCRATCH}lock"
    with ExitStack() as held:
        try:
            out.mkdir(parents=True, exist_ok=True)
            held.callback(_remove_if_empty, created)
            held.enter_context(FileLock(lock, timeout=0))
            held.callback(_unlink, lock)
            for folder in filter(Path.is_dir, (out, *(out / name for name in FOLDERS))):
                _scratch(folder).rmdir()
        except Timeout:
            raise InputError(
                f"another bluecrab run is writing to {out}. Wait, or choose another --out"
            ) from None
        except OSError as error:
            raise InputError(
                f"--out {out} cannot be written to ({error.strerror}). Choose another folder"
            ) from None
        if any(map(_cut_short, _leftovers(out))):
            tell(f"The last run was killed while writing to {out}. Restoring the one before it.")
        for line in [line for scratch in _leftovers(out) for line in _clear(scratch)]:
            tell(line)
        _refuse_others(out, files)
        yield


def _removal(old: Iterable[Path], files: Iterable[Path]) -> list[str]:
    """Say what has no successor. The HTML counts as one thing, since its images change names."""
    before, after = (
        {"html" if path.parts[0] == "html" else path.as_posix() for path in paths}
        for paths in (old, files)
    )
    names = listing(sorted(before - after), 7)
    said = f"Removed what the last run wrote and this one did not: {names}."
    return [f"{said} To keep both, vary --out."] if before - after else []


def _exchange(out: Path, scratch: Path, old: Iterable[Path], files: Iterable[Path]) -> None:
    (scratch / "old").mkdir()
    moves = [(out / path, scratch / "old" / path) for path in old]
    moves += [(scratch / "new" / path, out / path) for path in (*files, Path(MANIFEST))]
    for source, target in moves:
        try:
            _move(source, target)
        except OSError as error:  # a workbook left open in Excel refuses to move
            raise InputError(
                f"{source.name} could not be replaced ({error.strerror}). Close it in any other "
                "program, and run again. The earlier output is unchanged"
            ) from None


def publish(new: Path, out: Path) -> list[str]:
    """Put the files under ``new`` in place of the last run's in ``out``.

    Returns sentences on what was kept under another name, and on what was removed.
    """
    files = _files_in(new)
    old = _refuse_others(out, files)
    kept = {out / path: _spare_name(out / path) for path in manifest.edited(out)}
    scratch = _scratch(out)
    try:
        # Copy to the destination's disk first, so that the exchange itself is only renaming.
        staged = shutil.copytree(new, scratch / "new")
        manifest.write(staged, files)
        for file, copy in kept.items():
            shutil.copy2(file, copy)
        _exchange(out, scratch, old, files)
    except (OSError, InputError):
        for copy in kept.values():
            copy.unlink(missing_ok=True)
        raise
    finally:
        _clear(scratch)  # which undoes an exchange that was cut short
    _remove_if_empty({out / parent for path in old for parent in path.parents[:-1]})
    return [_kept(file, copy) for file, copy in kept.items()] + _removal(old, files)
