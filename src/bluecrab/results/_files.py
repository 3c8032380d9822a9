"""The one way in which a result file is written, and read back."""

import re
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from bluecrab.errors import InputError
from bluecrab.words import SOURCES

EXAMPLES = "examples"  # the subfolder for what is not about the user's own stock

# Text that a spreadsheet would run. A signed number, even with a unit as in -5C, can run nothing.
_FORMULA = re.compile(r"[=@\t\r]|[+-](?!(inf|[\d.]+([eE][+-]?\d+)?[ °%A-Za-z]*)?\Z)")


def _inert(value: object) -> object:
    return f"'{value}" if isinstance(value, str) and _FORMULA.match(value) else value


def read_text_table(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, dtype=str, keep_default_na=False)


def _as_typed(value: object) -> object:
    guarded = isinstance(value, str) and value.startswith("'") and _FORMULA.match(value[1:])
    return str(value)[1:] if guarded else value


def column_kinds(table: pd.DataFrame) -> dict[str, list[str]]:
    """What :func:`read_result` cannot tell from the file: which columns are text, or dates."""
    kinds = {str(name): pd.api.types.infer_dtype(column) for name, column in table.items()}
    return {
        "text": [name for name, kind in kinds.items() if kind in ("string", "categorical")],
        "dates": [name for name, kind in kinds.items() if kind == "datetime64"],
    }


def read_result(path: Path, text: Sequence[str] = (), dates: Sequence[str] = ()) -> pd.DataFrame:
    """A result file, with its numbers to the last digit and its names as they were typed."""
    table = pd.read_csv(
        path,
        dtype=dict.fromkeys(text, str),
        parse_dates=list(dates),
        keep_default_na=False,
        na_values=[""],
    )
    for name in table.select_dtypes(["object", "string"]):
        table[name] = table[name].map(_as_typed)
    return table.rename(columns=_as_typed)


def _is_result(path: Path) -> bool:
    try:
        table = read_text_table(path)
    except ValueError:
        return False
    return table.columns[-1] == "source" and set(table["source"]) <= set(SOURCES)


def write_result(table: pd.DataFrame, path: Path, encoding: str = "utf-8") -> None:
    """Replace a result file, and no other. The ledger keeps the other chapters' rows."""
    if path.exists() and not _is_result(path):
        raise InputError(f"{path} is not a result, so it is not replaced. Choose another out_dir")
    if path.stem == "ledger" and path.exists() and "id" in (before := read_text_table(path)):
        table = pd.concat([before[~before["id"].isin(table["id"])], table], ignore_index=True)
    table = table.rename(columns=_inert)
    for name in table.select_dtypes(["object", "string", "category"]):
        table[name] = table[name].map(_inert)
    path.parent.mkdir(parents=True, exist_ok=True)
    table.to_csv(path, index=False, lineterminator="\n", encoding=encoding)
