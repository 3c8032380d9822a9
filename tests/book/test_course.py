"""The course edition of the built book: its sliders, its downloads and its PDF."""

import os
import re
import shutil
import sys
from unicodedata import normalize

import nbformat
import pytest
from bs4 import BeautifulSoup
from pypdf import PdfReader
from support import CHAPTERS, QUICK, bluecrab

from bluecrab.cli import main
from bluecrab.labs._key import key
from bluecrab.pdf._print import write_pdf

pytestmark = pytest.mark.slow

IN_VIEW = """() => [...document.querySelectorAll("[id^=bc-frame-]")]
  .filter(part => getComputedStyle(part).display != "none").map(part => part.id.split("-")[2])"""


def opened(browser, book, chapter, **options):
    tab = browser.new_page(offline=True, **options)
    tab.goto((book / f"html/book/{chapter}.html").as_uri())
    return tab, tab.locator(".bc-figure:has(.bc-slider)")


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_the_keyboard_steps_through_every_frame(book, browser, chapter):
    tab, figure = opened(browser, book, chapter)
    slider, said = figure.get_by_role("slider"), []
    assert not figure.locator("img").is_visible()
    first = figure.locator("svg").screenshot()
    slider.press("Home")
    for frame in range(int(slider.get_attribute("max")) + 1):
        assert set(tab.evaluate(IN_VIEW)) == {str(frame)}
        said.append(figure.locator("output").inner_text())
        assert slider.get_attribute("aria-valuetext") == said[-1]
        slider.press("ArrowRight")
    assert len(set(said)) == len(said) > 5
    assert figure.locator("svg").screenshot() != first
    tab.close()


def test_a_finger_moves_a_slider_on_a_dark_phone(book, browser):
    phone = {"viewport": {"width": 375, "height": 700}, "has_touch": True, "color_scheme": "dark"}
    _, figure = opened(browser, book, "survival", **phone)
    assert "With 2 late recaptures, S is 0.081" in figure.inner_text()  # as Lambert et al. print
    figure.get_by_role("slider").tap(position={"x": 3, "y": 22})
    assert "With 0 late recaptures" in figure.inner_text()


@pytest.mark.parametrize(("media", "scripts"), [("print", True), ("screen", False)])
def test_paper_and_a_browser_with_no_scripts_get_the_still(book, browser, media, scripts):
    tab, figure = opened(browser, book, "mortality", java_script_enabled=scripts)
    tab.emulate_media(media=media)
    assert figure.locator("img").is_visible()
    assert not figure.locator(".bc-slider").is_visible()


def test_only_the_chapters_load_the_slider(book):
    pages = book.glob("html/**/*.html")
    loading = [page.stem for page in pages if "/slider.js" in page.read_text("utf-8")]
    assert {name.removesuffix("-further") for name in loading} == {*CHAPTERS}


@pytest.mark.parametrize("folder", ["html/_sources/book", "notebooks"])
@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_download_is_plain_and_numbers_its_exercises_as_the_page_does(book, folder, chapter):
    notebook = nbformat.read(book / folder / f"{chapter}.ipynb", 4)
    nbformat.validate(notebook)
    assert "pip install" in notebook.cells[0].source
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert not re.findall(r"^:.*|```\{.*|\{[a-z:]+\}`.*|(?:\]\(|href=\")(?!https?:).*", text, re.M)
    before, after = text.split("\n## Solutions\n")
    exercises = re.findall(r"^### Exercise (\d+)\. ", before, re.M)
    page = (book / f"html/book/{chapter}.html").read_text("utf-8")
    assert exercises == re.findall(r'"caption-number">Exercise (\d+)', page)
    assert exercises == re.findall(r"^### Solution to Exercise (\d+)\. ", after, re.M)
    assert re.search(r"^- \w.* \(\d{4}\)\. \*", before.split("## References")[1], re.M)


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_chapters_equations_are_numbered_from_one_across_its_two_pages(book, chapter):
    pages = [book / f"html/book/{chapter}{end}.html" for end in ("", "-further")]
    text = "".join(page.read_text("utf-8") for page in pages if page.exists())
    numbers = sorted(map(int, re.findall(r'class="eqno">\((\d+)\)', text)))
    assert numbers == list(range(1, len(numbers) + 1))
    assert len(numbers) == (book / f"notebooks/{chapter}.ipynb").read_text("utf-8").count("\\tag{")


@pytest.mark.parametrize("chapter", CHAPTERS)
def test_a_solutions_plot_is_captioned_and_described(book, chapter):
    page = BeautifulSoup((book / f"html/book/{chapter}.html").read_text("utf-8"), "html.parser")
    described = [image["alt"] for image in page.select(".solution img")]
    assert described == [caption.text for caption in page.select(".solution .bc-caption")] != []


def test_a_site_with_no_repository_invents_no_address(book):
    page = (book / "html/book/dredge.html").read_text("utf-8")
    assert not re.search("mybinder|The book's source", page)


def lines_of(page):
    """From the top down, which is not the order in which they are stored."""
    lines = page.extract_text(extraction_mode="layout").splitlines()
    return [normalize("NFKC", " ".join(line.split())) for line in lines if line.strip()]


@pytest.fixture(scope="module")
def pdf(book, chromium, tmp_path_factory):
    path = tmp_path_factory.mktemp("pdf") / "book.pdf"
    write_pdf(book / "html", path)
    return PdfReader(path)


@pytest.fixture(scope="module")
def printed(pdf):
    return [lines_of(page) for page in pdf.pages]


def flattened(outline):
    for item in outline:
        yield from flattened(item) if isinstance(item, list) else [item]


@pytest.fixture(scope="module")
def chapters(pdf):
    """The page on which each begins, by its bookmark."""
    tops = [item for item in pdf.outline if not isinstance(item, list)]
    return {item.title: pdf.get_destination_page_number(item) + 1 for item in tops}


def title_of(book, name):
    page = BeautifulSoup((book / f"html/book/{name}.html").read_text("utf-8"), "html.parser")
    return page.select_one("article h1").get_text().removesuffix("#")


def squeezed(*lines):
    return re.sub(r"\s", "", normalize("NFKC", "".join(lines)))


def test_the_contents_find_the_numbered_chapters_and_pages(book, pdf, printed, chapters):
    assert all(page[-1] == str(number) for number, page in enumerate(printed, 1))
    numbered = dict(re.findall(r"^(\d+)\. (.*)", "\n".join(chapters), re.M))
    assert list(numbered) == [str(number + 1) for number in range(len(numbered))]
    assert {title_of(book, name) for name in CHAPTERS} <= set(numbered.values())
    contents = squeezed(*(page.extract_text() for page in pdf.pages[:3]))
    for number, title in numbered.items():
        first = chapters[f"{number}. {title}"]
        assert squeezed(f"{number}. {title} {first}") in contents
        assert squeezed(*printed[first - 1][1:]).startswith(squeezed(f"Chapter {number} {title}"))


def test_every_page_of_a_chapter_has_its_running_head(printed, chapters):
    ends = [*list(chapters.values())[1:], len(printed) + 1]
    for (title, first), end in zip(chapters.items(), ends, strict=True):
        assert all(page[0].startswith(title) for page in printed[first - 1 : end - 1]), title


def test_no_bookmark_is_doubled(pdf):
    titles = [item.title for item in flattened(pdf.outline)]
    assert len(titles) > 100
    assert not [title for title in titles if re.search(r"(.{5,})\1$", title)]


def test_each_figure_has_its_own_number_and_no_caption_is_stranded(pdf, printed):
    captions = [re.findall(r"^Figure (\w+\.\d+)\. ", "\n".join(page), re.M) for page in printed]
    numbers = [number for page in captions for number in page]
    assert len(set(numbers)) == len(numbers) > 40
    for page, on in zip(pdf.pages, captions, strict=True):
        # An SVG drawing is printed as strokes, of which a page without one has fewer than ten.
        assert len(page.images) >= len(on) or page.get_contents().get_data().count(b"\nS\n") > 10
    assert not [page[-2] for page in printed if re.match(r"Table \w+\.\d+\. ", page[-2])]


def test_the_solutions_are_at_the_back_where_each_exercise_says(printed, chapters):
    assert list(chapters)[-1] == "S. Solutions"
    start = chapters["S. Solutions"] - 1
    before = "\n".join(line for page in printed[:start] for line in page)
    assert "Solution to" not in before
    sent = re.findall(
        r"^\W*Exercise (\d+\.\d+) ?\((?s:.{0,200}?)Solution on page (\d+)", before, re.M
    )
    assert len(sent) == sum(len(key(name).tasks) for name in CHAPTERS)
    for number, page in sent:
        assert squeezed(f"Solution to Exercise {number} (") in squeezed(*printed[int(page) - 1])


def test_the_pdf_leaves_out_the_guide_to_the_software(book, chapters):
    assert not [title for title in chapters if title.endswith(title_of(book, "guide/api"))]


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere, browsers are found off the path")
def test_a_build_links_its_repository_and_outlives_a_pdf_that_fails(tmp_path):
    """One build serves both, since builds are slow. Nothing is fetched from the address."""
    (broken := tmp_path / "chromium").write_text("#!/bin/sh\necho 'No usable sandbox!' >&2\n")
    broken.chmod(0o755)
    address, out = "https://github.com/owner/name", tmp_path / "out"
    options = ["--pdf", "--repository", address, "--out", out, *QUICK]
    alone = os.environ | {"PATH": str(tmp_path), "HOME": str(tmp_path)}
    assert "No usable sandbox" in bluecrab("build", *options, status=1, env=alone).stderr
    assert (out / "results/ledger.csv").exists()
    assert not (out / "book.pdf").exists()
    for name, binder in {"intro": 0, "dredge": 1, "dredge-further": 1}.items():
        page = BeautifulSoup((out / f"html/book/{name}.html").read_text("utf-8"), "html.parser")
        assert page.select(f'footer a[href="{address}"]')
        assert len(page.select('a[href*="mybinder.org"][href$="dredge.ipynb"]')) == binder
    downloads = [*out.glob("notebooks/*.ipynb"), *out.glob("html/_sources/book/*.ipynb")]
    assert len(downloads) > 2 * len(CHAPTERS)
    assert all(f"git+{address}" in nbformat.read(path, 4).cells[0].source for path in downloads)


def test_a_bad_repository_is_refused_before_the_build(tmp_path, capsys):
    assert main(["build", "--repository", "nowhere", "--out", str(tmp_path / "out")]) == 2
    assert "--repository needs" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_pdf_without_a_browser_is_refused_before_the_build(tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(shutil, "which", lambda name: None)
    assert main(["build", "--pdf", "--out", str(tmp_path / "out")]) == 2
    said = capsys.readouterr()
    assert "needs Chromium or Chrome" in said.err
    assert not said.out
    assert not (tmp_path / "out").exists()
