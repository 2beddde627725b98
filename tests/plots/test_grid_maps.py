"""Maps that read as a grid: their symbols, their order, and where the buses lie."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

import opfcore
from opfcore import plots
from opfcore.algorithms.comparing.difference import difference
from opfcore.errors import SettingsError
from opfcore.io import columns as col
from opfcore.plots.maps.edited import edits_map
from opfcore.plots.maps.lettering import Lettering
from opfcore.plots.maps.panel import Marked
from opfcore.plots.maps.symbols import MARKS, OUTAGE, ROLES
from opfcore.plots.maps.zoom import close_up
from opfcore.plots.solution_map import layer_map, solution_layer, with_difference
from opfcore.plots.theme import HEAT


def legend(figure):
    return {trace.name for trace in figure.data if trace.showlegend}


def only(figure, meta):
    (trace,) = figure.select_traces({"meta": meta})
    return trace


def test_every_symbol_has_one_meaning_and_is_in_the_legend():
    symbols = [each.symbol for each in (*ROLES, *MARKS.values(), OUTAGE)]
    assert len(set(symbols)) == len(symbols)
    figure = plots.voltage_map("case9", opfcore.solve("case9", bound="none"), focus=4)
    roles = {"generator", "load", "other bus"}
    assert legend(figure) == roles | {"flow", "at a limit", "selected"}
    assert legend(plots.case_map("case118", layout="circular")) == roles | {
        "138 kV",
        "345 kV",
        "transformer",
    }


def test_arrows_point_the_way_that_power_flows():
    east_and_north = np.array([[0.0, 0], [1, 0], [0, 1]])  # branches 1-2, 1-3 and 2-3
    figure = plots.case_map("three_bus", flows=[30, -20, 0], layout=east_and_north)
    assert only(figure, "flow").marker.angle % 360 == pytest.approx([90, 180])
    assert "20 MW towards bus 1" in only(figure, "line").hovertext[1]
    assert figure.layout.yaxis.scaleanchor == "x"


def test_parallel_branches_lie_apart_whichever_way_the_file_gives_them():
    case = opfcore.load_case("three_bus")
    back = case.branch[:1].copy()
    back[:, :2] = back[:, 1::-1]
    handles = only(plots.case_map(replace(case, branch=np.vstack([case.branch, back]))), "line")
    assert pdist(np.column_stack([handles.x, handles.y])).min() > 0.02


def test_on_a_large_map_the_worst_branch_is_drawn_over_the_buses():
    values = np.full(1991, np.nan)
    values[:2] = 1, 0
    figure = plots.case_map("case1354pegase", None, values, layout="circular")
    drawn = [trace for trace in figure.data if not trace.showlegend]
    assert drawn[-1].mode == "lines" and drawn[-1].line.color.upper() == HEAT[-1]


def test_a_failure_in_cycles_is_drawn_without_being_asked_for():
    result = opfcore.bound("case14", "socp")
    hover = only(plots.rank_map("case14", result, "invented"), "line").hovertext
    quiet = [text.partition("<")[0] for text in hover if "round cycles" not in text]
    assert "Branch 14: bus 7 to 8" in quiet and len(quiet) < 5  # that one is on no cycle
    assert "worst" in legend(plots.rank_map("case14", result, "distance"))


def test_real_coordinates_keep_their_shape_and_the_rest_are_placed(tmp_path):
    file = tmp_path / "places.csv"
    # At 60 degrees north, a degree of longitude is half as long as one of latitude.
    file.write_text("bus,lat,lon\n4,59.5,10\n6,59.5,12\n8,60.5,10\n7,60.5,12\n2,60.5,10\n")
    places = plots.bus_positions("case9", coordinates=file)
    east, north = places[5] - places[3], places[1] - places[3]
    assert (east, north) == (pytest.approx([2, 0], abs=0.02), pytest.approx([0, 2], abs=1e-3))
    assert pdist(places).min() > 0.1
    assert abs(places[4, 0]) < 0.5 and places[4, 1] < 0  # bus 5 joins buses 4 and 6


def test_a_cases_own_coordinates_are_used_unless_a_layout_is_named():
    case = replace(opfcore.load_case("three_bus"), coordinates=np.array([[0, 0], [8, 0], [0, 4.0]]))
    assert plots.bus_positions(case).tolist() == [[-1, -0.5], [1, -0.5], [-1, 0.5]]
    assert np.array_equal(*(plots.bus_positions(c, "circular") for c in (case, "three_bus")))


def test_values_must_fit_the_case():
    with pytest.raises(SettingsError, match="bus_values needs 9 numbers"):
        plots.case_map("case9", [1, 2])
    with pytest.raises(SettingsError, match="each of the 9 buses"):
        plots.case_map("case9", layout=np.zeros((3, 2)))


def test_the_edited_network_shows_its_edits():
    plain = opfcore.load_case("case9")
    edited = opfcore.load_case(plain, edits="load*1.1,branch_on@3=0,x@8*2")
    figure = edits_map(plain, edited, plots.bus_positions(plain))
    changes = {
        bus: change
        for trace in figure.select_traces({"meta": "bus"})
        for bus, change in zip(trace.customdata, trace.marker.color, strict=True)
    }
    assert [changes[bus] for bus in range(9)] == pytest.approx(0.1 * plain.bus[:, col.PD])
    assert [len(trace.x) for trace in figure.select_traces({"meta": "edited"})] == [1]
    assert {"edited", "out of service"} < legend(figure)
    assert figure.layout.annotations[-1].text == "case9 with load*1.1, branch_on@3=0, x@8*2"


def test_a_difference_matches_elements_although_an_edit_takes_some_out():
    plain = opfcore.load_case("nesta_case5_pjm")
    edited = opfcore.load_case(plain, edits="gen_on@1=0,rating@6=0")
    before, after = (opfcore.solve(case, bound="none") for case in (plain, edited))
    found = difference(before, after)
    # In MATPOWER's optimum generators 1 and 2 are at their limits, and generator 5 makes 470.69.
    assert found.dispatch_mw[[0, 1, 4]] == pytest.approx([-40, 0, 600 - 470.69], abs=0.01)
    reached, released = ({(e.kind, e.element) for e in s} for s in (found.reached, found.released))
    assert ("active_power", "generator 5 at bus 5") in reached
    assert ("flow", "branch 6 (4-5)") in released
    assert ("active_power", "generator 2 at bus 1") not in reached | released
    layer = solution_layer(edited, after, "dispatch")
    layer = with_difference(layer, edited, found, "dispatch", coloured=True)
    figure = layer_map(plain, edited, layer, plots.bus_positions(plain), None, Marked())
    assert {"edited", "generator out", "newly at a limit"} < legend(figure)
    assert {"+129 MW", "-40 MW"} < {note.text for note in figure.layout.annotations}


def test_every_map_marks_the_branches_that_are_out_of_service():
    case = opfcore.load_case("three_bus", edits="branch_on@3=0")
    cross = only(plots.case_map(case, layout=np.array([[0.0, 0], [1, 0], [0, 1]])), "outage")
    assert list(cross.customdata) == [2] and cross.x[0] + cross.y[0] == pytest.approx(1)


def test_an_outage_does_not_move_a_close_up():
    plain = opfcore.load_case("case39")
    edited, places = opfcore.load_case(plain, edits="branch_on@26=0"), plots.bus_positions(plain)
    before, after = (close_up(case, places, [15], small=False) for case in (plain, edited))
    assert np.array_equal(before, after, equal_nan=True)


def test_the_numbers_of_buses_at_one_place_take_different_sides():
    places = np.array([[0.0, 0], [0, 0], [1, 1]])
    lettering = Lettering(places, np.zeros((0, 2, 2)), np.full(3, 10.0), panels=1)
    sides = lettering.numbers_beside({0: "101", 1: "102", 2: "103"})["textposition"]
    assert len(sides) == 3 and sides[0] != sides[1]


def test_the_axis_of_costs_does_not_magnify_noise():
    (point,) = opfcore.solve("case9", rounds=1, bound="none").rounds
    rounds = [replace(point, cost=38.1336970), replace(point, cost=38.1336968)]
    low, high = plots.rounds_figure(rounds).layout.yaxis.range
    assert low < 38.12 and high > 38.15
    assert plots.rounds_figure([point, rounds[0]]).layout.yaxis.range is None
