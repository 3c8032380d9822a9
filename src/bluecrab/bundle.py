"""Where the book's pages and data are: inside an installed package, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parents[1]
BOOK = ROOT / "book"
PUBLISHED = ROOT / "data" / "published"
SIMULATED = ROOT / "data" / "simulated"
