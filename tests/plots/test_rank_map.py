"""The figures of the rank measures."""

from dataclasses import replace

import numpy as np
import pytest

from opfcore.errors import SettingsError
from opfcore.io.load import load_case
from opfcore.plots.rank.figure import rank_map
from opfcore.plots.rank.spectra import clique_spectra
from opfcore.plots.sweep.figure import sweep_figure
from opfcore.report.rank import KINDS
from opfcore.results import Bound
from opfcore.settings import CONES, Settings
from opfcore.solvers.status import Status
from opfcore.studies.bound import bound
from opfcore.studies.rank import rank_gaps
from opfcore.studies.sweep import solve_point, sweep

CASE = "nesta_case5_pjm"


@pytest.fixture(scope="module")
def mixed():
    """A bound, a tight point, one that is not, and a failure."""
    points = [solve_point(load_case(CASE), Settings(), cone, 1000) for cone in CONES[:2]]
    return [bound(CASE, "parabolic"), *points, Bound("sdp", Status.FAILED, None, 0.0)]


def hover(figure, kind):
    return [text for trace in figure.data if trace.meta == kind for text in trace.hovertext]


@pytest.mark.parametrize("measure", KINDS)
def test_every_measure_is_drawn_for_every_kind_of_result(mixed, measure):
    figure = rank_map(CASE, mixed, measure)
    titles = [note.text.partition("<br>")[0] for note in figure.layout.annotations]
    assert titles[1] == "<b>SDP</b> (μ = 1000, α = 5): tight"
    assert titles[3].endswith("no result (failed)")
    assert any(
        KINDS[measure].title in text for text in hover(figure, "bus") + hover(figure, "line")
    )


def test_the_scale_is_the_same_whatever_is_shown(mixed):
    scales = [rank_map(CASE, result).layout.coloraxis for result in mixed[:2]]
    assert [(scale.cmin, scale.cmax) for scale in scales] == [pytest.approx((-5, -1))] * 2


def test_worth_ranks_the_cones_as_their_gaps_do():
    figure = rank_map(CASE, [bound(CASE, cone) for cone in CONES], "worth")
    gaps = [note.text.split("gap ")[1][:5] for note in figure.layout.annotations[:3]]
    assert gaps == ["916.1", "2,552", "2,741"]  # the paper's Table I
    assert figure.layout.coloraxis.cmax == pytest.approx(2500, rel=0.1)


def test_beside_a_pin_a_curve_that_others_run_along_is_drawn_wider():
    curves = sweep(CASE, ("sdp", "socp"), mu_min=2000, mu_max=4000, points=2)
    figure = sweep_figure(curves, pinned={"pin": (curves, ())})
    lines = [x for x in figure.data if x.mode == "lines" and x.yaxis == "y"]
    assert lines[0].line.width > lines[2].line.width


def test_noise_gets_no_colour_mark_or_number():
    result = bound("case14", "sdp")
    figure = rank_map("case14", result)
    assert all("none above noise" in text for text in hover(figure, "line"))
    assert not any(trace.marker.coloraxis for trace in figure.select_traces({"meta": "bus"}))
    assert "worst" not in [trace.name for trace in figure.data]
    spectra = clique_spectra(rank_gaps("case14", result))
    assert [trace.name for trace in spectra.data] == ["largest", "noise"]


def test_margins_of_either_sign_lie_on_either_side_of_the_scale(mixed):
    figure = rank_map(CASE, mixed[1:3], "margin")
    signs = {
        (trace.xaxis, sign)
        for trace in figure.data
        if trace.meta == "bus"
        for sign in np.sign(trace.marker.color)
    }
    assert signs == {("x", 1), ("x2", -1)}


def test_negative_eigenvalues_are_told_apart(mixed):
    figure = clique_spectra(rank_gaps(CASE, mixed[0]))
    assert "negative, by size" in [trace.name for trace in figure.data]


def test_names_stay_text(mixed):
    case = replace(load_case(CASE), name="<i>a</i>", bus_names=("<b>x</b>",) * 5)
    figure = rank_map(case, mixed[0])
    assert all("&lt;b&gt;x" in text for text in hover(figure, "bus"))
    assert figure.layout.annotations[-1].text == "&lt;i&gt;a&lt;/i&gt;, no penalty"


def test_bad_input_is_refused(mixed):
    with pytest.raises(SettingsError, match="measure must be one of"):
        rank_map(CASE, mixed, "rank")
    with pytest.raises(SettingsError, match="at least one result"):
        rank_map(CASE, [])
