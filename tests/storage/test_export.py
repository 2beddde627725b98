import csv
import io
import json
import os
from dataclasses import replace

import numpy as np
import pytest
from matpowercaseframes import CaseFrames
from pypower.api import ppoption, runpf

import opfcore
from opfcore.io import columns as col
from opfcore.io.records import csv_bytes, json_text
from opfcore.storage.exports.results import export_bytes
from opfcore.storage.exports.solved_case import solved_case


@pytest.fixture(scope="module")
def case9():
    names = ("=1+1", "<b>x</b>", " @sum", "-1", 'Zürich, "Nord"', *"abcd")
    case = replace(opfcore.load_case("case9"), bus_names=names)
    return case, opfcore.solve(case)


def read_csv(data):
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"))))


def with_outages():
    case = opfcore.load_case("case14")
    gen, branch = case.gen.copy(), case.branch.copy()
    gen[3, col.GEN_STATUS] = branch[5, col.BR_STATUS] = 0
    return replace(case, gen=gen, branch=branch)


@pytest.mark.parametrize(
    "source", ["case30", "case118", with_outages()], ids=["30", "118", "outages"]
)
def test_pypower_confirms_an_exported_case(source, tmp_path):
    path = tmp_path / "solved.m"
    opfcore.export(source, opfcore.solve(source, bound="none"), path)
    assert path.read_text().startswith("function mpc = solved\n")
    frames = CaseFrames(str(path))
    saved = {key: getattr(frames, key).to_numpy(float) for key in ("bus", "gen", "branch")}
    flat = saved["bus"].copy()
    flat[flat[:, col.BUS_TYPE] == col.PQ, col.VM] = 1
    flat[:, col.VA] = flat[flat[:, col.BUS_TYPE] == col.REF, col.VA]
    flow, converged = runpf(
        {"version": "2", "baseMVA": frames.baseMVA, **saved, "bus": flat},
        ppoption(VERBOSE=0, OUT_ALL=0),
    )
    assert converged
    for table, columns in {
        "bus": [col.VM, col.VA],
        "gen": [col.PG, col.QG],
        "branch": [col.PF, col.QF, col.PT, col.QT],
    }.items():
        np.testing.assert_allclose(flow[table][:, columns], saved[table][:, columns], atol=1e-4)


def test_a_solved_case_with_dc_lines_is_a_feasible_start():
    from opfcore.network.build import network_of
    from opfcore.network.feasibility import max_violation

    line = [[4, 8, 1, 0, 0, 0, 0, 1, 1, 5, 30, -10, 10, -10, 10, 1, 0.01]]
    case = replace(opfcore.load_case("case9"), dcline=np.array(line), dc_lines=True)
    solved = solved_case(case, opfcore.solve(case, bound="none"))
    sent, received = solved.dcline[0, [col.DC_PF, col.DC_PT]]
    assert sent > 4.99 and received == pytest.approx(0.99 * sent - 1)
    network = network_of(solved)
    assert max_violation(network, network.file_point) < 1e-6


def test_csv_is_one_table_in_which_names_stay_text(case9):
    rows = read_csv(export_bytes(*case9, "csv"))
    elements = [row["element"] for row in rows]
    tables = ["summary"] + ["bus"] * 9 + ["generator"] * 3 + ["branch"] * 9
    assert elements == tables + ["limit"] * len(case9[1].binding)
    assert float(rows[len(tables)]["shadow_price"]) == case9[1].binding[0].shadow_price
    names = [row["name"] for row in rows[1:6]]
    assert names == ["'=1+1", "<b>x</b>", "' @sum", "'-1", 'Zürich, "Nord"']
    assert float(rows[0]["cost"]) == pytest.approx(5296.69, abs=0.01)
    assert min(float(row["va_deg"]) for row in rows[1:10]) < 0


def test_headings_are_safe_too():
    assert read_csv(csv_bytes([{"=a": -1.5, "b": np.nan}])) == [{"'=a": "-1.5", "b": ""}]


def test_json_is_strict():
    values = {"a": np.array([1.0, np.nan]), "b": -np.inf, "c": np.bool_(True), "d": np.int64(2)}
    assert json.loads(json_text(values)) == {"a": [1, None], "b": None, "c": True, "d": 2}


def test_only_a_solution_of_this_case_becomes_a_solved_case(case9, tmp_path):
    case, solution = case9
    for other in ("case14", replace(case, base_mva=90.0)):
        with pytest.raises(opfcore.OpfError, match="another case"):
            opfcore.export(other, solution, tmp_path / "a.m")
    with pytest.raises(opfcore.OpfError, match="not a feasible point"):
        opfcore.export(case, replace(solution, feasible=False), tmp_path / "a.m")
    assert not list(tmp_path.iterdir())


def test_a_write_that_fails_leaves_the_earlier_file(case9, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "result.json"
    path.write_text("earlier")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(opfcore.OpfError, match="No space left"):
        opfcore.export(*case9, path)
    assert list(tmp_path.iterdir()) == [path] and path.read_text() == "earlier"
