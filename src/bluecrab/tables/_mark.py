"""Read the program MARK's .inp files: recovery matrices, or live-dead capture histories."""

import re
from pathlib import Path
from typing import NamedTuple, TypeAlias

import numpy as np

from bluecrab.errors import InputError, refuse
from bluecrab.numeric import Floats
from bluecrab.survival import MAX_PERIODS
from bluecrab.tables._table import MOST_LISTED, Report
from bluecrab.tables._text import read_text

MAX_GROUPS = 50
_COUNT = re.compile("[0-9]{1,12}")
_MATRIX = re.compile(r"recovery\s+matrix(?:\s+group\s*=\s*(\d+))?", re.I)
# A setting stands alone or among other settings. In a sentence, the same words may mean anything.
_SETTING = re.compile(
    r"(?:/\*|;|^|chmatrix)[ \t]*(?:\w+ *= *\w+[ ,]+){0,9}groups\s*=\s*(\d{1,3})"
    r"(?=[ \t,.]*(?:\*/|;|$|[a-z]+ *=))",
    re.I | re.M,
)
_IN_PROSE = re.compile(r"\bgroups\s*=\s*(\d{1,3})\b(?![^;*\n]*\d)", re.I)

Counts: TypeAlias = tuple[Floats, Floats]  # the tags released, and cohorts × periods recovered


class _Statement(NamedTuple):
    where: str
    words: list[str]


def _statements(file: str, text: str) -> list[_Statement]:
    """Each statement up to a semicolon, without its comments."""

    def blanked(comment: re.Match[str]) -> str:
        if not comment[1]:
            line = text.count("\n", 0, comment.start()) + 1
            raise InputError(f"{file}, row {line}: a comment is opened and never closed")
        return " " + "\n" * comment[0].count("\n")

    statements, line = [], 1
    for part in re.sub(r"/\*.*?(\*/|\Z)", blanked, text, flags=re.S).split(";"):
        words = part.split()
        if words and not re.match("proc$|comment$|glabel", words[0], re.I):
            start = line + part[: part.index(words[0])].count("\n")
            statements.append(_Statement(f"{file}, row {start}", words))
        line += part.count("\n")
    return statements


def _refuse(problems: list[str]) -> None:
    if more := len(problems[MOST_LISTED:]):
        problems = [*problems[: MOST_LISTED - 1], f"{problems[MOST_LISTED - 1]}; and {more:,} more"]
    refuse(problems)


def _counts(statements: list[_Statement], start: int, stop: int | None) -> list[list[int]]:
    _refuse(
        [
            f"{where}, column {place}: {word[:60]!r} is not a whole number, at least 0"
            for where, words in statements
            for place, word in enumerate(words[start:stop], start + 1)
            if not _COUNT.fullmatch(word)
        ]
    )
    return [[int(word) for word in words[start:stop]] for _, words in statements]


def limit_periods(file: str, periods: int) -> None:
    if periods > MAX_PERIODS:
        raise InputError(f"{file} has {periods:,} periods, and the limit is {MAX_PERIODS}")


def _matrix(file: str, statements: list[_Statement]) -> Counts:
    if len(statements) < 2:
        raise InputError(f"{file} needs a row for each cohort, then the numbers released")
    limit_periods(file, max(len(statements) - 1, len(statements[0].words)))
    *rows, released = _counts(statements, 0, None)
    if len(released) != len(rows):
        raise InputError(
            f"{statements[-1].where}: the last row must give the number released in each of the "
            f"{len(rows)} cohorts, but it has {len(released)} numbers"
        )
    matrix, problems = np.zeros((len(rows), len(rows[0]))), []
    for cohort, (row, (where, _)) in enumerate(zip(rows, statements, strict=False)):
        if len(row) != (expected := len(rows[0]) - cohort):
            problems.append(f"{where}: it has {len(row)} periods, not {expected}")
        elif sum(row) > released[cohort]:
            problems.append(
                f"{where}: its {sum(row)} recoveries are more than the {released[cohort]} released"
            )
        else:
            matrix[cohort, cohort:] = row
    _refuse(problems)
    return np.array(released, dtype=float), matrix


def _matrices(file: str, statements: list[_Statement]) -> dict[int, Counts]:
    groups: dict[int, list[_Statement]] = {}
    current: list[_Statement] = []
    for statement in statements:
        heading = _MATRIX.fullmatch(" ".join(statement.words))
        if heading or not groups:
            number = int(heading[1]) if heading and heading[1] else len(groups) + 1
            if number in groups:
                raise InputError(f"{statement.where}: group {number} is there twice")
            current = groups[number] = []
        if not heading:
            current.append(statement)
    return {number: _matrix(file, rows) for number, rows in (groups or {1: []}).items()}


def _are_histories(statements: list[_Statement]) -> bool:
    """A matrix's rows get shorter, and seldom start with four or more ones and zeros."""
    if any(words[0].lower() == "recovery" for _, words in statements):
        return False
    lengths = [len(words[0]) for _, words in statements if re.fullmatch("[01.]+", words[0])]
    widths = {len(words) for _, words in statements}
    alike = len(lengths) == len(statements) and len(widths) == 1 and widths != {1}
    long = [n for n in lengths if n >= 4]
    return alike or (len(long) > max(len(statements) / 2, 2) and len(set(long)) <= 2)


def _refuse_states(file: str, statements: list[_Statement]) -> None:
    """Histories such as A00B0 say where an animal was, which these models do not use."""
    histories = [words[0] for _, words in statements]
    alike = len({(len(words[0]), len(words)) for _, words in statements}) == 1
    states = [x for x in histories if re.fullmatch(r"(?=.*[^01.])[0-9A-Za-z.]{3,}", x)]
    if alike and len(histories) > 2 and len(states) > len(histories) / 2:
        raise InputError(
            f"{statements[0].where}: these are histories of several states, such as "
            f"{states[0][:60]!r}, over {len(states[0])} occasions. Only recovery matrices and "
            "live-dead histories of 0 and 1 can be read"
        )


def _doubt_known_fates(file: str, histories: list[str], report: Report) -> None:
    """With transmitters, an animal is known to be alive at the start of the period of its death."""
    late = [x for x in histories if x[1::2].find("1") > x[::2].find("1")]
    if len(set(late)) >= 2 and all(x[2 * x[1::2].find("1")] == "1" for x in late):
        report.doubt(
            f"{file}: not known fates",
            file,
            "no animal is ever recovered after a period in which it was not seen, so "
            "these look like known fates, as from telemetry. The models here are for tags that "
            "are seldom reported, and do not fit such data. Use a known-fate model for survival",
        )


def _groups_in(statements: list[_Statement]) -> int:
    """The columns after a history are each group's frequency, and then any covariates."""
    columns = list(zip(*(words[1:] for _, words in statements), strict=True))
    animals = np.zeros(len(statements))
    for number, column in enumerate(columns):
        if not all(map(_COUNT.fullmatch, column)):
            decimals = any(re.fullmatch(r"-?\d*\.\d+", word) for word in column)
            return number if number and decimals else number + 1
        animals += np.array(column, dtype=float)
        if (animals == 1).all():  # a row for each animal
            return number + 1
    return len(columns)


def _history_fault(history: str, length: int) -> str:
    live, dead = history[::2], history[1::2]
    if len(history) != length or length % 2 or set(history) - set("01"):
        return "is not a pair of 0 or 1, live and dead, for each period of the first row"
    if "1" not in live:
        return "has no release"
    if dead.count("1") > 1 or 0 <= dead.find("1") < live.rfind("1"):
        return "is found dead twice, or before it was last alive. Only live-dead pairs are read"
    return ""


def _histories(
    file: str, statements: list[_Statement], text: str, report: Report
) -> dict[int, Counts]:
    stated, mentioned = (int(x[1]) if (x := p.search(text)) else 0 for p in (_SETTING, _IN_PROSE))
    length, width = len(statements[0].words[0]), max(len(statements[0].words), 2)
    limit_periods(file, length // 2)
    lacking = f"a history and {width - 1} number(s), and then a semicolon"
    _refuse([f"{where}: it needs {lacking}" for where, words in statements if len(words) != width])
    groups = min(stated or _groups_in(statements), width - 1, MAX_GROUPS + 1)
    if groups > 1 and not stated:
        why = (
            f"{groups} columns are taken as the frequencies of groups. If some are covariates, "
            "give the number of groups in a comment of its own, such as /* groups=1 */"
        )
        # Groups' frequencies share a row only where each history is listed once.
        shared = any(sum(x != "0" for x in words[1 : 1 + groups]) > 1 for _, words in statements)
        repeated = len({words[0] for _, words in statements}) < len(statements)
        if (shared and repeated) or 0 < mentioned < groups:
            report.doubt(f"{file}: the {groups} groups", file, why)
        else:
            report.notes.append(f"{file}: {why}")
    if covariates := width - 1 - groups:
        report.notes.append(f"{file}: the last {covariates} column(s) are covariates, and not used")
    released = np.zeros((groups, length // 2))
    recovered = np.zeros((groups, length // 2, length // 2))
    problems, seen_again = [], 0
    for (where, words), counts in zip(statements, _counts(statements, 1, 1 + groups), strict=True):
        live, dead = words[0][::2], words[0][1::2]
        if not any(counts):
            continue
        if fault := _history_fault(words[0], length):
            problems.append(f"{where}: the history {words[0][:60]!r} {fault}")
            continue
        released[:, live.find("1")] += counts
        if "1" in dead:
            recovered[:, live.find("1"), dead.find("1")] += counts
        if live.count("1") > 1:
            seen_again += sum(counts)
    _refuse(problems)
    _doubt_known_fates(file, [words[0] for _, words in statements], report)
    if seen_again:
        report.notes.append(f"{file}: the live recaptures of {seen_again} animals are not used")
    return {n + 1: (released[n], recovered[n]) for n in range(groups) if released[n].any()}


def read_inp(path: Path, report: Report) -> dict[str, Counts]:
    """Each group's counts, by its ``glabel`` or else its number."""
    text = re.sub(r"\r\n?", "\n", read_text(path).rstrip("\x1a"))
    statements = _statements(path.name, text)
    if statements and ";" not in text:
        raise InputError(f"{statements[0].where}: every row must end with a semicolon")
    _refuse_states(path.name, statements)
    if statements and _are_histories(statements):
        groups = _histories(path.name, statements, text, report)
    else:
        groups = _matrices(path.name, statements)
    if not 0 < len(groups) <= MAX_GROUPS:
        raise InputError(f"{path.name} must have from 1 to {MAX_GROUPS} groups with tags released")
    labels = {
        int(number): "_".join(re.findall(r"\w+", label.lower()))[:40]
        for number, label in re.findall(r"glabel\((\d+)\) *=((?:(?!glabel)[^;*\n])*)", text, re.I)
    }
    named = {labels.get(number) or str(number): counts for number, counts in groups.items()}
    return named if len(named) == len(groups) else {str(n): c for n, c in groups.items()}
