"""What a chapter leaves in its executed notebook, for the runner and the renderer to read.

Findings, the ledger and the list of saved tables are unseen outputs. Warnings are Python's own.
"""

import base64
import json
import re
from collections.abc import Iterator
from typing import Any

SHARED_MARK = "<!--bluecrab:"
SITE_MARK = ".bluecrab-book"  # a file that marks a folder of HTML as this book
# Python writes "file:line: Category: message", and then the line of code, indented.
_WARNING = re.compile(
    r"^[^\n]*?:\d+: (Simulated|Published|)DataWarning: (.*?)\n(?:  [^\n]*\n?|\Z|(?=\S+:\d+: ))",
    re.M | re.S,
)


def packed(content: object) -> str:
    """JSON that is safe inside an HTML comment or attribute."""
    return base64.b64encode(json.dumps(content).encode()).decode()


def unpacked(text: str) -> Any:
    return json.loads(base64.b64decode(text))


def hidden(kind: str, content: object) -> str:
    """HTML that shows nothing, and from which :func:`revealed` gives these back."""
    return f"{SHARED_MARK}{packed([kind, content])}-->"


def revealed(html: str) -> Iterator[tuple[str, Any]]:
    if html.startswith(SHARED_MARK):
        yield tuple(unpacked(html.removeprefix(SHARED_MARK).removesuffix("-->")))


def data_warnings(printed: str) -> tuple[dict[str, str], str]:
    """Each DataWarning in a cell's standard error, with its data's source; and the other text."""
    printed = printed.rstrip("\n") + "\n"
    found = {message: about.lower() or "yours" for about, message in _WARNING.findall(printed)}
    return found, _WARNING.sub("", printed).strip()
