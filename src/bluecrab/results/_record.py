"""Write the workbook of all results and the record of the run, and read a run back."""

import json
import platform
from collections.abc import Mapping
from datetime import UTC, datetime
from importlib.metadata import version
from math import isinf
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from bluecrab.errors import InputError
from bluecrab.results._changes import COMPARED, Run
from bluecrab.results._files import read_result

FORMAT_VERSION = 1
RECORD = Path("results", "run.json")
# Columns of names, which stay text even where they look like numbers.
_NAMES = ["study", "period", "season", "area", "cohort", "group", "vessel", "liner", "status"]
_PACKAGES = ["bluecrab", "numpy", "scipy", "pandas", "matplotlib", "openpyxl", "papermill"]
_PACKAGES += ["jupytext", "jupyter-book"]


def _cell(sheet: Any, value: Any) -> Any:
    if pd.isna(value):
        return None
    if isinstance(value, float) and isinf(value):
        value = str(value)
    if not isinstance(value, str):
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.data_type = "s"  # never a formula, whatever it starts with
    return cell


def write_workbook(tables: Mapping[str, pd.DataFrame], path: Path) -> None:
    """Save ``tables`` at ``path``, each as a sheet of its name."""
    book = Workbook(write_only=True)
    for name, table in tables.items():
        sheet = book.create_sheet(name)
        sheet.freeze_panes = "A2"
        header = [_cell(sheet, str(column)) for column in table]
        for place, cell in enumerate(header, 1):
            cell.font = Font(bold=True)
            sheet.column_dimensions[get_column_letter(place)].width = max(len(cell.value) + 3, 14)
        sheet.append(header)
        for row in table.astype(object).itertuples(index=False):
            sheet.append([_cell(sheet, value) for value in row])
    book.save(path)


def write_record(path: Path, run: Mapping[str, Any]) -> None:
    """Save at ``path`` what went into a ``run``, with the time and the versions."""
    record = {
        "format_version": FORMAT_VERSION,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        "python": platform.python_version(),
        "packages": {name: version(name) for name in _PACKAGES},
        "seeds": {chapter: p["seed"] for chapter, p in run["parameters"].items() if "seed" in p},
        **run,
    }
    path.write_text(json.dumps(record, indent=2, ensure_ascii=False) + "\n", encoding="utf-8")


def _read_compared(path: Path) -> pd.DataFrame:
    table = read_result(path, _NAMES)
    if "source" not in table:
        raise ValueError("it has no column source")
    numbers = {"year", *(column for file, column in COMPARED if file == path.stem)} - {"status"}
    return table.assign(**{name: pd.to_numeric(table[name]) for name in numbers if name in table})


def read_run(out: Path) -> Run:
    """The record and the results to compare, from the folder ``out`` that any release wrote."""
    file = out / RECORD
    if not file.is_file():
        raise InputError(f"--since {out} has no {RECORD}. Give an earlier run's --out")
    try:
        record = json.loads(file.read_bytes())
        datetime.fromisoformat(record["finished"])
        record["parameters"], record["inputs"] = dict(record["parameters"]), list(record["inputs"])
        tables = {}
        for name in dict(COMPARED):
            if (file := out / "results" / f"{name}.csv").exists():
                tables[name] = _read_compared(file)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"--since cannot read {file}, which is not as bluecrab wrote it ({error})"
        ) from None
    return Run(tables, record)
