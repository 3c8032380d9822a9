"""Which of the book's pages are notebooks, and which of those are chapters."""

import re

from bluecrab.tables import ROOT

BOOK = ROOT / "book"
FURTHER = "-further"  # ends the name of the page that shows a chapter's "Going further"


def _pages_with(text: str) -> tuple[str, ...]:
    listed = re.findall(r"file: book/([\w-]+)$", (ROOT / "_toc.yml").read_text("utf-8"), re.M)
    return tuple(name for name in listed if text in (BOOK / f"{name}.md").read_text("utf-8"))


NOTEBOOKS = _pages_with("```{code-cell}")
CHAPTERS = _pages_with(":tags: [parameters")  # the notebooks that read a data folder


def notebook_of(page: str) -> str | None:
    """The notebook that a ``page``, such as ``book/dredge-further``, shows; None if it is text."""
    name = page.removeprefix("book/").removesuffix(FURTHER)
    return name if name in NOTEBOOKS else None
