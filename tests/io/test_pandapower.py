"""pandapower's networks, against its own `runopp` and `runpp`. It is slow to import: one file."""

import copy
import io
import json
import pickle
import random
import sys

import numpy as np
import pandapower as pp
import pandas as pd
import pytest
from pandapower.converter.matpower import to_mpc
from pandapower.converter.pypower import to_ppc
from pandapower.io_utils import to_dict_of_dfs

import opfcore
from opfcore.errors import CaseError
from opfcore.io.load import read_case
from opfcore.io.names import is_transformer
from opfcore.network.build import network_of
from opfcore.storage.exports.results import export_bytes, record

pytestmark = pytest.mark.filterwarnings("ignore")
FREE = {"min_q_mvar": -3, "max_q_mvar": 3}
VOLTAGE = {"min_vm_pu": 0.9, "max_vm_pu": 1.05}


@pytest.fixture(scope="module")
def original():
    """Cheap power at bus 10 reaches bus 30 over two lines, the first at its current limit."""
    net = pp.create_empty_network(add_stdtypes=False, name="feeder")
    for index in (10, 20, 30):
        pp.create_bus(net, 20, f"Town {index}", index, geodata=(index, 1), **VOLTAGE)
    pp.create_ext_grid(net, 10, vm_pu=0.96, min_p_mw=-50, max_p_mw=50)
    line(net, 10, 20, max_loading_percent=25, name="Cable")
    line(net, 20, 30)
    pp.create_load(net, 30, 6, 1)
    pp.create_sgen(net, 30, 0, min_p_mw=0, max_p_mw=9, controllable=True, name="Diesel", **FREE)
    pp.create_poly_cost(net, 0, "ext_grid", 50)
    pp.create_poly_cost(net, 0, "sgen", 80)
    return net


@pytest.fixture
def net(original):
    return copy.deepcopy(original)


def line(net, one, other, max_loading_percent=100, **more):
    more["max_loading_percent"] = max_loading_percent
    return pp.create_line_from_parameters(net, one, other, 2, 0.2, 0.12, 200, 0.4, **more)


def conductance(net):
    net.line["g_us_per_km"] = 200.0


def fixed_units(net):
    pp.create_gen(net, 20, 1, 0.9565, controllable=False, min_p_mw=0, max_p_mw=9, **FREE)
    pp.create_sgen(net, 30, 0.5, 0.1, min_p_mw=0, max_p_mw=9, controllable=False)


def free_slack_voltage(net):
    net.ext_grid["controllable"] = True


def open_switch(net):
    pp.create_switch(net, 30, line(net, 10, 30), "l", closed=False)


def closed_switch(net):
    pp.create_switch(net, 30, bus := pp.create_bus(net, 20, **VOLTAGE), "b")
    pp.create_load(net, bus, 1)
    line(net, 30, bus)  # beside the switch, so only its charging counts


def iron_losses(net):
    low = pp.create_bus(net, 10, **VOLTAGE)
    tap = {"tap_side": "hv", "tap_neutral": 0, "tap_pos": -1, "tap_step_percent": 2.5}
    pp.create_transformer_from_parameters(
        net,
        30,
        low,
        2,
        20,
        10,
        1,
        6,
        30,
        3,
        max_loading_percent=50,
        tap_changer_type="Ratio",
        **tap,
    )
    pp.create_load(net, low, 2)
    unit = pp.create_sgen(net, low, 0, min_p_mw=0, max_p_mw=3, controllable=True, **FREE)
    pp.create_poly_cost(net, unit, "sgen", 95)


def three_windings(net):
    middle, low = (pp.create_bus(net, kv, **VOLTAGE) for kv in (10, 6))
    pp.create_transformer3w_from_parameters(
        net,
        30,
        middle,
        low,
        20,
        10,
        6,
        4,
        2,
        2,
        6,
        7,
        8,
        0.5,
        0.4,
        0.3,
        20,
        1,
        max_loading_percent=90,
    )
    pp.create_loads(net, [middle, low], [1, 0.5])


def flexible_load(net):
    limits = {"min_p_mw": 0, "max_p_mw": 2, "min_q_mvar": 0, "max_q_mvar": 1}
    load = pp.create_load(net, 20, 0, controllable=True, **limits)
    pp.create_poly_cost(net, load, "load", -100, cp2_eur_per_mw2=-10)


def storage(net):
    unit = pp.create_storage(net, 20, 0, 5, controllable=True, min_p_mw=-1, max_p_mw=1, **FREE)
    pp.create_poly_cost(net, unit, "storage", -60)


def reactive_cost(net):
    net.poly_cost.loc[1, ["cq2_eur_per_mvar2", "cp2_eur_per_mw2", "cp0_eur"]] = 4, 1, 7


def piecewise_cost(net):
    net.poly_cost = net.poly_cost.iloc[:1]
    pp.create_pwl_cost(net, 0, "sgen", [[0, 1, 40], [1, 9, 90]])


def dc_line(net):
    limits = {f"{s}_q_{e}_mvar": q for s, q in (("min", -1), ("max", 1)) for e in ("from", "to")}
    pp.create_dcline(net, 10, 30, 0.5, 0.2, 0.01, 0.96, 0.96, max_p_mw=1, **limits)
    pp.create_poly_cost(net, 0, "dcline", 2)


def ward(net):
    pp.create_ward(net, 20, 0.2, 0.1, 0.1, 0.1)
    pp.create_xward(net, 30, 0.1, 0, 0, 0, 1, 20, 0.95)


TRAITS = [conductance, fixed_units, free_slack_voltage, open_switch, closed_switch, iron_losses]
TRAITS += [three_windings, flexible_load, storage, reactive_cost, piecewise_cost, dc_line, ward]


@pytest.mark.parametrize("trait", TRAITS)
def test_a_network_means_what_it_means_to_runopp(net, trait):
    trait(net)
    before = net.sgen.copy()
    found = opfcore.solve(net)
    solved = opfcore.to_pandapower(net, found)
    assert net.sgen.equals(before) and net.res_bus.empty
    pp.runopp(net, numba=False)
    assert found.feasible and found.left_out == ()
    assert found.cost == pytest.approx(net.res_cost, rel=2e-5)
    assert found.bound <= net.res_cost * (1 + 1e-5)

    pp.runpp(solved, numba=False)
    for bus in found.buses:
        if bus.id in net.bus.index:
            assert solved.res_bus.vm_pu[bus.id] == pytest.approx(bus.vm, abs=1e-5)
    assert solved.res_line.loading_percent[0] == pytest.approx(25, abs=2e-3)
    assert found.branches[0].loading_percent == pytest.approx(100, abs=1e-3)
    for key in ("trafo", "trafo3w"):
        limits = net[key].get("max_loading_percent", 100)
        assert (solved[f"res_{key}"].loading_percent <= limits + 1e-3).all()


def test_names_places_and_sources_carry_over(net):
    closed_switch(net)
    case = opfcore.load_case(net)
    assert (case.name, case.bus_names[0]) == ("feeder", "Town 10")
    assert case.coordinates.tolist() == [[10, 1], [20, 1], [30, 1]]
    found = opfcore.solve(case, bound="none")
    rows = record(case, found)
    assert rows["buses"][2]["source"] == "bus 30, bus 31"
    assert [rows["generators"][1][key] for key in ("name", "source")] == ["Diesel", "sgen 0"]
    assert [rows["branches"][0][key] for key in ("name", "source")] == ["Cable", "line 0"]
    assert [limit.element for limit in found.binding if limit.kind == "current"] == [
        "line 0 (10-20)"
    ]
    assert opfcore.to_pandapower(net, found).res_bus.lam_p[31] == pytest.approx(80, abs=1e-3)
    again = read_case(export_bytes(case, found, "m"), "solved.m")
    assert again.labels == case.labels
    assert opfcore.solve(again, bound="none").cost == pytest.approx(found.cost)


def test_rows_out_of_service_and_costs_of_fixed_units_change_nothing(net):
    expected = opfcore.solve(net, bound="none").cost
    net.ext_grid.index, net.poly_cost.loc[0, "element"] = [7], 7
    pp.create_ext_grid(net, 30, in_service=False, index=3)
    line(net, 10, 30, in_service=False, g_us_per_km=900)
    pp.create_poly_cost(net, pp.create_sgen(net, 30, 0, controllable=False), "sgen", 1)
    assert opfcore.solve(net, bound="none").cost == pytest.approx(expected)


def test_a_network_without_opf_data_is_its_power_flow(net):
    pp.create_gen(net, 20, 1, 0.95)
    for key in ("bus", "line", "sgen", "ext_grid", "gen"):
        net[key] = net[key].drop(columns=net[key].filter(regex="^(m.._(vm|p|q|lo)|contr)").columns)
    net.poly_cost = net.poly_cost.iloc[:0]
    found = opfcore.solve(net, bound="none")
    pp.runpp(net, numba=False)
    assert found.cost == pytest.approx(net.res_ext_grid.p_mw[0] + 1, abs=1e-5)
    notices = " ".join(opfcore.info(net).notices)
    assert all(part in notices for part in ("0 to 2 p.u.", "keep their voltage", "no costs"))


def test_what_is_not_modelled_is_left_out_by_name(net):
    pp.create_svc(net, 20, 1, -10, 1, 120)
    net.load["const_z_p_percent"] = 50.0
    pp.create_load(net, pp.create_bus(net, 20), 1)
    assert opfcore.info(net).left_out == (
        "FACTS devices",
        "the voltage dependence of loads",
        "loads and generators with no path to a slack",
    )


def workbook(net):
    """As `to_excel` writes it, which needs another package."""
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for name, table in to_dict_of_dfs(net, include_empty_tables=False).items():
            table.to_excel(writer, sheet_name=name)
    return file.getvalue()


def test_its_files_hold_the_same_case(net):
    for trait in (open_switch, iron_losses, three_windings, piecewise_cost):
        trait(net)
    pp.control.DiscreteTapControl(net, 0, 0.95, 1.05)
    case = opfcore.load_case(net)
    for data, name in ((pp.to_json(net).encode(), "a.json"), (workbook(net), "a.xlsx")):
        read = read_case(data, name)
        for table in ("bus", "gen", "branch", "gencost", "coordinates", "branch_shunts"):
            np.testing.assert_allclose(getattr(read, table), getattr(case, table), rtol=1e-12)
        assert (read.labels, read.notices) == (case.labels, case.notices)


def test_a_file_of_version_2_has_its_places_in_a_table(net):
    iron_losses(net)
    expected = opfcore.load_case(net)
    net.version = net.format_version = "2.14.0"
    net["bus_geodata"] = pd.DataFrame({"x": [5.0], "y": [6.0], "coords": None}, index=[20])
    net.bus = net.bus.drop(columns="geo")
    net.trafo = net.trafo.drop(columns="tap_changer_type").assign(tap_phase_shifter=False)
    read = read_case(pp.to_json(net).encode(), "old.json")
    assert read.coordinates[1].tolist() == [5, 6]
    np.testing.assert_allclose(read.branch, expected.branch)


def test_its_matrices_keep_current_limits_and_conductances(net, tmp_path):
    iron_losses(net)
    line(net, 10, 30, in_service=False)
    options = {"mode": "opf", "init": "flat"}
    sources = [to_ppc(net, **options), to_mpc(net, tmp_path / "a.mat", **options)]
    pp.runopp(net, numba=False)
    for source in (*sources, tmp_path / "a.mat"):
        assert opfcore.solve(source, bound="none").cost == pytest.approx(net.res_cost, rel=2e-5)


@pytest.mark.parametrize("place", ["top", "cell", "workbook", "pickle"])
def test_no_file_runs_code(net, place):
    foreign = {"_module": "this", "_class": "s", "_object": "x"}  # importing it would print
    net.bus["note"] = [json.dumps(foreign) if place == "workbook" else foreign] * 3
    data = {
        "top": lambda: json.dumps(foreign).encode(),
        "cell": lambda: pp.to_json(net).encode(),
        "workbook": lambda: workbook(net),
        "pickle": lambda: pickle.dumps(dict(net)),
    }[place]()
    with pytest.raises(CaseError, match=r"asks to import 'this\.s'|Python pickle"):
        read_case(data, "a.json")
    assert "this" not in sys.modules


def test_without_pandapower_the_message_says_how_to_get_it(net, monkeypatch):
    data = pp.to_json(net).encode()
    monkeypatch.setitem(sys.modules, "pandapower", None)
    with pytest.raises(CaseError, match="pip install pandapower"):
        read_case(data, "a.json")


def test_fuzzed_files(net, rounds=5):
    open_switch(net)
    generator, text = random.Random(4), pp.to_json(net)
    for _ in range(rounds):
        data = json.loads(text)
        stored = data["_object"][generator.choice(["bus", "line", "sgen", "switch", "poly_cost"])]
        table = json.loads(stored["_object"])
        cells = generator.choice([table["index"], table["columns"], *table["data"]])
        cells[generator.randrange(len(cells))] = generator.choice([None, "x", -1, 0, 1e18, [], {}])
        stored["_object"] = json.dumps(table)
        try:
            assert len(network_of(read_case(json.dumps(data).encode(), "a.json")).buses)
        except CaseError as error:
            assert "\n" not in str(error)


def test_a_load_edit_leaves_fixed_generation_alone(net):
    pp.create_sgen(net, 30, 2, 0.3, controllable=False)
    pp.create_storage(net, 20, 0.5, 1, controllable=False)
    pp.create_motor(net, 20, 0.4, 0.8, efficiency_percent=80)
    found = opfcore.info(net)
    assert (found.load_mw, found.fixed_generation_mw) == pytest.approx((6.5, 1.5))
    edited = opfcore.load_case(net, edits="load*1.5")
    net.load["scaling"] = net.motor["scaling"] = 1.5
    assert edited.bus == pytest.approx(opfcore.load_case(net).bus)


def test_elements_have_pandapowers_names(net):
    assert opfcore.load_case(net, edits="rating@LINE 1=3").branch[1, 5] == 3
    assert "transformer" not in opfcore.plots.case_map(net).to_json()
    assert not is_transformer(opfcore.load_case(net)).any()
    net.poly_cost.loc[1, "cp2_eur_per_mw2"] = -1
    with pytest.raises(CaseError, match="At sgen 0: the cost is not convex"):
        opfcore.info(net)


def flexible(net, **cost):
    load = pp.create_load(net, 10, 0, controllable=True, min_p_mw=0, max_p_mw=4, **FREE)
    pp.create_pwl_cost(net, load, "load", **cost)


def local_cost(net):
    return opfcore.solve(net, bound="none").cost


def test_a_bid_in_two_steps_buys_the_first(net):
    """At the slack's bus, power costs 50. Only the first 1.5 MW are worth more."""
    without = local_cost(net)
    flexible(net, points=[[0, 1.5, -70], [1.5, 4, -20]])
    assert local_cost(net) == pytest.approx(without + 1.5 * (50 - 70), abs=1e-3)
    assert "load 1 is over the power drawn" in " ".join(opfcore.info(net).notices)


def test_a_bid_that_is_convex_only_in_the_mirror_is_refused(net):
    flexible(net, points=[[0, 1, -20], [1, 4, -70]])
    with pytest.raises(CaseError, match=r"At load 1: .* falls from -20 to -70"):
        opfcore.load_case(net)


@pytest.mark.parametrize(("sign", "said"), [(1, "count as written"), (-1, "opposite sign")])
def test_a_quadratic_cost_of_storage_works_with_either_sign(net, sign, said):
    """Giving p saves 50 p and costs 20 p^2 + 3, which is least at p = 1.25."""
    without = local_cost(net)
    unit = pp.create_storage(net, 10, 0, 5, controllable=True, min_p_mw=-2, max_p_mw=2, **FREE)
    pp.create_poly_cost(net, unit, "storage", 0, cp0_eur=3 * sign, cp2_eur_per_mw2=20 * sign)
    assert local_cost(net) == pytest.approx(without - 31.25 + 3, abs=1e-3)
    assert said in " ".join(opfcore.info(net).notices)


def test_crossed_limits_are_named_by_their_columns(net):
    pp.create_load(net, 20, 0, controllable=True, min_p_mw=2, max_p_mw=1)
    with pytest.raises(CaseError, match=r"At load 1: .* min_p_mw 2 is above max_p_mw 1"):
        opfcore.load_case(net)


def test_columns_of_none_are_missing_limits(net):
    expected = opfcore.load_case(net)
    net.ext_grid["min_q_mvar"] = net.ext_grid["max_q_mvar"] = net.load["max_p_mw"] = None
    np.testing.assert_allclose(read_case(pp.to_json(net).encode(), "a.json").gen, expected.gen)


@pytest.mark.parametrize(("kind", "vk"), [("Characteristic", 5.5), ("SplineCharacteristic", 5.25)])
def test_an_impedance_follows_its_characteristic(net, kind, vk):
    """The spline through the points is the parabola 6 + x + x^2 / 4, and the tap is at -1."""
    iron_losses(net)
    net.trafo["vk_percent"] = vk
    expected = opfcore.load_case(net)
    getattr(pp.control, kind)(net, np.array([-2, 0, 2]), [5, 6, 9])
    net.trafo = net.trafo.drop(columns="tap_dependency_table", errors="ignore").assign(
        vk_percent=12.0, tap_dependent_impedance=True, vk_percent_characteristic=0
    )
    read = read_case(pp.to_json(net).encode(), "a.json")
    assert read.branch == pytest.approx(expected.branch) and read.left_out == ()


@pytest.mark.parametrize("settings_apart", [False, True])
def test_a_file_of_version_1_is_in_kilowatts(settings_apart):
    def table(**columns):
        return {name: dict(enumerate(cells)) for name, cells in columns.items()}

    on = {"name": [None], "in_service": [True], "type": [None]}
    cable = {"length_km": [2.0], "r_ohm_per_km": [0.2], "x_ohm_per_km": [0.1], "c_nf_per_km": [0.0]}
    settings = {"version": 1.4, "f_hz": 50.0, "sn_kva": 1000.0, "name": "old"}
    stored = {
        "bus": table(name=["A", "B"], vn_kv=[20.0] * 2, type=["b"] * 2, in_service=[True] * 2),
        "ext_grid": table(bus=[0], vm_pu=[1.0], va_degree=[0.0], **on),
        "gen": table(bus=[], p_kw=[], vm_pu=[], in_service=[]),
        "load": table(bus=[1], p_kw=[1500.0], q_kvar=[200.0], scaling=[1.0], **on),
        "sgen": table(bus=[1], p_kw=[-400.0], q_kvar=[0.0], scaling=[1.0], **on),
        "line": table(
            from_bus=[0], to_bus=[1], imax_ka=[0.3], df=[1.0], parallel=[1], **cable, **on
        ),
    } | ({"parameters": {"parameter": settings}} if settings_apart else settings)
    found = opfcore.info(read_case(json.dumps(stored).encode(), "old.json"))
    assert (found.load_mw, found.fixed_generation_mw) == pytest.approx((1.5, 0.4))
    assert found.sum_r == pytest.approx(2 * 0.2 / 20**2)


def test_a_lossy_dc_line_is_written_back_as_runopp_has_it(net):
    dc_line(net)
    net.dcline["loss_percent"] = 15.0
    solved = opfcore.to_pandapower(net, opfcore.solve(net, bound="none"))
    pp.runopp(net, numba=False)
    flows = ["p_from_mw", "p_to_mw"]
    np.testing.assert_allclose(solved.res_dcline[flows], net.res_dcline[flows], atol=1e-3)
    assert solved.dcline.loss_percent[0] == 15


def test_least_losses_go_back_into_the_network(net):
    solved = opfcore.to_pandapower(net, opfcore.solve(net, bound="none", objective="losses"))
    assert solved.res_cost == pytest.approx(solved.res_line.pl_mw.sum(), abs=1e-5)


def test_edits_go_back_into_the_network(net):
    for trait in (iron_losses, storage, piecewise_cost):
        trait(net)
    line(net, 10, 30, g_us_per_km=100)
    edits = "load*1.1, pd@20=0.3, bs@30=0.2, vmax@20=1.04, branch_on@10-30=0, rating@cable*1.2, "
    edits += "x@line 1*2, b@line 1=0, tap@trafo 0*0.99, shift@trafo 0=5, pmax@storage 0=0.5, "
    edits += "cost@diesel*1.1, c1@storage 0=55, gen_on@sgen 1=1"
    case = opfcore.load_case(net, edits=edits)
    found = opfcore.solve(case, bound="none")
    solved = opfcore.to_pandapower(net, found)
    assert solved.load.p_mw.tolist() == pytest.approx([6.6, 2.2, 0.3])
    again = opfcore.load_case(solved)
    assert again.branch == pytest.approx(case.branch)
    assert again.bus[:, 2:6] == pytest.approx(case.bus[:, 2:6], abs=1e-3)  # iron losses, by the tap
    assert local_cost(solved) == pytest.approx(found.cost, rel=1e-4)
