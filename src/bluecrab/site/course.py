"""The Sphinx extension for the course edition: exercises, sliders, print, source and downloads."""

from collections import Counter
from html import escape
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from bluecrab.chapters import CHAPTERS, FURTHER, notebook_of
from bluecrab.outputs import paragraph
from bluecrab.site.downloads import write_plain
from bluecrab.site.repository import Repository, parse


def _repository(app: Sphinx) -> Repository | None:
    return parse(app.config.bluecrab_repository) if app.config.bluecrab_repository else None


def _number_by_chapter(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Sphinx counts exercises and equations through the book, but a download stands alone."""
    counts: Counter[tuple[str, str]] = Counter()
    for page, kinds in sorted(env.toc_fignumbers.items()):  # a lesson, and then its second page
        for kind in kinds.keys() & {"exercise", "displaymath"}:
            for label in kinds[kind]:
                counts[page.removesuffix(FURTHER), kind] += 1
                kinds[kind][label] = (counts[page.removesuffix(FURTHER), kind],)
    return []


def _caption_plots(app: Sphinx, tree: nodes.document) -> None:
    """A solution draws in plain pyplot, so its plot has no words but the cell's caption."""
    for cell in tree.findall(nodes.container):
        if caption := cell.get("cell_metadata", {}).get("caption"):
            for image in [image for image in cell.findall(nodes.image) if not image.get("alt")]:
                image["alt"] = caption
                cell.append(nodes.raw("", paragraph(caption, "caption"), format="html"))


def _unlink_solutions(app: Sphinx, tree: nodes.document, name: str) -> None:
    """A press on a solution's title should open it, and not follow a link to the question."""
    for title in tree.findall(nodes.title):
        if "solution" in title.parent["classes"]:
            for link in list(title.findall(nodes.reference)):
                title.replace(link, link.children)


def _load_slider(app: Sphinx, name: str, template: str, context: dict[str, Any], _: Any) -> None:
    if '<div class="bc-slider ' in context.get("body", ""):
        app.add_css_file("slider.css")
        app.add_js_file("slider.js", loading_method="defer")


def _button(url: str, tooltip: str, icon: str) -> dict[str, str]:
    return {"type": "link", "url": escape(url), "tooltip": tooltip, "icon": f"fas fa-{icon}"}


def _link_source(app: Sphinx, name: str, template: str, context: dict[str, Any], _: Any) -> None:
    if (repository := _repository(app)) is None:
        return
    address = escape(repository.link or repository.url)
    if repository.link:
        address = f'<a href="{address}">{address}</a>'
        context["header_buttons"].insert(0, _button(repository.link, "The book's source", "code"))
    context["theme_extra_footer"] = f"<p>The book's source is at {address}</p>"
    if repository.github and (chapter := notebook_of(name)) in CHAPTERS:
        binder = _button(repository.binder(str(chapter)), "Run on Binder (untried)", "rocket")
        context["header_buttons"].insert(0, binder)


def _plain_downloads(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        for path in Path(app.outdir, "_sources").rglob("*.ipynb"):
            write_plain(path, path, _repository(app))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_config_value("bluecrab_repository", "", "html")
    app.add_css_file("print.css", media="print", priority=900)
    app.connect("doctree-read", _caption_plots, priority=950)  # after the lessons' own figures
    app.connect("env-get-updated", _number_by_chapter, priority=900)  # after Sphinx's own count
    app.connect("doctree-resolved", _unlink_solutions)
    app.connect("html-page-context", _load_slider)
    app.connect("html-page-context", _link_source, priority=900)  # after the theme's own buttons
    app.connect("build-finished", _plain_downloads)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
