"""The Sphinx extension that joins the chapters into a book.

It makes each image and its caption one figure, fills in the guide's generated tables, and brings
the chapters' findings and ledgers to the pages that ask for them with ``{from-chapters}``.
"""

import re
from collections import Counter
from html import escape
from pathlib import Path
from typing import Any

import pandas as pd
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

from bluecrab._publishing.contents import CHAPTERS, FURTHER
from bluecrab._publishing.handoff import SITE_MARK, data_warnings, revealed, unpacked
from bluecrab._publishing.outputs import PLAIN, numbered, paragraph
from bluecrab.pages import VIEWS
from bluecrab.runner import reference, two_pages


def _raw(html: str) -> nodes.raw:
    return nodes.raw("", html, format="html")


def _shared(env: BuildEnvironment) -> dict[str, dict[str, Any]]:
    """What each page has left for the others, kept with Sphinx's cache of that page."""
    return {name: notes["bluecrab"] for name, notes in env.metadata.items() if "bluecrab" in notes}


class FromChapters(SphinxDirective):
    """``findings``, ``figure``, or a view of the ledger, such as ``tally``."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [nodes.container(from_chapters=self.arguments)]


def _generate(app: Sphinx, name: str, source: list[str]) -> None:
    if name.startswith("book/guide/"):
        source[0] = re.sub(
            r"^% generated: (\w+)$", lambda m: getattr(reference, m[1])(), source[0], flags=re.M
        )


def _notes(app: Sphinx, tree: nodes.document) -> None:
    """Show warnings as notes. The runner has done so already, but plain Jupyter Book has not."""
    told: set[str] = set()
    for block in list(tree.findall(nodes.literal_block)):
        if "stderr" in block["classes"]:
            warnings, rest = data_warnings(block.astext())
            notes = [_raw(paragraph(text, "bc-note")) for text in warnings if text not in told]
            told.update(warnings)
            block.parent.replace(block, notes + [nodes.literal_block(rest, rest)] * bool(rest))


def _cell_options(node: nodes.Element) -> dict[str, Any]:
    while node.parent is not None and "cell_metadata" not in node:
        node = node.parent
    return dict(node.get("cell_metadata", {}))


def _gather(app: Sphinx, tree: nodes.document) -> None:
    found: dict[str, Any] = {}
    counts: Counter[str] = Counter()
    for node in list(tree.findall(nodes.raw)):
        # MyST-NB wraps each form of an output, and then the output, in a container.
        output, options = node.parent.parent, _cell_options(node)
        text = numbered(node.astext(), counts, options.get("caption", ""))
        node[:] = [nodes.Text(text)]
        if shared := dict(revealed(text)):
            found |= shared
            output.parent.remove(output)
        elif marked := re.match(r'<figcaption( data-bc="(.*?)")', text):
            details, place = unpacked(marked[2]), output.parent.index(output)
            image = output.parent[place - 1].next_node(nodes.image)
            image["alt"], caption = details["alt"], text.replace(marked[1], "", 1)
            output.parent[place - 1 : place + 1] = _figure(image, details["slider"] + caption)
            if details["front"] or options.get("front"):
                unnumbered = re.sub("<strong>.*?</strong> ", "", caption)
                found["figure"] = dict(image.attributes), unnumbered
    app.env.metadata[app.env.docname]["bluecrab"] = found


def _figure(image: nodes.Node, caption: str) -> list[nodes.Node]:
    return [_raw('<figure class="bc-figure">'), image, _raw(f"{caption}</figure>")]


def _content(env: BuildEnvironment, what: str) -> list[nodes.Node]:
    pages = _shared(env)
    shared = {
        name: pages.get(f"book/{name}{FURTHER}", {}) | pages[f"book/{name}"] for name in CHAPTERS
    }
    if what == "figure":
        attributes, caption = next(s["figure"] for s in shared.values() if "figure" in s)
        return _figure(nodes.image(**attributes), caption)
    if what == "findings":
        items = "".join(
            f'<li><a href="{name}.html">{name.capitalize()}</a>. {escape(found["finding"])}</li>'
            for name, found in shared.items()
        )
        return [_raw(f'<ul class="bc-findings {PLAIN}">{items}</ul>')]
    ledgers = [pd.DataFrame(found["ledger"]) for found in shared.values() if "ledger" in found]
    return [_raw(VIEWS[what](pd.concat(ledgers, ignore_index=True)))]


def _fill(app: Sphinx, tree: nodes.document, name: str) -> None:
    for node in list(tree.findall(nodes.container)):
        if "from_chapters" in node:
            node.replace_self(_content(app.env, *node["from_chapters"]))


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        Path(app.outdir, SITE_MARK).touch()


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_directive("from-chapters", FromChapters)
    app.connect("source-read", _generate)
    app.connect("source-read", two_pages.cut)
    app.connect("doctree-read", _notes)
    app.connect("doctree-read", _gather, priority=900)  # after Sphinx has collected the images
    app.connect(
        "env-updated", lambda app, env: sorted({"book/intro", "book/ledger"} & env.found_docs)
    )
    app.connect("doctree-resolved", _fill)
    app.connect("build-finished", _finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
