"""Figures and results outside the book: in a script, a terminal or someone's own notebook."""

import inspect
import warnings
from importlib import import_module

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from support import WINTER, write

from bluecrab import (
    DataWarning,
    InputError,
    dredge,
    figures,
    outputs,
    survey,
    survival,
)
from bluecrab.pages import Page
from bluecrab.results._files import column_kinds, read_result, write_result
from bluecrab.tables import Data


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def test_a_figure_draws_on_the_callers_axes_and_leaves_their_settings():
    before, sheet = dict(mpl.rcParams), Figure()
    ax, neighbour = sheet.subplots(2)
    figure = figures.dredge.series(dredge.series_abundance(Data()["survey_series"]), ax=ax)
    assert (figure is sheet, ax.has_data(), neighbour.has_data()) == (True, True, False)
    assert dict(mpl.rcParams) == before


@pytest.fixture
def shown(monkeypatch):
    bundles = []
    monkeypatch.setattr(outputs, "show", lambda bundle, **_: bundles.append(bundle))
    return bundles


@pytest.mark.parametrize(
    ("tables", "stamp", "caption", "saved"),
    [
        (["survey_series"], "Published data", "Data: published.", "published"),
        (["tows"], "Simulated data, not the bay", "Data: simulated, with a", "simulated"),
        (["lab_survival", "landings"], "Published and your data", "published and yours.", "yours"),
    ],
)
def test_a_page_labels_what_it_shows_and_saves_from_its_data(
    tables, stamp, caption, saved, shown, tmp_path
):
    folder = write(tmp_path / "in", lab_survival="group,days,died / a,1,1 / a,2,0")
    page, rows = Page("extra", folder, tmp_path), pd.DataFrame({"x": [1, 2], "y": [3, 4]})
    page.about(*tables)
    page.show(figure := figures.curves(rows, "x", "y", ("x", "y")), "A line.")
    assert stamp in texts(figure)
    assert caption in shown[-1]["text/plain"]
    page.save("rows", rows)
    assert set(pd.read_csv(tmp_path / "rows.csv")["source"]) == {saved}
    page.about()
    page.show(figure)
    assert stamp not in texts(figure) and "Data" not in shown[-1]["text/plain"]


@pytest.mark.filterwarnings("ignore:New tags may not mix")
def test_no_number_depends_on_whose_the_data_are():
    bundled, typed = Data().studies["winter"], survival.Study(*WINTER)
    first, second = (survival.compare(study).selected.estimates() for study in (bundled, typed))
    limits = ["estimate", "lower", "upper"]
    pd.testing.assert_frame_equal(first[limits], second[limits])


def test_outside_a_notebook_a_page_leaves_the_warnings_as_it_found_them():
    with warnings.catch_warnings(action="error"):
        before = warnings.showwarning, list(warnings.filters)
        Page("dredge")
        assert (warnings.showwarning, warnings.filters) == before
        with pytest.raises(DataWarning):
            survey.series(Data(None, {"extend_series": "yes"}))


def test_a_saved_table_is_read_back_as_it_was(tmp_path):
    table = pd.DataFrame({"area": ["027", "=x", "NA"], "value": [1 / 3, float("inf"), None]})
    table = table.assign(date=pd.to_datetime(["2030-01-02"] * 3), flag=[True, False, True])
    write_result(table, tmp_path / "t.csv")
    again = read_result(tmp_path / "t.csv", **column_kinds(table))
    pd.testing.assert_frame_equal(again, table, check_exact=True)


def test_every_public_figure_takes_an_ax_and_is_documented():
    for name in set(figures.__all__) - {"curves", "forest", "stamp"}:
        module = import_module(f"bluecrab.figures.{name}")
        for draw in (getattr(module, each) for each in module.__all__):
            assert inspect.signature(draw).parameters["ax"].default is None
            assert draw.__doc__


def test_results_show_as_short_text_and_as_tables_with_names_kept_as_text():
    study = survival.Study(*WINTER, cohorts=["<b>", "b", "c", "d"])
    comparison = survival.compare(study)
    assert "ĉ = 5.32" in repr(comparison)  # Lambert et al. (2006)
    assert "&lt;b&gt;" in study._repr_html_()
    for result in (
        study,
        comparison,
        comparison.selected,
        comparison.selected.bootstrap(50, rng=1),
    ):
        assert 2 < len(str(result).splitlines()) < 10
        assert "<table" in result._repr_html_()


def test_results_are_not_written_among_the_inputs(tmp_path):
    with pytest.raises(InputError, match="among the inputs"):
        Page("dredge", str(tmp_path), str(tmp_path / "."))


def test_only_the_named_columns_are_shown_as_percentages(shown):
    table = pd.DataFrame({"standard": [-0.125], "other": [0.25]})
    Page("intervals").show(table, "Errors.", percent=["standard"])
    html = shown[-1]["text/html"]
    assert "Standard (%)" in html and "−12.5" in html
    assert "Other<" in html and "0.250" in html
