"""Where the bundled data are: inside an installed package, or in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
ROOT = _PACKAGE / "_bundle" if (_PACKAGE / "_bundle").is_dir() else _PACKAGE.parents[1]
PUBLISHED = ROOT / "data" / "published"
SIMULATED = ROOT / "data" / "simulated"
