"""Which table each file in a folder is, by bluecrab.toml or else by its name."""

import filecmp
import re
from dataclasses import replace
from difflib import SequenceMatcher
from pathlib import Path

from bluecrab.bundle import PUBLISHED
from bluecrab.errors import InputError
from bluecrab.tables._cells import LAYOUT, File, squash
from bluecrab.tables._grid import has_header, skip_sheet
from bluecrab.tables._groups import layouts
from bluecrab.tables._layout import Layout, is_layout, read_layout
from bluecrab.tables._names import identify, nearest_table
from bluecrab.tables._stocks import DECLARATION
from bluecrab.tables._table import Report
from bluecrab.tables._workbook import workbook_sheets

TEXT = (".csv", ".tsv", ".txt")
OTHER_WORKBOOKS = (".xls", ".xlsm", ".xlsb", ".ods", ".numbers")
_LITTER = ("desktop.ini", "thumbs.db")


def _near_miss(name: str) -> bool:
    """Whether a name is so like a table's that it was probably meant as one."""
    table = squash(nearest_table(name).removesuffix("_<study>"))
    return table in squash(name) or SequenceMatcher(None, squash(name), table).ratio() > 0.8


def _advice(name: str, ending: str = "") -> str:
    """What to do about a file or a sheet that is not named for a table."""
    near = f"The nearest known name is {nearest_table(name)}{ending}. " if _near_miss(name) else ""
    return f"{near}To use it, say what it holds in {LAYOUT}; bluecrab describe writes a draft"


def _sheets_by_table(titles: list[str], study: str) -> dict[tuple[str, str], list[str]]:
    """The sheets that are named for each table. ``study`` is for those that name none."""
    bare = {title: re.sub(r"\d{4}([-–]\d+)?", "", title).strip(" _-") for title in titles}
    named = {title: identify(title) for title in titles}
    sheets: dict[tuple[str, str], list[str]] = {}
    for title, table in named.items():
        # "tags 2030" is one year of several, unless it has periods of its own and so is a study.
        yearly = list(bare.values()).count(bare[title]) > 1
        if table and table[0] == "tags" and yearly and ("periods", table[1]) not in named.values():
            table = None
        if table := table or identify(bare[title]) or identify(f"{bare[title]}_{study}"):
            sheets.setdefault(table, []).append(title)
    return sheets


def _in_workbook(path: Path, layout: Layout, report: Report) -> list[File] | None:
    """The tables that a workbook or its sheets are named for; None if none of it is known."""
    own = identify(path.stem)
    mapped = [file for file in layout.files if file.path == path]
    whole = [File(path, *own)] if own and not mapped else []
    try:
        sheets = workbook_sheets(path)
    except (InputError, OSError):
        if own or mapped:
            return whole  # reading it will say what is wrong
        raise
    if any(not file.sheets for file in mapped):
        return []
    taken = set(map(squash, [*layout.unused, *(t for file in mapped for t in file.sheets)]))
    titles = [sheet.title for sheet in sheets if squash(sheet.title) not in taken]
    named = _sheets_by_table(titles, own[1] if own and own[1] else path.stem)
    files = [File(path, *t, tuple(its)) for t, its in named.items() if t != own or mapped]
    if whole:  # the one sheet of strata.xlsx may well be called Areas
        with Report().collecting():
            files = [file for file in files if has_header(file, layouts(file))]
    rest = tuple(title for title in titles if not any(title in file.sheets for file in files))
    if whole:
        everything = not files and len(titles) == len(sheets)
        return whole if everything or not rest else [replace(whole[0], sheets=rest), *files]
    for title in rest if files or mapped else ():
        why = f"it is not named for a table. {_advice(title)}"
        skip_sheet(path.name, title, why, report)
    return files if files or mapped else None


def _files_in(path: Path, layout: Layout, report: Report, unopened: list[str]) -> list[File]:
    """The tables that one of a folder's entries is named for. If there are none, it says why."""
    table, suffix = identify(path.stem), path.suffix.lower()
    mapped = any(file.path.is_relative_to(path) for file in layout.files)
    if path.is_dir():
        tables = any(identify(inner.stem) for inner in path.glob("*.*"))
        if tables and path.name != "templates" and not mapped:
            report.skip(path.name, "is a folder, and the tables in it are not used")
        return []
    if mapped and suffix != ".xlsx":
        return []
    if _is_results(path) and not mapped:
        report.skip(path.name, "is taken for a run's results, and is not used. Rename it if not")
        return []
    if suffix == ".xlsx":
        try:
            if (files := _in_workbook(path, layout, report)) is not None:
                return files
        except (InputError, OSError) as error:
            unopened.append(str(error))
            report.skip(path.name, f"is not used, as it cannot be opened: {error}")
            return []
    elif table and (suffix in TEXT or (suffix, table[0]) == (".inp", "recoveries")):
        return [File(path, *table)]
    elif suffix in OTHER_WORKBOOKS:
        why = "cannot be read. Save it as .xlsx or as CSV"
        if table:
            report.problems.append(f"{path.name} {why}")
        else:
            unopened.append(f"{path.name} {why}")
            report.skip(path.name, why)
        return []
    why = "is not recognised, and is not used"
    if suffix in (*TEXT, ".xlsx", ".inp"):
        why += f". {_advice(path.stem, '.csv')}"
    report.skip(path.name, why)
    return []


def _is_results(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx" and path.stem.lower().startswith("results")


def _is_copy(path: Path) -> bool:
    """Whether a file is a bundled one, as ``init`` copies it."""
    original = PUBLISHED / path.name
    return original.is_file() and filecmp.cmp(original, path, shallow=False)


def _rank(file: File) -> int:
    """A mapped table comes first, then a table's own file, a workbook's sheet, and init's copy."""
    if file.mapped:
        return -1
    if identify(file.path.stem) != (file.table, file.study):
        return 1
    return 2 if _is_copy(file.path) else 0


def _one_of(twins: list[File], report: Report) -> File:
    first, *others = sorted(twins, key=_rank) if twins[1:] else twins
    for other in others:
        if not first.mapped and (_rank(first) == 1) == (_rank(other) == 1):
            report.problems.append(f"{first.name} and {other.name} are one table. Keep one")
        else:
            why = f"is not used, because that table is read from {first.name}"
            report.skip(other.name, why)
            if _rank(other) != 2 and not first.mapped:
                name = f"{first.title}: not from {other.name}"
                report.doubt(name, other.name, f"it {why}. Keep the one that is right")
    return first


def _declares(path: Path) -> bool:
    return path.name.lower() in (DECLARATION, f"{DECLARATION}.txt")


def _entries(folder: Path) -> list[Path]:
    """What a folder holds, less what systems and editors leave there."""
    try:
        paths = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"{folder} cannot be opened as a data folder: {error.strerror}") from None
    hidden = (".", "~$")
    return [p for p in paths if not (p.name.startswith(hidden) or p.name.lower() in _LITTER)]


def _may_hold_data(path: Path) -> bool:
    return not (is_layout(path) or _declares(path) or squash(path.stem) == "readme")


def own_files(folder: Path) -> list[Path]:
    """The files that may be a user's own tables."""
    paths = filter(_may_hold_data, _entries(folder))
    return [path for path in paths if not (path.is_dir() or _is_results(path) or _is_copy(path))]


def _layout_of(paths: list[Path], report: Report) -> Layout:
    layout = next((read_layout(path, report) for path in paths if is_layout(path)), Layout())
    layout.marked = any(map(_declares, paths))
    if layout.marked and layout.chesapeake is False:
        report.problems.append(f"{LAYOUT} has chesapeake = false, so remove {DECLARATION}")
    elif layout.marked:
        report.notes.append(f"{DECLARATION} is there, so your tables count as the Chesapeake's")
    for file in layout.files:
        suffix = file.path.suffix.lower()
        if suffix in OTHER_WORKBOOKS:
            report.problems.append(f"{file.path.name} cannot be read. Save it as .xlsx or as CSV")
        elif file.sheets and suffix != ".xlsx":
            report.problems.append(f"{LAYOUT} names a sheet of {file.path.name}, which has none")
    return layout


def _paired(files: list[File], report: Report) -> list[File]:
    """The files, less any returns that have no tags to be joined to."""
    tagged = {file.study for file in files if file.table == "tags"}
    alone = [file for file in files if file.table == "returns" and file.study not in tagged]
    for file in alone:
        report.skip(file.name, f"is not used: there is no table tags_{file.study}")
    return [file for file in files if file not in alone]


def _doubt_misnamed(files: list[File], report: Report) -> None:
    """A file that is nearly named for a table that the folder lacks was probably meant as it."""
    have = {file.table for file in files if not _is_copy(file.path)}
    for name in report.skipped:
        file, _, sheet = name.partition(", sheet ")
        stem = sheet or Path(file).stem
        table = identify(nearest_table(stem))
        data = Path(file).suffix.lower() in (*TEXT, ".xlsx", ".inp") and not identify(stem)
        if data and table and table[0] not in have and _near_miss(stem):
            why = f"it is not used, though there is no other table of {table[0]}. {_advice(stem)}"
            report.doubt(f"{name}: not used", name, why)


def survey_folder(folder: Path, report: Report, draft: str = "") -> tuple[list[File], Layout]:
    """The folder's tables, and its layout. Other files are noted, each with the reason.

    A ``draft`` is read in place of any bluecrab.toml.
    """
    paths, unopened = _entries(folder), list[str]()
    layout = read_layout(folder / LAYOUT, report, draft) if draft else _layout_of(paths, report)
    if report.problems:  # without the layout, every file would seem to be wrong
        return [], layout
    found = {(file.table, file.study): [file] for file in layout.files}
    for path in filter(_may_hold_data, paths):
        if squash(path.name) not in map(squash, layout.unused):
            for file in _files_in(path, layout, report, unopened):
                found.setdefault((file.table, file.study), []).append(file)
    files = {table: _one_of(twins, report) for table, twins in found.items()}
    for table, rules in layout.rules.items():
        if table in files:
            files[table] = replace(files[table], rules=rules)
        else:
            name = "_".join(filter(None, table))
            report.problems.append(
                f"{LAYOUT}, tables.{name}: no file has that name. Add file = ..."
            )
    if unopened and all(_is_copy(file.path) for file in files.values()):
        why = "Nothing else of yours would be read, so the results would be the bundled data's"
        report.problems += [f"{error}. {why}" for error in unopened]
    elif report.skipped and not (files or report.problems):
        report.problems.append(
            "none of this folder's files would be used, so the results would be the bundled "
            f'data\'s. To say what they hold in {LAYOUT}, run: bluecrab describe "{folder}"'
        )
    else:
        _doubt_misnamed(list(files.values()), report)
    return _paired(list(files.values()), report), layout


def list_files(folder: Path) -> list[File]:
    return survey_folder(folder, Report())[0]
