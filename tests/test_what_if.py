"""The sliders' frames, against the papers and against arithmetic."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from bluecrab import figures, recreational, stock, what_if
from bluecrab.tables import Data

DATA = Data()
COUNTS = pd.DataFrame({"year": [2001, 2003], "group": "total", "abundance": [3e8, 6e8]})


def at(frames, setting):
    return frames[frames["setting"] == setting]


def test_half_the_catchability_is_twice_the_crabs():
    assert at(what_if.catchability(COUNTS), 0.5)["abundance"].tolist() == [6e8, 12e8]


def test_two_late_recaptures_give_lamberts_estimates():
    frames = what_if.late_recaptures(DATA.studies["winter"])
    assert at(frames, 2)["estimate"].item() == pytest.approx(0.081, abs=5e-4)
    assert at(frames, 2)["c_hat"].item() == pytest.approx(5.32, abs=5e-3)
    assert frames["estimate"].is_monotonic_increasing


def test_m_follows_u_until_more_are_caught_than_exist():
    frames = what_if.exploitation(pd.DataFrame({"year": [2001], "S": 0.1, "u": 0.9}))
    assert at(frames, 0.7)["M"].item() == pytest.approx(0.3 * np.log(10))
    assert at(frames, 1)["M"].item() == pytest.approx(0, abs=1e-12)
    assert at(frames, 1.15)["M"].isna().all()


def test_if_half_of_the_loss_is_leaving_the_share_alive_is_the_root_of_that_present():
    losses = pd.DataFrame({"cohort": list("ABCD"), "rate_per_day": [0.9, -0.1, 0.1, 0.4]})
    rows = at(what_if.emigration(losses), 0.5)
    assert set(rows["cohort"]) == {"D"}
    assert np.allclose(rows["alive"] ** 2, np.exp(-0.4 * rows["day"]))


def test_half_the_reporting_is_twice_the_harvest_by_semmlers_equation():
    tables = [DATA[name] for name in ("releases", "recaptures", "areas", "commercial_harvest")]
    frames = what_if.reporting(*tables, method="movement")
    assert at(frames, 1)["harvest"].sum() > 1e6
    assert np.allclose(at(frames, 0.5)["harvest"], 2 * at(frames, 1)["harvest"])


def test_the_joint_m_falls_as_u_rises_and_stops_short_of_a_u_of_one():
    u = DATA["exploitation"]
    frames = what_if.joint(DATA.studies["winter"], u.assign(u=1.2 * u["u"]))
    assert frames["setting"].max() == 1.1  # 0.748 × 1.2 × 1.2 is over 1
    assert (np.diff(frames.groupby("setting")["estimate"].first()) < 0).all()


def test_a_steady_unfished_stock_needs_the_recruits_that_m_kills():
    steady = pd.DataFrame({"year": range(2001, 2011), "juveniles": 40, "adults": 100, "catch": 0})
    with warnings.catch_warnings(action="error"):  # M = 0.3 needs a catchability over 1
        frames = what_if.natural_mortality(stock.fit(steady, M=0.75))
    assert 0.75 in set(frames["setting"])
    assert np.allclose(frames["q"], 0.4 / np.expm1(frames["setting"]), rtol=1e-3)


@pytest.mark.parametrize(
    ("name", "nothing"),
    [
        ("catchability", COUNTS.assign(group="age0")),
        ("exploitation", pd.DataFrame()),
        ("emigration", pd.DataFrame({"cohort": ["A"], "rate_per_day": -0.1})),
        ("natural_mortality", None),
    ],
)
def test_data_that_give_no_frames_give_no_slider(name, nothing):
    figure = getattr(figures.sliders, name)(getattr(what_if, name)(nothing))
    assert not figure.axes
    assert figure.slider_html() == ""


def test_the_still_is_the_frame_in_use_even_after_the_slider_is_made():
    figure = figures.sliders.catchability(what_if.catchability(COUNTS))
    assert figure.slider_html().count('id="bc-frame-') == 11
    (ax,) = figure.axes
    (shown,) = [line for line in ax.lines if line.get_gid() and line.get_visible()]
    np.testing.assert_equal(shown.get_ydata(), [300, np.nan, 600])
    assert ax.get_title("left") == "If q is 100% of the estimate, 2003 had 600 million crabs."


def test_a_callers_axes_get_the_still_alone():
    ax = Figure(label="Mine").subplots()
    assert figures.sliders.catchability(what_if.catchability(COUNTS), ax) is ax.figure
    assert "slider_html" not in vars(ax.figure)
    assert sum(line.get_visible() for line in ax.lines if line.get_gid()) == 1


def test_the_youngs_survival_is_off_by_the_factor_in_their_later_recovery():
    frames = what_if.grown_young(rng=3)
    assert np.allclose(frames["estimate"], 0.35 * frames["setting"], rtol=0.08)


def test_a_slider_labels_its_ends_and_marks_the_real_value():
    figure = figures.sliders.late_recaptures(what_if.late_recaptures(DATA.studies["winter"]))
    html = figure.slider_html()
    assert re.findall(r"<span>(.*?)</span>", html) == ["0", "10", "The real count: 2"]
    assert "--at: 0.200" in html
    assert 'value="2"' in html
    figures.stamp(figure, "published")
    assert [text.get_text() for text in figure.texts] == ["What if? Based on published data"]


def test_the_reporting_rate_in_use_is_the_one_given_or_else_the_estimate():
    tables = [DATA[name] for name in ("releases", "recaptures", "areas", "commercial_harvest")]
    frames = what_if.reporting(*tables, method="movement")
    rates = recreational.reporting_rates(*tables[:2]).query("sector == 'recreational'")
    assert frames["in_use"][0] == pytest.approx(rates["rate"].iloc[-1])
    beyond = what_if.reporting(*tables, method="movement", recreational_reporting=0.2)
    assert set(beyond["in_use"]) == {0.2}
    assert "bc-mark" not in figures.sliders.reporting(beyond).slider_html()


def test_the_legend_of_a_slider_shows_its_lines():
    losses = pd.DataFrame({"cohort": ["A"], "rate_per_day": 0.1})
    (legend,) = figures.sliders.emigration(what_if.emigration(losses)).legends
    assert [handle.get_visible() for handle in legend.legend_handles] == [True, True, True]
