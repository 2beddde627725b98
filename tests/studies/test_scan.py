"""Scans: every verdict against PYPOWER, and the same rows however a scan is run."""

import csv
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pypower.api import ppoption, runopf

import opfcore
from opfcore.algorithms.proving.decide import decide
from opfcore.algorithms.scan import scenarios
from opfcore.certificates.dual_bound import checked_bound
from opfcore.certificates.load_planes import LoadPlanes
from opfcore.cli.group import dispatch
from opfcore.executors.interface import InProcess, Lost
from opfcore.formulation.opf import formulate
from opfcore.io.demand import scale_demand
from opfcore.network.build import network_of
from opfcore.relaxation.solve import solve_relaxation
from tests.planted import planted


@pytest.fixture
def one_block(monkeypatch):
    """A short scan then shares its work as a long one does."""
    monkeypatch.setattr(scenarios, "_FEWEST_BLOCKS", 1)


def by_pypower(case):
    tables = {name: getattr(case, name).copy() for name in ("bus", "gen", "branch", "gencost")}
    data = {"version": "2", "baseMVA": case.base_mva, **tables}
    found = runopf(data, ppoption(VERBOSE=0, OUT_ALL=0, PDIPM_MAX_IT=40))
    return found["f"] if found["success"] else None


def assert_agrees(row, case):
    if (cost := by_pypower(case)) is not None:
        assert row.verdict == "feasible"
        assert row.bound <= row.cost <= cost * (1 + 1e-5)
    return cost


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["nesta_case5_pjm", "case9mod"])
def test_no_level_that_pypower_solves_is_infeasible_or_dearer(name, one_block):
    rows = opfcore.scan(name, loads="0.9:2.1:4").rows
    costs = [assert_agrees(row, opfcore.load_case(name, edits=row.edits)) for row in rows]
    assert any(costs)
    assert "undecided" not in [row.verdict for row in rows]


@pytest.mark.filterwarnings("ignore")
def test_outages_agree_with_pypower_and_name_what_is_cut_off():
    case = opfcore.load_case("case9", edits="branch_on@3=0")  # bus 5 then hangs on branch 2
    rows = opfcore.scan(case, outages="all").rows
    assert [row.edits for row in rows[:3]] == ["branch_on@1=0", "branch_on@2=0", "branch_on@4=0"]
    assert rows[-1].scenario == "generator 3 at bus 3"
    assert (rows[1].verdict, rows[1].cut_off_mw, rows[1].cost) == ("islanded", 90.0, None)
    assert "90 MW" in rows[1].message
    for row in rows[-2:]:
        assert assert_agrees(row, opfcore.load_case(case, edits=row.edits))


def test_the_last_generators_outage_cuts_off_all_load():
    (row,) = opfcore.scan("case33bw", outages="generators").rows
    assert (row.verdict, row.cut_off_mw) == ("islanded", pytest.approx(3.715))


def test_random_loads_agree_with_ipopt_and_with_the_bound_of_each_row(one_block):
    pytest.importorskip("casadi")
    from benchmarks.ipopt import solve_loads_with_ipopt

    case = opfcore.load_case("nesta_case5_pjm")
    network, factors = network_of(case), np.random.default_rng(0).uniform(0.9, 1.1, (4, 5))
    rows = opfcore.scan(case, profile=pd.DataFrame(factors, columns=range(1, 6))).rows
    points, _ = solve_loads_with_ipopt(network, factors * network.buses.load)
    for row, point, factor in zip(rows, points, factors, strict=True):
        assert row.cost == pytest.approx(network.cost(point.dispatch), rel=1e-6)
        own = opfcore.bound(scale_demand(case, factor), cuts=True).bound
        assert own - 1e-4 * row.cost <= row.bound <= own * (1 + 1e-6)


def test_a_level_between_two_solves_keeps_nearly_its_own_bound(one_block):
    for row in opfcore.scan("nesta_case5_pjm", loads="0.8:1.2:41").rows[3::8]:
        own = opfcore.bound("nesta_case5_pjm", cuts=True, edits=row.edits).bound
        assert own - 1e-4 * row.cost <= row.bound <= own * (1 + 1e-6)


@pytest.mark.parametrize("edits", ["", "pmax=1e6"])
def test_a_plane_is_never_above_the_check_of_the_load_itself(edits):
    case = opfcore.load_case("case9", edits=edits)
    formulation = formulate(network_of(case))
    multipliers = solve_relaxation(formulation, "sdp", formulation.cost).multipliers
    factors = np.random.default_rng(0).uniform(0.2, 2, (5, 9))
    networks = [network_of(scale_demand(case, factor)) for factor in factors]
    plane = LoadPlanes(formulation, np.array([each.buses.load for each in networks]))
    own = np.array([checked_bound(formulate(each), multipliers).value for each in networks])
    assert plane.bounds(multipliers) == pytest.approx(own, rel=1e-9)
    assert not plane.excluded(multipliers).any()


def test_one_certificate_excludes_the_levels_beyond_it(one_block):
    rows = opfcore.scan("case30", loads=[1.3, 1.0, 1.2, 1.25], bound="none").rows
    assert [row.verdict for row in rows] == ["infeasible", "feasible", "infeasible", "infeasible"]
    assert rows[0].reasons[0].code == "infeasible_like_neighbour"
    assert rows[1].bound is None


@pytest.mark.parametrize("seed", [0, 2, 3, 4])
def test_a_planted_point_is_never_ruled_out_or_undercut_by_a_bound(seed, one_block, monkeypatch):
    monkeypatch.setattr("opfcore.algorithms.proving.decide._MOST_SOLVES", 1)
    known = planted(seed)
    row = opfcore.scan(known.case, loads=[1.0, 1.0]).rows[1]
    assert row.verdict != "infeasible"
    assert row.bound is None or row.bound <= known.cost + 1e-6 * max(abs(known.cost), 1)


def test_fixed_generation_is_not_scaled_and_admittance_demand_is(one_block):
    case = opfcore.load_case("case9")
    for column in (0, 2):
        parts, bus = np.zeros((9, 4)), case.bus.copy()
        parts[4, column] = 10.0
        bus[4, 4] += parts[4, 2]
        mixed = replace(case, bus=bus, load_parts=parts)
        row = opfcore.scan(mixed, loads=[1.0, 1.5]).rows[1]
        assert row.load_mw == pytest.approx(1.5 * 325)
        assert row.cost == pytest.approx(opfcore.solve(mixed, edits="load*1.5").cost, rel=1e-6)


def test_what_is_asked_for_equals_what_the_other_studies_give():
    options = {"cone_gaps": True, "thresholds": True, "points": True}
    (row,) = opfcore.scan("nesta_case5_pjm", loads=[1], **options).rows
    solved = opfcore.solve("nesta_case5_pjm")
    assert row.cone_gaps["socp"] == pytest.approx(14.54, abs=0.01)  # the paper's Table II
    assert row.thresholds["socp"] == pytest.approx(1257, abs=1)
    for name in ("vm", "va_deg", "price_per_mwh"):
        assert row.point[name] == pytest.approx([getattr(b, name) for b in solved.buses], abs=1e-3)
    assert len(row.binding) == len(solved.binding)
    assert "max flow of branch 6 (4-5)" in row.binding


def test_a_killed_scan_resumes_to_the_same_rows(tmp_path):
    output, journal = tmp_path / "rows.csv", tmp_path / "rows.csv.jsonl"
    asked = {"loads": "0.5:2.6:24", "output": output, "points": True}
    whole = opfcore.scan("case9", **asked)
    table, lines = output.read_bytes(), journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(b"".join(lines[:10]) + lines[10][:40])  # within a block, and a line
    output.unlink()
    resumed = opfcore.scan("case9", **asked)
    assert (resumed.resumed, resumed.rows) == (9, whole.rows)
    assert output.read_bytes() == table
    assert len(journal.read_bytes().splitlines()) == 24
    assert opfcore.scan("case9", **asked, edits="rating@1=100").resumed == 0


def test_workers_give_the_same_rows():
    asked = {"loads": "0.5:2.6:16"}
    assert opfcore.scan("case9", **asked, workers=2).rows == opfcore.scan("case9", **asked).rows


def test_a_lost_block_is_undecided_and_tried_again(tmp_path, monkeypatch):
    asked = {"loads": [1.0], "output": tmp_path / "rows.jsonl"}
    with monkeypatch.context() as patch:
        patch.setattr(InProcess, "run", lambda _, job, tasks: ((task, Lost()) for task in tasks))
        assert opfcore.scan("case9", **asked).rows[0].verdict == "undecided"
    assert opfcore.scan("case9", **asked).rows[0].verdict == "feasible"


def test_csv_and_parquet_hold_the_same_points_and_keep_text_as_text(tmp_path):
    profile = pd.Series([1.0, 9.0], ["=1+1", "b"])
    for name in ("rows.csv", "rows.parquet"):
        found = opfcore.scan("case9", profile=profile, points=True, output=tmp_path / name)
    assert found.rows[0].point is None
    text, binary = pd.read_csv(tmp_path / "rows.csv"), pd.read_parquet(tmp_path / "rows.parquet")
    assert (text.scenario[0], binary.scenario[0]) == ("'=1+1", "=1+1")
    for column in ("cost", "pd_mw@5", "vm@9", "pg_mw@2", "price_per_mwh@1"):
        assert text[column].to_numpy() == pytest.approx(binary[column].to_numpy(), nan_ok=True)
    assert binary["pd_mw@5"].tolist() == [90, 810]
    assert binary["pg_mw@2"][0] == pytest.approx(134.32, abs=0.01)  # MATPOWER's runopf
    opfcore.export("case9", found, tmp_path / "rows.json")
    assert json.loads((tmp_path / "rows.json").read_text())["settings"]["profile"] == "given"


def test_the_command_prints_rows_in_the_order_asked_for(capsys, tmp_path):
    output = tmp_path / "rows.csv"
    flags = ["--loads", "3:1:2", "--objective", "losses", "--output", str(output), "--json"]
    assert dispatch(["scan", "case9", *flags]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    assert [row["verdict"] for row in rows] == ["infeasible", "feasible"]
    assert rows[1]["cost"] == pytest.approx(opfcore.solve("case9", objective="losses").cost, 1e-5)
    assert next(csv.DictReader(output.open(encoding="utf-8-sig")))["objective"] == "losses"


@pytest.mark.parametrize(
    ("asked", "cause"),
    [
        ({}, "exactly one of"),
        ({"loads": [1], "outages": "all"}, "exactly one of"),
        ({"loads": "1:2"}, "FROM:TO:COUNT"),
        ({"loads": "1:nan:3"}, "FROM:TO:COUNT"),
        ({"loads": [1, -1]}, "not -1"),
        ({"loads": []}, "at least one"),
        ({"outages": "buses"}, "outages"),
        ({"profile": [1, 2]}, "as `loads`"),
        ({"profile": "no such.csv"}, "cannot be read"),
        ({"loads": [1], "output": "rows.txt"}, r"\.parquet"),
    ],
)
def test_bad_input_is_named(asked, cause):
    with pytest.raises(opfcore.OpfError, match=cause):
        opfcore.scan("case9", **asked)


def test_solve_decides_an_outage_that_the_relaxation_leaves_open():
    case = opfcore.load_case("pglib_opf_case39_epri", edits="branch_on@39=0")
    assert opfcore.bound(case).status == "optimal"
    found = opfcore.solve(case, bound="none")
    assert (found.verdict, found.cost) == ("infeasible", None)
    codes = [note.code for note in found.reasons]
    assert "infeasible_by_search" in codes
    assert "starts_tried" not in codes


def test_a_search_ends_with_its_budget(monkeypatch):
    monkeypatch.setattr("opfcore.algorithms.proving.decide._MOST_SOLVES", 1)
    case = opfcore.load_case("pglib_opf_case39_epri", edits="branch_on@34=0")
    found = decide(case, lambda: False, print)
    assert (found.point, found.infeasible, found.reason.code) == (None, False, "search_undecided")


@pytest.mark.parametrize("name", ["case9", "case30"])
def test_solve_without_a_bound_tries_no_more_starts_than_with_one(name):
    def starts(bound):
        steps = []
        opfcore.solve(name, bound=bound, on_progress=steps.append)
        return sum(step.startswith("Trying") for step in steps)

    assert starts("none") <= starts("auto")
