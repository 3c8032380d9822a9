"""What a chapter leaves in its notebook, for a reader, the runner and the site.

Each output is HTML and text for Jupyter, with the same thing as data under the type ``MIME``. The
data have a ``kind``, and whatever else that kind needs.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, TypeAlias

from nbformat import NotebookNode

from bluecrab.templates import render
from bluecrab.words import SOURCES

Item: TypeAlias = dict[str, Any]

MIME = "application/vnd.bluecrab+json"
UNSEEN = ("finding", "ledger", "saved")  # kinds that are only for the runner and the site


def paragraph(text: str, kind: str = "prose") -> str:
    """Plain ``text`` as HTML, in the style of its ``kind``: prose, note or caption."""
    return render("output", kind=kind, text=text)


def numbered(item: Item, counts: Counter[str], cell_caption: str = "") -> Item:
    """A figure or table with the page's next number, and its cell's caption if it has none."""
    if item["kind"] not in ("Figure", "Table"):
        return item
    counts[item["kind"]] += 1
    label = f"{item['kind']} {counts[item['kind']]}."
    return item | {"label": label, "text": item["text"] or cell_caption}


def forms(item: Item) -> dict[str, str]:
    """An ``item`` as HTML and as text. A caption ends with whose data are shown."""
    if item["kind"] in UNSEEN:
        return {"text/plain": ""}
    text, label = item["text"], item.get("label", "")
    if "label" in item and item["source"]:
        whose = " and ".join(SOURCES[word] for word in item["source"].split())
        what_if = "This is a what-if. " if item.get("what_if") else ""
        text = f"{text} {what_if}Data: {whose}.".strip()
    html = render("output", **item | {"text": text})
    return {"text/html": html, "text/plain": f"{label} {text}".strip()}


def show(bundle: dict[str, Any], **options: Any) -> None:
    """Add an output to the notebook, from its forms by their media types."""
    from IPython.display import display  # only a kernel needs it

    display(bundle, raw=True, **options)


def emit(item: Item) -> None:
    """Add an ``item`` to the notebook."""
    show({MIME: item, **forms(item)})


def items(notebook: NotebookNode, kind: str) -> Iterator[Item]:
    """Each item of this ``kind`` in an executed ``notebook``."""
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if (item := output.get("data", {}).get(MIME)) and item["kind"] == kind:
                yield item
