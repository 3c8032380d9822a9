"""The drawings are files, which the pages show as figures."""

import re
from xml.etree import ElementTree

from bluecrab import outputs
from bluecrab.bundle import BOOK
from bluecrab.pages import Page
from bluecrab.tables import printed

DRAWINGS = {path.stem: ElementTree.parse(path) for path in BOOK.glob("drawings/*.svg")}


def test_the_pages_show_every_drawing_and_each_has_alt_text():
    pages = "".join(path.read_text(encoding="utf-8") for path in BOOK.glob("*.md"))
    assert set(re.findall(r'page\.drawing\("(.+?)"', pages)) == set(DRAWINGS)
    assert all(svg.findtext("{*}title") for svg in DRAWINGS.values())


def test_a_drawing_is_held_in_the_notebook_and_rests_on_no_data(monkeypatch):
    shown = []
    monkeypatch.setattr(outputs, "show", lambda bundle, **_: shown.append(bundle))
    page = Page("background")
    page.about("simulated")
    page.drawing("bay", "The bay.")
    image, caption = shown
    assert image["image/svg+xml"].startswith("<svg")
    assert image["text/plain"].startswith("Map of Chesapeake Bay.")
    assert caption["text/plain"] == "Figure 1. The bay."


def test_the_map_names_every_river_and_cove_with_a_release():
    tagged = printed("semmler_table1").dropna(subset="released")["name"]
    waters = {*tagged[tagged.str.endswith(("River", "Bay"))]}
    waters |= {f"{cove} Creek" for cove in printed("hewitt_tables41_42")["cove"]}
    assert len(waters) == 13
    assert waters <= {text.text for text in DRAWINGS["bay"].iterfind(".//{*}text")}
