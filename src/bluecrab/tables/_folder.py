"""Which table each file in a folder is, and reading them a group at a time."""

import filecmp
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from bluecrab.errors import InputError, nearest
from bluecrab.survival import Study
from bluecrab.tables._bundle import PUBLISHED
from bluecrab.tables._cells import File, squash, text_of
from bluecrab.tables._checks import CHECKS
from bluecrab.tables._columns import Schema
from bluecrab.tables._grid import has_header, skip_sheet
from bluecrab.tables._reader import read_table
from bluecrab.tables._schema import BY_STUDY, DNR_TOWS, GROUP_OF, GROUPS, SCHEMAS
from bluecrab.tables._stocks import DECLARATION
from bluecrab.tables._studies import period_label, read_studies
from bluecrab.tables._table import Report
from bluecrab.tables._workbook import workbook_sheets

_TEXT = (".csv", ".tsv", ".txt")
_LITTER = ("desktop.ini", "thumbs.db")
_PLAIN = {squash(name): name for name in SCHEMAS if name not in BY_STUDY}

Content: TypeAlias = pd.DataFrame | Study


def _layouts(table: str) -> list[Schema]:
    return [SCHEMAS[table], DNR_TOWS] if table == "tows" else [SCHEMAS[table]]


def _identify(name: str) -> tuple[str, str] | None:
    """The table and the study that a file's or a sheet's name stands for."""
    stem = re.sub(r"\.csv$", "", text_of(name), flags=re.I)  # Windows hides a doubled ending
    if squash(stem) in _PLAIN:
        return _PLAIN[squash(stem)], ""
    if parts := re.fullmatch(rf"({'|'.join(BY_STUDY)})[ _-]+(.*[^ _-].*)", stem.lower()):
        return parts[1], re.sub("[ _]+", "_", parts[2])
    return None


def _nearest_name(name: str) -> str:
    study = re.split("[ _-]+", name, maxsplit=1)[1:] or ["<study>"]
    return nearest(name.lower(), [f"{n}_{study[0]}" if n in BY_STUDY else n for n in SCHEMAS])


def _sheets_by_table(titles: list[str], study: str) -> dict[tuple[str, str], list[str]]:
    """The sheets that are named for each table. ``study`` is for those that name none."""
    bare = {title: re.sub(r"\d{4}([-–]\d+)?", "", title).strip(" _-") for title in titles}
    named = {title: _identify(title) for title in titles}
    sheets: dict[tuple[str, str], list[str]] = {}
    for title, table in named.items():
        # "tags 2030" is one year of several, unless it has periods of its own and so is a study.
        yearly = list(bare.values()).count(bare[title]) > 1
        if table and table[0] == "tags" and yearly and ("periods", table[1]) not in named.values():
            table = None
        if table := table or _identify(bare[title]) or _identify(f"{bare[title]}_{study}"):
            sheets.setdefault(table, []).append(title)
    return sheets


def _in_workbook(path: Path, own: tuple[str, str] | None, report: Report) -> list[File]:
    """The tables that a workbook's sheets are named for, and ``own``, which its name gives."""
    whole = [File(path, *own)] if own else []
    try:
        titles = [sheet.title for sheet in workbook_sheets(path)]
        sheets = _sheets_by_table(titles, own[1] if own and own[1] else path.stem)
        files = [File(path, *table, tuple(its)) for table, its in sheets.items() if table != own]
        if own:  # the one sheet of strata.xlsx may well be called Areas
            files = [file for file in files if has_header(file, _layouts(file.table))]
    except (InputError, OSError):
        if own:
            return whole  # reading it will say what is wrong
        raise
    rest = tuple(title for title in titles if not any(title in file.sheets for file in files))
    if not (files and own):
        for title in rest if files else ():
            skip_sheet(path.name, title, f"the nearest table is {_nearest_name(title)}", report)
        return files or whole
    return [File(path, *own, rest), *files] if rest else whole


def _files_in(path: Path, report: Report) -> list[File]:
    """The tables in one of a folder's entries. If there are none, it says why."""
    table, suffix = _identify(path.stem), path.suffix.lower()
    files = []
    if path.is_dir():
        if path.name != "templates" and any(_identify(inner.stem) for inner in path.glob("*.*")):
            report.skip(path.name, "is a folder, and the tables in it are not used")
        return []
    if suffix == ".xlsx" and path.stem.lower().startswith("results"):
        report.skip(path.name, "is taken for a run's results, and is not used. Rename it if not")
        return []
    if suffix == ".xlsx":
        try:
            files = _in_workbook(path, table, report)
        except (InputError, OSError) as error:
            report.skip(path.name, f"is not used, because it cannot be opened: {error}")
            return []
    elif table and (suffix in _TEXT or (suffix, table[0]) == (".inp", "recoveries")):
        files = [File(path, *table)]
    elif table and suffix in (".xls", ".xlsm", ".xlsb", ".ods", ".numbers"):
        report.problems.append(f"{path.name} cannot be read. Save it as .xlsx or as CSV")
        return []
    if not files:
        known = f"The nearest known name is {_nearest_name(path.stem)}.csv"
        sheets = ". A workbook must be .xlsx, with sheets named for their tables"
        known += sheets if suffix.startswith((".xls", ".ods")) else ""
        report.skip(path.name, f"is not recognised, and is not used. {known}")
    return files


def _rank(file: File) -> int:
    """A table's own file comes before a workbook's sheet, unless it is a copy that init made."""
    if _identify(file.path.stem) != (file.table, file.study):
        return 1
    original = PUBLISHED / file.path.name
    return 2 if original.is_file() and filecmp.cmp(original, file.path, shallow=False) else 0


def _declares(path: Path) -> bool:
    return path.name.lower() in (DECLARATION, f"{DECLARATION}.txt")


def declared(folder: Path, report: Report) -> bool:
    """Whether the user has said that the folder's tables are the Chesapeake's."""
    if found := any(map(_declares, folder.iterdir())):
        report.notes.append(f"{DECLARATION} is there, so your tables count as the Chesapeake's")
    return found


def list_files(folder: Path, report: Report) -> list[File]:
    """The folder's tables. Other files are noted, each with the nearest known name."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder} cannot be opened as a data folder: {error.strerror}") from None
    found: dict[tuple[str, str], list[File]] = {}
    for path in paths:
        hidden = path.name.startswith((".", "~$")) or path.name.lower() in _LITTER
        if not (hidden or _declares(path) or squash(path.stem) == "readme"):
            for file in _files_in(path, report):
                found.setdefault((file.table, file.study), []).append(file)
    return [_one_of(files, report) for files in found.values()]


def _one_of(twins: list[File], report: Report) -> File:
    first, *others = sorted(twins, key=_rank)
    for other in others:
        if (_rank(first) == 1) == (_rank(other) == 1):
            report.problems.append(f"{first.name} and {other.name} are one table. Keep one")
        else:
            report.skip(other.name, f"is not used, because that table is read from {first.name}")
    return first


@contextmanager
def _collecting(report: Report) -> Iterator[None]:
    """Record what stops one file, so that the others are still checked."""
    try:
        yield
    except InputError as error:
        report.problems += error.problems
    except OSError as error:
        report.problems.append(f"{Path(error.filename).name} cannot be opened: {error.strerror}")


def _lacking(group: str, files: list[File]) -> list[str]:
    have = {file.table for file in files}
    ending = f"_{files[0].study or '<study>'}" if group == "tag returns" else ""
    needs = GROUPS[group][0] + [("periods",)] * ("tags" in have)
    return [
        f"{' or '.join(f'{name}{ending}.csv' for name in need)} is missing. The {group} group "
        f"comes wholly from one folder, and this one has {'; '.join(f.name for f in files)}"
        for need in needs
        if not have & set(need)
    ]


def _read_studies(files: list[File], report: Report) -> dict[str, Content]:
    studies: dict[str, Content] = {}
    for name in dict.fromkeys(file.study for file in files):
        mine = [file for file in files if file.study == name]
        paths = {file.table: file for file in mine}
        with _collecting(report):
            if lacking := _lacking("tag returns", mine):
                raise InputError(*lacking)
            if "recoveries" in paths and "tags" in paths:
                both = f"{paths['recoveries'].name} and {paths['tags'].name}"
                raise InputError(f"{both} are one study. Keep one")
            for title, study in read_studies(paths, report).items():
                if studies.setdefault(f"recoveries_{title}", study) is not study:
                    raise InputError(f"two files give a study named {title}. Rename one")
    return studies


def read_group(group: str, files: list[File], report: Report) -> dict[str, Content]:
    """A group's tables by name, and its studies as ``recoveries_<study>``."""
    by_study = [file for file in files if file.study]
    studies = _read_studies(by_study, report)
    files = [file for file in files if not file.study]
    tables = {}
    for file in files:
        with _collecting(report):
            tables[file.table] = read_table(file, _layouts(file.table), report)
    report.problems += (lacking := _lacking(group, files) if not by_study else [])
    if "covariates" in tables:
        frame = tables["covariates"].frame
        frame["period"] = frame["period"].map(period_label, na_action="ignore")
    if group in CHECKS and not lacking and len(tables) == len(files):
        CHECKS[group](tables)
    whole = ("whole", "flag", "month")
    return studies | {
        name: table.clean({column.name for column in SCHEMAS[name].columns if column.kind in whole})
        for name, table in tables.items()
    }


def in_group(files: list[File], group: str) -> list[File]:
    return [file for file in files if GROUP_OF[file.table] == group]
