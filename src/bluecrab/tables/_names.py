"""Which table a file's or a sheet's name stands for, and how a message names that table."""

import re

from bluecrab.errors import nearest
from bluecrab.tables._cells import LAYOUT, squash, text_of
from bluecrab.tables._columns import Schema
from bluecrab.tables._schema import BY_STUDY, SCHEMAS

_PLAIN = {squash(name): name for name in SCHEMAS if name not in BY_STUDY}


def section(schema: Schema) -> str:
    """Where a table is described, for a message that gives a line to put there."""
    return f"under [tables.{schema.name}{'_<study>' * (schema.name in BY_STUDY)}] in {LAYOUT}"


def identify(name: str) -> tuple[str, str] | None:
    """The table and the study that a file's or a sheet's name stands for."""
    stem = re.sub(r"\.csv$", "", text_of(name), flags=re.I)  # Windows hides a doubled ending
    if squash(stem) in _PLAIN:
        return _PLAIN[squash(stem)], ""
    if parts := re.fullmatch(rf"({'|'.join(BY_STUDY)})[ _-]+(.*[^ _-].*)", stem.lower()):
        return parts[1], re.sub("[ _]+", "_", parts[2])
    return None


def nearest_table(name: str) -> str:
    """The table that a name holds as a word, or else the one that it most resembles."""
    words = re.split("[ _-]+", name.lower())
    for table in sorted(SCHEMAS, key=len, reverse=True):
        if f"_{table}_" in f"_{'_'.join(words)}_":
            study = "_".join(word for word in words if word != table) or "<study>"
            return f"{table}_{study}" if table in BY_STUDY else table
    like_study = nearest(words[0], SCHEMAS)
    if like_study in BY_STUDY and words[1:] and like_study[:3] == words[0][:3]:
        return "_".join([like_study, *words[1:]])
    table = nearest(name.lower(), SCHEMAS)
    return f"{table}_<study>" if table in BY_STUDY else table
