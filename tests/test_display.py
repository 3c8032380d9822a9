"""Figures and results outside the book: in a script, a terminal or someone's own notebook."""

import inspect
from importlib import import_module

import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from support import WINTER, write

from bluecrab import InputError, dredge, figures, juvenile, simulate, source_of, survival
from bluecrab.pages import Page
from bluecrab.tables import Data


def texts(figure):
    return {text.get_text() for text in figure.findobj(Text)}


def test_a_source_passes_through_estimators_and_mixes_are_named(tmp_path):
    data = Data(write(tmp_path, lab_survival="group,days,died / a,1,1"))
    stock = dredge.series_abundance(data["survey_series"])
    own = pd.DataFrame({"year": [2000], "crabs": 1e8})
    assert source_of(stock) == "published"
    assert source_of(dredge.fishing(stock, own)) == "published yours"
    assert source_of(juvenile.kaplan_meier(data["lab_survival"])) == "yours"
    assert (
        source_of(juvenile.decay(simulate.field_releases(rng=9).tables["scrapes"])) == "simulated"
    )
    assert source_of(survival.compare(data.studies["winter"].without_late()).table) == "published"
    assert source_of(survival.fit(*WINTER).estimates()) == "yours"


@pytest.mark.parametrize("own_ax", [False, True])
def test_a_figure_says_whose_data_it_shows(own_ax):
    data, before = Data(), dict(mpl.rcParams)
    drawn = {
        "Published data": (figures.dredge.series, dredge.series_abundance(data["survey_series"])),
        "Simulated data, not the bay": (
            figures.juvenile.survival,
            juvenile.kaplan_meier(data["lab_survival"]),
        ),
        "Your data": (figures.survival.residuals, survival.fit(*WINTER).residuals()),
    }
    for stamp, (draw, result) in drawn.items():
        sheet = Figure()
        ax, neighbour = sheet.subplots(2)
        figure = draw(result, ax=ax) if own_ax else draw(result)
        assert texts(figure) & set(drawn) == {stamp}
        assert (figure is sheet, ax.has_data(), neighbour.has_data()) == (own_ax, own_ax, False)
    assert dict(mpl.rcParams) == before


def test_every_public_figure_takes_an_ax_and_is_documented():
    for name in set(figures.__all__) - {"curves", "forest"}:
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


def test_only_the_named_columns_are_shown_as_percentages(monkeypatch):
    shown = []
    monkeypatch.setattr("bluecrab._publishing.outputs.show", lambda html, text: shown.append(html))
    table = pd.DataFrame({"standard": [-0.125], "other": [0.25]})
    Page("intervals").table(table, "Errors.", None, percent=["standard"])
    assert "Standard (%)" in shown[-1] and "−12.5" in shown[-1]
    assert "Other<" in shown[-1] and "0.250" in shown[-1]
