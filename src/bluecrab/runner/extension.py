"""The Sphinx extension that joins the chapters into a book.

It makes each image and its caption one figure, fills in the guide's generated tables, and brings
the chapters' findings and ledgers to the pages that ask for them with ``{from-chapters}``.
"""

import re
from collections import Counter
from pathlib import Path
from typing import Any

import pandas as pd
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment
from sphinx.util.docutils import SphinxDirective

from bluecrab._publishing.contents import CHAPTERS, FURTHER
from bluecrab._publishing.files import write_result
from bluecrab._publishing.handoff import SITE_MARK, data_warnings, revealed, unpacked
from bluecrab._publishing.outputs import numbered, paragraph
from bluecrab.pages import VIEWS
from bluecrab.runner import finding_aids, front, reference, two_pages
from bluecrab.runner.brief import BAY


def _raw(html: str) -> nodes.raw:
    return nodes.raw("", html, format="html")


def _shared(env: BuildEnvironment) -> dict[str, dict[str, Any]]:
    """What each page has left for the others, kept with Sphinx's cache of that page."""
    return {name: notes["bluecrab"] for name, notes in env.metadata.items() if "bluecrab" in notes}


class FromChapters(SphinxDirective):
    """``front``, or a view of the ledger, such as ``by_paper``."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [nodes.container(from_chapters=self.arguments)]


def _generate(app: Sphinx, name: str, source: list[str]) -> None:
    if name.startswith("book/guide/"):
        source[0] = re.sub(
            r"^% generated: (\w+)(.*)$",
            lambda found: getattr(reference, found[1])(*found[2].split()),
            source[0],
            flags=re.M,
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
                found["figure"] = dict(image.attributes), unnumbered, details["source"]
    app.env.metadata[app.env.docname]["bluecrab"] = found


def _figure(image: nodes.Node, caption: str) -> list[nodes.Node]:
    return [_raw('<figure class="bc-figure">'), image, _raw(f"{caption}</figure>")]


def _front(app: Sphinx, chapters: dict[str, dict[str, Any]]) -> list[nodes.Node]:
    """How the stock stands, with its figure, and then what else the user's data show."""
    facts = app.config.bluecrab_run
    name, sentences = facts["opening"] if facts else front.bundled_opening()
    parts: list[nodes.Node] = [_raw(front.standing(name, sentences))]
    figures = [shared["figure"] for shared in chapters.values() if "figure" in shared]
    for attributes, caption, source in figures:
        if source == "yours" or (source, name) == ("published", BAY):
            parts += _figure(nodes.image(**attributes), caption)
            break
    titles = {name: app.env.titles[f"book/{name}"].astext() for name in chapters}
    return [*parts, _raw(front.findings(chapters, titles))]


def _content(app: Sphinx, what: str) -> list[nodes.Node]:
    pages = _shared(app.env)
    chapters = {
        name: pages.get(f"book/{name}{FURTHER}", {}) | pages[f"book/{name}"] for name in CHAPTERS
    }
    if what == "front":
        return _front(app, chapters)
    ledgers = [pd.DataFrame(found["ledger"]) for found in chapters.values() if "ledger" in found]
    rows = pd.concat(ledgers, ignore_index=True)
    if what == "everything":  # the view that the download goes with
        write_result(rows.drop(columns="weighty"), Path(app.outdir, "_static", "ledger.csv"))
    return [_raw(VIEWS[what](rows))]


def _fill(app: Sphinx, tree: nodes.document, name: str) -> None:
    for node in list(tree.findall(nodes.container)):
        if "from_chapters" in node:
            node.replace_self(_content(app, *node["from_chapters"]))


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
    app.connect("doctree-read", finding_aids.link_terms)
    app.connect("html-page-context", finding_aids.load_search)
    app.connect("build-finished", finding_aids.write_excerpts)
    app.connect("build-finished", _finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
