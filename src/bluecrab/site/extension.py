"""The Sphinx extension that joins the chapters into a book.

It makes each image and its caption one figure, fills in the Python reference, and brings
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
from sphinx.util.docutils import SphinxDirective

from bluecrab import brief, ledger, outputs, survey
from bluecrab.chapters import CHAPTERS, FURTHER, notebook_of
from bluecrab.pages import VIEWS
from bluecrab.results import write_result
from bluecrab.site import SITE_MARK, finding_aids, reference, two_pages
from bluecrab.tables import Data, chief
from bluecrab.templates import render

_FILLED = re.compile(r"^(% generated|```\{(from-chapters|bibliography)\})", re.M)


def _raw(html: str) -> nodes.raw:
    return nodes.raw("", html, format="html")


class FromChapters(SphinxDirective):
    """``front``, or a view of the ledger, such as ``by_paper``."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [nodes.container(from_chapters=self.arguments)]


def _generate(app: Sphinx, name: str, source: list[str]) -> None:
    source[0] = re.sub(
        r"^% generated: api (.*)$",
        lambda found: reference.api(*found[1].split()),
        source[0],
        flags=re.M,
    )


def _withhold_source(app: Sphinx, name: str, _: str, context: dict[str, Any], tree: Any) -> None:
    """Do not offer the source of a page that the build fills in, since it would be hollow."""
    if tree is not None and _FILLED.search(Path(app.env.doc2path(name)).read_text("utf-8")):
        context["sourcename"] = ""
        for group in (button for button in context["header_buttons"] if "buttons" in button):
            group["buttons"] = [b for b in group["buttons"] if "source" not in b["label"]]


def _figure(image: nodes.Node, caption: str) -> list[nodes.Node]:
    return [_raw('<figure class="bc-figure">'), image, _raw(f"{caption}</figure>")]


def _gather(app: Sphinx, tree: nodes.document) -> None:
    """Show each typed output, and keep with the page what other pages need of it."""
    kept: dict[str, Any] = {}
    counts: Counter[str] = Counter()
    sources: set[str] = set()
    for node in [node for node in tree.findall(nodes.comment) if "item" in node]:
        item = outputs.numbered(node["item"], counts, node["options"].get("caption", ""))
        sources.update(item.get("source", "").split())
        # MyST-NB wraps each form of an output, and then the output, in a container.
        output, html = node.parent.parent, outputs.forms(item).get("text/html", "")
        siblings, place = output.parent, output.parent.index(output)
        if item["kind"] in outputs.UNSEEN:
            kept[item["kind"]] = item
            del siblings[place]
        elif item["kind"] == "Figure":
            image = siblings[place - 1].next_node(nodes.image)
            image["alt"] = item["alt"]
            siblings[place - 1 : place + 1] = _figure(image, item["slider"] + html)
            if node["options"].get("front"):
                kept["front"] = dict(image.attributes), item | {"label": ""}
        else:
            siblings[place] = _raw(html)
    app.env.metadata[app.env.docname]["bluecrab"] = kept
    stock = app.config.bluecrab_stock
    if (
        notebook_of(app.env.docname) in CHAPTERS
        and stock
        and (not stock["is_bay"] or "yours" in sources)
    ):
        whose = render("whose", sources=sources, name=stock["name"])
        tree.next_node(nodes.section).insert(1, _raw(whose))


def _stock(app: Sphinx) -> dict[str, Any]:
    """The run's stock. Plain Jupyter Book keeps no result files, and has only the bay."""
    if app.config.bluecrab_stock:
        return dict(app.config.bluecrab_stock)
    data = Data()
    bay = brief.Standing(data, {"series": survey.series(data)})
    return {"is_bay": True, "verdicts": brief.verdicts(bay)}


def _retitle(app: Sphinx, tree: nodes.document) -> None:
    """Another stock heads its front page, and the words on the bay go down to the papers."""
    if app.env.docname == "book/intro" and not (stock := _stock(app))["is_bay"]:
        page = tree.next_node(nodes.section)
        page[0][:] = [nodes.Text(stock["name"])]
        papers = [part for part in page if isinstance(part, nodes.section)][1]
        papers.insert(1, page.pop(1))


def _escape_titles(app: Sphinx, name: str, _: str, context: dict[str, Any], tree: Any) -> None:
    """The theme takes these for HTML, but another stock's name is its user's text."""
    context |= {key: escape(context[key]) for key in ("root_title", "pagetitle") if key in context}
    context["theme_logo"] = context["theme_logo"] | {"text": escape(context["docstitle"])}


def _front(app: Sphinx, chapters: dict[str, dict[str, Any]]) -> list[nodes.Node]:
    """How the stock stands, with its figure, and then what else the user's data show."""
    stock = _stock(app)
    parts: list[nodes.Node] = [_raw(stock["verdicts"])]
    for image, item in (kept["front"] for kept in chapters.values() if "front" in kept):
        if chief(item["source"]) == "yours" or stock["is_bay"]:
            parts += _figure(nodes.image(**image), outputs.forms(item)["text/html"])
            break
    findings = [
        (page, app.env.titles[f"book/{page}"].astext(), kept["finding"]["text"])
        for page, kept in chapters.items()
        if kept.get("finding", {}).get("source") == "yours"
    ]
    return [*parts, _raw(render("front", findings=findings))]


def _content(app: Sphinx, what: str) -> list[nodes.Node]:
    def kept(page: str) -> dict[str, Any]:
        return dict(app.env.metadata[f"book/{page}"].get("bluecrab", {}))

    chapters = {name: kept(name + FURTHER) | kept(name) for name in CHAPTERS}
    if what == "front":
        return _front(app, chapters)
    ledgers = [each["ledger"]["rows"] for each in chapters.values() if "ledger" in each]
    rows = pd.concat(map(pd.DataFrame, ledgers), ignore_index=True)
    rows = rows.astype({"computed": float, "tolerance": float})
    if what == "everything":  # the view that the download goes with
        offered = rows[ledger.COLUMNS].drop(columns="weighty")  # a notebook sorts the columns
        for name, form in (("computed", ".12g"), ("tolerance", ".6g")):
            offered[name] = [float(format(value, form)) for value in rows[name]]
        # Excel reads a CSV file as UTF-8 only if it starts with a byte-order mark.
        write_result(offered, Path(app.outdir, "_static", "ledger.csv"), "utf-8-sig")
    return [_raw(VIEWS[what](rows))]


def _fill(app: Sphinx, tree: nodes.document, name: str) -> None:
    for node in list(tree.findall(nodes.container)):
        if "from_chapters" in node:
            node.replace_self(_content(app, *node["from_chapters"]))


def _finish(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        Path(app.outdir, SITE_MARK).touch()


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("bluecrab_stock", {}, "html")
    app.add_directive("from-chapters", FromChapters)
    app.connect("source-read", _generate)
    app.connect("source-read", two_pages.cut)
    app.connect("doctree-read", _retitle, priority=100)  # before Sphinx collects the titles
    app.connect("doctree-read", _gather, priority=900)  # after Sphinx has collected the images
    app.connect(
        "env-updated", lambda app, env: sorted({"book/intro", "book/ledger"} & env.found_docs)
    )
    app.connect("doctree-resolved", _fill)
    app.connect("doctree-read", finding_aids.link_terms)
    app.connect("html-page-context", _withhold_source, priority=900)  # after the theme's buttons
    app.connect("html-page-context", _escape_titles, priority=900)
    app.connect("build-finished", finding_aids.write_texts)
    app.connect("build-finished", _finish)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
