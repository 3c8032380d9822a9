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
    errors,
    figures,
    juvenile,
    simulate,
    source_of,
    survey,
    survival,
)
from bluecrab._publishing.files import column_kinds, read_result, write_result
from bluecrab._publishing.handoff import data_warnings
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
def test_a_figure_says_whose_data_it_shows(own_ax, tmp_path):
    own = Data(write(tmp_path, lab_survival="group,days,died / a,1,1 / a,2,0"))["lab_survival"]
    data, before = Data(), dict(mpl.rcParams)
    drawn = {
        "Published data": (figures.dredge.series, dredge.series_abundance(data["survey_series"])),
        "Simulated data, not the bay": (
            figures.juvenile.survival,
            juvenile.kaplan_meier(data["lab_survival"]),
        ),
        "Your data": (figures.juvenile.survival, juvenile.kaplan_meier(own)),
    }
    for stamp, (draw, result) in drawn.items():
        sheet = Figure()
        ax, neighbour = sheet.subplots(2)
        figure = draw(result, ax=ax) if own_ax else draw(result)
        assert texts(figure) & set(drawn) == {stamp}
        assert (figure is sheet, ax.has_data(), neighbour.has_data()) == (own_ax, own_ax, False)
    assert dict(mpl.rcParams) == before


def stamps(figure):
    return [text.get_text() for text in figure.texts if text.get_gid() == "source"]


def test_a_merged_table_gets_no_stamp_until_its_source_is_given():
    abundance = survey.from_tows(Data())
    merged = abundance.merge(pd.DataFrame({"year": range(2100, 2110), "note": "x"}))
    assert stamps(figures.dredge.abundance(abundance)) == ["Simulated data, not the bay"]
    assert stamps(figures.dredge.abundance(merged)) == []
    assert stamps(figures.curves(dredge.trends(merged), "Z", "Z", ("x", "y"))) == []
    merged.attrs["source"] = "simulated"
    assert stamps(figures.dredge.abundance(merged)) == ["Simulated data, not the bay"]


@pytest.mark.parametrize("with_column", [False, True])
def test_a_published_table_is_published_only_while_its_numbers_are(with_column, tmp_path):
    data = Data()
    series = survey.series(data) if with_column else dredge.series_abundance(data["survey_series"])
    assert stamps(figures.dredge.series(series.query("year > 2000"))) == ["Published data"]
    tenfold = series.assign(abundance=10 * series["abundance"])
    assert stamps(figures.dredge.series(tenfold)) == []
    Page("extra", None, str(tmp_path)).save("tenfold", tenfold)
    assert set(pd.read_csv(tmp_path / "tenfold.csv")["source"]) == {"yours"}
    series.attrs["source"] = "yours"
    assert stamps(figures.dredge.series(series)) == ["Your data"]


def test_a_page_leaves_the_warnings_as_it_found_them():
    with warnings.catch_warnings(action="error"):
        before = warnings.showwarning, list(warnings.filters)
        Page("dredge")
        assert (warnings.showwarning, warnings.filters) == before
        with pytest.raises(DataWarning):
            survey.series(Data(), extend=True)


def test_warnings_are_read_back_from_what_python_prints():
    said = {"Two\nlines: x.": "yours", "Few crabs.": "simulated", "No code.": "published"}
    kinds = [DataWarning, errors.SimulatedDataWarning, errors.PublishedDataWarning]
    printed = [
        warnings.formatwarning(text, kind, r"C:\My files\1.py", 3, line)
        for text, kind, line in zip(said, kinds, ["f(x)", "g(y)", ""], strict=True)
    ]
    other = warnings.formatwarning("Overflow.", RuntimeWarning, "a.py", 1, "exp(x)")
    assert data_warnings(other + "".join(printed)) == (said, other.strip())


def test_a_saved_table_is_read_back_as_it_was(tmp_path):
    table = pd.DataFrame({"area": ["027", "=x", "NA"], "value": [1 / 3, float("inf"), None]})
    table = table.assign(date=pd.to_datetime(["2030-01-02"] * 3), flag=[True, False, True])
    write_result(table, tmp_path / "t.csv")
    again = read_result(tmp_path / "t.csv", **column_kinds(table))
    pd.testing.assert_frame_equal(again, table, check_exact=True)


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
