"""Read a handed-in lab without running it: which lab it is, and what belongs to each exercise."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import nbformat
from nbformat import NotebookNode

from bluecrab.chapters import CHAPTERS
from bluecrab.errors import InputError
from bluecrab.labs._key import Key, key, key_for
from bluecrab.labs._write import copies, lab_cells

_MOST_BYTES = 200_000_000
_LAB = re.compile(
    r"""^[^#\n]*\bLab\(\s*["'](\w+)["'](?:[^()]*\bedition\s*=\s*["']?([\w.+-]{1,40}))?""", re.M
)
_SEED = re.compile(r"^lab_seed\s*=\s*(.*?)\s*(?:[#;].*)?$", re.M)
_HEADING = re.compile(r"^## (Exercise (\d+)\..*?)\s*$", re.M)
_CHECK = re.compile(r"^lab\.check\(\s*(\d+)\b", re.M)
_ONLY_CHECKS = re.compile(r"(\s*lab\.(check|progress)\([^()]*\))*\s*")


class Step(NamedTuple):
    """A cell of an exercise to run or, with no code, a moment at which to read its answers.

    Exercise 0 is whatever comes before the first.
    """

    exercise: int
    code: str | None = None


@dataclass(frozen=True)
class HandedIn:
    """A student's lab. ``sections`` has the cells of each exercise whose heading was found."""

    lab: Key
    seed: int
    sections: dict[int, list[NotebookNode]]
    notes: list[str]

    def steps(self) -> Iterator[Step]:
        """Exercises may reuse a name, so each is read at its check and at its end."""
        just_read: set[int] = set()

        def readings(exercises: Iterable[int]) -> list[Step]:
            due = (self.lab.checked.keys() & set(exercises)) - just_read
            just_read.update(due)
            return [Step(number) for number in sorted(due)]

        for number, cells in self.sections.items():
            for source in (cell.source for cell in cells if cell.cell_type == "code"):
                if not _ONLY_CHECKS.fullmatch(source):
                    just_read.clear()
                    yield Step(number, source)
                yield from readings(map(int, _CHECK.findall(source)))
            # An exercise that has lost its heading lies in the section before it.
            later = [following for following in self.sections if following > number]
            yield from readings(range(number, min(later, default=len(self.lab.tasks) + 1)))

    @cached_property
    def _given(self) -> list[str]:
        return [cell.source for cell in lab_cells(self.lab, self.seed, solutions=False)]

    def own_text(self, exercise: int, code: bool) -> str:
        """What the student wrote in an exercise, in words or in code, less the lab's own text."""
        pieces = []
        for cell in self.sections.get(exercise, []):
            if (cell.cell_type == "code") == code and not _ONLY_CHECKS.fullmatch(cell.source):
                text = cell.source
                for source in self._given:
                    text = text.replace(source, "")
                pieces.append(text.strip())
        return "\n\n".join(filter(None, pieces))


def _cells(path: Path) -> list[NotebookNode]:
    if not path.is_file():
        raise InputError("It is not an ordinary file")
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError(f"It is over {_MOST_BYTES / 1e6:.0f} MB, and was not opened")
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"It could not be read: {error.strerror}") from None
    try:
        # Not validated, since a notebook that an editor saved loosely can still be run.
        cells = nbformat.convert(nbformat.reader.reads(content), 4).cells
        return [
            NotebookNode(cell_type=cell.cell_type, source=cell.source.replace("\r\n", "\n"))
            for cell in cells
        ]
    except Exception:  # a damaged file can fail in any way
        if path.suffix.lower() == ".ipynb":
            raise InputError("It is damaged, and cannot be opened as a notebook") from None
        raise InputError("It is not a notebook") from None


def _which_lab(code: str, cells: list[NotebookNode]) -> Key:
    """The lab that the first cell names or, failing that, the one whose questions are all here."""
    if named := _LAB.search(code):
        return key_for(named[1], named[2] or "1")
    text = "\n".join(cell.source for cell in cells)
    for lab in map(key, CHAPTERS):
        asked = copies(cell for task in lab.tasks.values() for cell in task.exercise.statement)
        if all(cell.source in text for cell in asked):
            return lab
    raise InputError("It is not one of the labs, or it has lost its line lab = Lab(...)")


def read(path: Path) -> HandedIn:
    """Raises InputError, with the reason, if the file cannot be marked."""
    cells = _cells(path)
    code = "\n".join(cell.source for cell in cells if cell.cell_type == "code")
    lab = _which_lab(code, cells)
    seeds = _SEED.findall(code)
    if not seeds or not re.fullmatch(r"[0-9]{1,18}", seeds[0]):
        raise InputError("It has no line such as lab_seed = 27, so its answers cannot be checked")
    notes = []
    if len(set(seeds)) > 1:
        notes.append("It sets lab_seed more than once, and the first was used")
    sections: dict[int, list[NotebookNode]] = {0: []}
    for cell in cells:
        heading = cell.cell_type != "code" and _HEADING.search(cell.source)
        if heading and int(heading[2]) in lab.tasks:
            sections.setdefault(int(heading[2]), [])
        sections[next(reversed(sections))].append(cell)
    if lost := [str(number) for number in lab.tasks if number not in sections]:
        notes.append(f"It lacks the heading of exercise {', '.join(lost)}")
    return HandedIn(lab, int(seeds[0]), sections, notes)
