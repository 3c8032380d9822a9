"""Read a recovery matrix in the .inp format of the program MARK."""

import re
from pathlib import Path

import numpy as np

from bluecrab._numeric import Floats
from bluecrab.errors import InputError
from bluecrab.survival._study import MAX_PERIODS
from bluecrab.tables._sheets import utf8_bytes


def _statements(path: Path) -> list[tuple[int, str]]:
    """Each statement up to a semicolon, with the line that it starts on."""
    text = re.sub(r"\r\n?", "\n", utf8_bytes(path).decode())
    text = re.sub(r"/\*.*?(\*/|\Z)", lambda m: _blanked(path, m), text, flags=re.S)
    statements, line = [], 1
    for part in text.split(";", MAX_PERIODS + 3):
        if words := part.strip():
            statements.append((line + part[: part.index(words[0])].count("\n"), words))
        line += part.count("\n")
    return statements


def _blanked(path: Path, comment: re.Match[str]) -> str:
    if not comment[1]:
        line = comment.string.count("\n", 0, comment.start()) + 1
        raise InputError(f"{path.name}, row {line}: a comment is opened and never closed")
    return " " + "\n" * comment[0].count("\n")


def read_inp(path: Path) -> tuple[Floats, Floats]:
    """The tags released, and the cohorts × periods recoveries."""
    statements = _statements(path)
    if statements and re.match(r"recovery\s+matrix", statements[0][1], re.I):
        statements = statements[1:]
    if len(statements) < 2:
        raise InputError(f"{path.name} needs a row for each cohort, then the numbers released")
    if max(len(statements) - 1, len(statements[0][1].split())) > MAX_PERIODS:
        raise InputError(f"{path.name} has more periods than the limit of {MAX_PERIODS}")
    problems = []
    for line, words in statements:
        if re.match(r"recovery\s+matrix", words, re.I):
            raise InputError(f"{path.name}, row {line}: a second group. Give each group a file")
        problems += [
            f"{path.name}, row {line}, column {place}: {word[:60]!r} "
            "is not a whole number, at least 0"
            for place, word in enumerate(words.split(), 1)
            if not re.fullmatch("[0-9]{1,12}", word)
        ]
    if problems:
        raise InputError(*problems)
    *rows, released = ([int(word) for word in words.split()] for _, words in statements)
    if len(released) != len(rows):
        raise InputError(
            f"{path.name}, row {statements[-1][0]}: the last row must give the number released in "
            f"each of the {len(rows)} cohorts, but it has {len(released)} numbers"
        )
    matrix = np.zeros((len(rows), len(rows[0])))
    for cohort, (row, (line, _)) in enumerate(zip(rows, statements, strict=False)):
        if len(row) != (expected := len(rows[0]) - cohort):
            problems.append(f"{path.name}, row {line}: it has {len(row)} periods, not {expected}")
        elif sum(row) > released[cohort]:
            problems.append(
                f"{path.name}, row {line}: its {sum(row)} recoveries are more than the "
                f"{released[cohort]} released"
            )
        else:
            matrix[cohort, cohort:] = row
    if problems:
        raise InputError(*problems)
    return np.array(released, dtype=float), matrix
