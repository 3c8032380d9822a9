"""The list of the files that a run wrote, by which the next run knows its own and sees an edit."""

import json
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from bluecrab.errors import InputError
from bluecrab.results import RECORD
from bluecrab.tables import checksum

FOLDERS = ("html", "notebooks", "results")
FILES = ("book.pdf", "brief.html", "warnings.html")
MANIFEST = ".bluecrab-files.json"


def _is_output(path: Path) -> bool:
    in_folder = len(path.parts) > 1 and path.parts[0] in FOLDERS and ".." not in path.parts
    return in_folder or str(path) in FILES


def write(folder: Path, files: Iterable[Path]) -> None:
    """List ``files``, which are relative to ``folder``, with their checksums."""
    checksums = {path.as_posix(): checksum(folder / path) for path in files}
    listing = {"format_version": 1, "files": list(checksums), "sha256": checksums}
    (folder / MANIFEST).write_text(json.dumps(listing, indent=0), encoding="utf-8")


def read(folder: Path) -> dict[Path, str | None]:
    """Each file listed in ``folder``, with its checksum. Earlier releases recorded none."""
    try:
        listing = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
        files = {Path(name): listing.get("sha256", {}).get(name) for name in listing["files"]}
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{folder / MANIFEST} is damaged. Choose another --out") from None
    return {path: digest for path, digest in files.items() if _is_output(path)}


def edited(folder: Path) -> list[Path]:
    """The listed files in ``folder`` that are no longer as they were written.

    Without a checksum, a file counts as edited if it was saved after its run had finished.
    """
    files = {path: digest for path, digest in read(folder).items() if (folder / path).is_file()}
    if not files:
        return []
    listed = finished = (folder / MANIFEST).stat().st_mtime
    # Copying a folder can give every file a new date. Then any result may have been edited,
    # but the hundreds of files of the site are not all kept on that suspicion.
    with suppress(OSError, ValueError, KeyError, TypeError):
        recorded = json.loads((folder / RECORD).read_bytes())["finished"]
        finished = min(listed, datetime.fromisoformat(recorded).timestamp() + 5)
    site_finished = listed if listed - finished < 60 else listed + 60

    def differs(path: Path) -> bool:
        if files[path]:
            return checksum(folder / path) != files[path]
        saved = (folder / path).stat().st_mtime
        return saved > (site_finished if path.parts[0] == "html" else finished)

    return [path for path in files if differs(path)]
