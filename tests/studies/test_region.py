"""Regions, against planted points and a dense scan of the power flows."""

import json

import numpy as np
import pytest
from scipy.spatial import KDTree

import opfcore
from opfcore import plots
from opfcore.algorithms.region import outlines
from opfcore.algorithms.region.plane import Plane, free_axes
from opfcore.cli import run
from opfcore.lessons.plane import dispatch_plane
from opfcore.network.build import network_of
from opfcore.settings import CONES
from tests.planted import planted


def within(outline, points):
    """Count the edges that a ray from each point crosses: an outline need not be convex."""
    (x1, y1), (x2, y2) = np.transpose(outline[:-1]), np.transpose(outline[1:])
    x, y = np.reshape(points, (-1, 2)).T[:, :, None]
    with np.errstate(all="ignore"):
        crossed = ((y1 > y) != (y2 > y)) & (x < x1 + (x2 - x1) * (y - y1) / (y2 - y1))
    return crossed.sum(axis=1) % 2 == 1


def test_three_bus_matches_a_dense_scan():
    found = opfcore.region("three_bus")
    scan = dispatch_plane(network_of(opfcore.load_case("three_bus")), 401)
    feasible = scan.excess <= 0
    scanned = np.column_stack([scan.x[feasible], scan.y[feasible]])
    assert list(found.outlines) == list(CONES) and "weak" not in found.message
    for outline in found.outlines.values():
        assert within(outline, scanned).all() and within(outline, found.points).all()
    for axis in 0, 1:  # the SDP's outline is nearly the hull
        reach = np.array(found.outlines["sdp"])[:, axis].max()
        assert reach == pytest.approx(scanned[:, axis].max(), rel=0.03)

    cell, near_scan = np.ptp(found.outlines["sdp"], axis=0).max() / 16, KDTree(scanned)
    distances, nearest = near_scan.query(found.points)
    assert distances.max() < 4  # so none lies in the hole
    assert found.costs == pytest.approx(scan.cost[feasible][nearest], rel=5e-3)
    assert KDTree(found.points).query(scanned)[0].max() < cell
    assert near_scan.query(found.missed)[0].min() > cell / 3
    assert KDTree(found.missed).query([262, 262])[0] < cell  # the hole's middle
    assert len(found.contours) >= 3
    for cost, lines in found.contours.items():
        distances, nearest = near_scan.query(np.vstack(lines))
        assert distances.max() < cell / 2
        assert scan.cost[feasible][nearest] == pytest.approx(cost, rel=0.01)


def check_planted(seed, features=None):
    known, random = planted(seed, features), np.random.default_rng(seed)
    network = network_of(known.case)
    values = {"pg": 100 * known.point.p, "qg": 100 * known.point.q, "vm": abs(known.point.voltage)}
    numbers = dict.fromkeys(("pg", "qg"), network.generators.rows + 1) | {"vm": network.buses.ids}
    names = random.choice(list(free_axes(network)), 2, replace=False)
    position = [values[n[:2]][numbers[n[:2]].tolist().index(int(n[3:]))] for n in names]
    found = opfcore.region(known.case, *names, grid=3)
    assert found.verdict != "infeasible"
    for outline in found.outlines.values():
        assert within(outline, [position, *found.points]).all()
    return found


@pytest.mark.parametrize("seed", [0, *range(2, 9)])
def test_every_outline_holds_the_planted_point_and_all_that_were_found(seed):
    found = check_planted(seed)
    assert found.outlines or "missing_limits" in planted(seed).features


def test_curved_edges_cut_off_no_feasible_point():
    found = opfcore.region("case9", "vm@5", "vm@9", cones="sdp", grid=5)
    assert len(found.points) > 8 and within(found.outlines["sdp"], found.points).all()


def test_a_bound_that_fails_its_check_makes_no_edge(monkeypatch):
    check = outlines.checked_bound
    monkeypatch.setattr(outlines, "checked_bound", lambda *given: check(*given, shift=-1e9))
    found = opfcore.region("three_bus", cones="socp", grid=3)
    assert len(found.outlines["socp"]) == 5 and "weak" in found.message  # the generators' limits


def test_a_failed_search_proves_nothing_but_a_certificate_does(monkeypatch):
    empty = opfcore.region("case9", edits="load*5", grid=3)
    assert (empty.verdict, empty.outlines, empty.points) == ("infeasible", {}, ())
    monkeypatch.setattr("opfcore.algorithms.region.samples.max_violation", lambda *_: 1.0)
    failed = opfcore.region("case9", cones="socp", grid=3)
    assert (failed.verdict, failed.points) == ("undecided", ())
    assert failed.outlines and failed.missed and "proves nothing" in failed.message


def test_an_interrupted_run_keeps_what_it_has(monkeypatch):
    def stop_once_drawn(so_far):
        if so_far.outlines:
            raise KeyboardInterrupt

    monkeypatch.setattr("opfcore.algorithms.region.run._REPORT_SECONDS", 0)
    found = opfcore.region("three_bus", on_step=stop_once_drawn)
    assert (
        found.stopped == "interrupted" and within(found.outlines["parabolic"], found.points).all()
    )
    assert opfcore.region("three_bus", time_limit=1e-9).stopped == "time_limit"


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"x": "pg@9"}, "pg@N"),
        ({"y": "vm@1"}, "two different limits"),
        ({"x": "pg@2", "y": "PG@2"}, "both pg@2"),
        ({"grid": 2}, "from 3"),
    ],
)
def test_bad_arguments_are_named(options, words):
    with pytest.raises(opfcore.SettingsError, match=words):
        opfcore.region("three_bus", **options)


def test_a_default_axis_is_never_the_given_one():
    plane = Plane(network_of(opfcore.load_case("case9")), None, "pg@2")
    assert [axis.name for axis in plane.axes] == ["pg@3", "pg@2"]


def test_the_command_prints_ranges_or_positions(capsys):
    command = ["region", "case9", "--x", "pg@2", "--y", "pg@3", "--grid", "3", "--cone", "socp"]
    assert run([*command, "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert within(found["outlines"]["socp"], found["points"]).all()
    assert found["points"][0] == pytest.approx([134.32, 94.19], abs=0.01)  # MATPOWER's optimum
    assert run(command) == 0 and "SOCP outline" in capsys.readouterr().out


def test_the_figure_fills_no_area_and_marks_rounds_that_are_not_feasible():
    found = opfcore.region("three_bus", cones="sdp", grid=3)
    solution = opfcore.solve("three_bus", cone="sdp", mu=1, rounds=2, bound="none")
    traces = plots.region_figure("three_bus", found, solution).data
    assert not any(trace.fill for trace in traces)
    path = next(trace for trace in traces if "rounds" in trace.name)
    assert not solution.rounds[0].feasible and path.marker.symbol[0] == "circle-open"
    assert path.x[0] == pytest.approx(100 * solution.rounds[0].state.p[1])
