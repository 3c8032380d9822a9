"""What the tests of the reader share."""

import io
import re
import shutil
import zipfile
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
from openpyxl import Workbook
from support import ROOT, confirm

from bluecrab import InputError
from bluecrab.tables import Data

CASES = ROOT / "tests" / "cases"


def checked(folder):
    (data := Data(folder)).check()
    return data


def doubts(folder):
    """The doubts of a folder that has no other fault, each of which a pasted line confirms."""
    found = Data(folder).doubts()
    with TemporaryDirectory() as copy:
        checked(confirm(Path(shutil.copytree(folder, copy, dirs_exist_ok=True))))
    return found


def notes(folder):
    return "\n".join(checked(folder).notes())


def problems(folder):
    with pytest.raises(InputError) as caught:
        checked(folder)
    return list(caught.value.problems)


def copied(case, folder):
    return shutil.copytree(CASES / case, folder, dirs_exist_ok=True)


def laid_out(folder, text):
    """Give a folder its bluecrab.toml, in which " / " also ends a line."""
    (folder / "bluecrab.toml").write_text(text.replace(" / ", "\n"), encoding="utf-8")
    return folder


def workbook(path, sheets, *edits, **options):
    """Save sheets of rows, and then make each replacement in the workbook's XML."""
    book, saved = Workbook(**options), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            part = old.read(name).decode()
            for pattern, replacement in edits:
                part = re.sub(pattern, replacement, part)
            new.writestr(name, part)
    return path.parent
