"""Loops, MATPOWER's functions on cases, and display commands."""

import contextlib
import random

import pytest

import opfcore
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.load import load_case, read_case
from opfcore.io.matlab import interpreter
from opfcore.io.matlab.interpreter import run
from opfcore.io.write import case_text
from tests.io.samples import sample

DC_LINE = "mpc.dcline = [10 20 1 0 0 0 0 1 1 0 30 -10 10 -10 10 0.2 0.02];"
FLEXIBLE = """mpc.gen(3, :) = [20 -10 -5 0 -5 1 100 1 0 -10];
mpc.gencost(3, :) = [2 0 0 3 4 30 6];"""


@pytest.mark.parametrize(
    ("program", "x"),
    [
        ("for k = 1:4, x = x + k; end", 10),
        ("for (k = [1 2; 3 4]) x = x + k(2); endfor", 7),
        ("for k = [], x = 1; end", 0),
        ("while x < 5\n x = x + 2;\nend", 6),
        ("for k = 1:9, if k == 2, continue, elseif k > 3, break, end, x = x + k; end", 4),
        ("for j = 1:3, for k = 1:3, if k > j, break; end; x = x + 1; end; end", 6),
        ("while true, for k = 1:3, x = k; return; end; end", 1),
        ("v = 1:3; for k = v, v(3) = 9; x = k; end", 3),
        ("format long\nclose all; warning off, clc, disp 'a, b'\nx = 2; display(x)", 2),
        ("y = 1; clear y; y(2) = 3; x = sum(y);", 3),
        ("format = 2; more = format -1; x = more;", 1),
        ("x = strcmp([sprintf('B%02d', 7) num2str(1.5)], 'B071.5');", 1),
    ],
)
def test_statements(program, x):
    assert run(f"x = 0; {program}")["x"].item() == x


@pytest.mark.parametrize(
    ("program", "problem"),
    [
        ("while true, end", "more than 1,000 steps"),
        ("for j = 1:99, for k = 1:99, end, end", "more than 1,000 steps"),
        ("break", "outside a loop"),
        ("for k = 1:3\n x = 1;", "this 'for' has no 'end'"),
    ],
)
def test_faulty_loops(monkeypatch, program, problem):
    monkeypatch.setattr(interpreter, "MAX_STEPS", 1000)
    with pytest.raises(CaseError, match=f"Line 1: .*{problem}"):
        run(program)


@pytest.mark.parametrize("call", ["loadcase('case9')", "loadcase('case9.m')", "case9", "case9()"])
def test_a_file_may_start_from_a_catalog_case(call):
    case = read_case(f"function mpc = a\nmpc = {call};\nmpc.bus(5, 3) = 110;".encode(), "a.m")
    assert case.bus[:, col.PD].sum() == 335 and load_case("case9").bus[:, col.PD].sum() == 315
    assert "the catalog's case9" in case.notices[0]


def test_a_file_reaches_no_other_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "other.m").write_text(case_text(sample()), "utf-8")
    for call in ("loadcase('other')", f"loadcase('{tmp_path / 'other.m'}')", "other"):
        with pytest.raises(CaseError, match=r"another file|neither a variable"):
            read_case(f"mpc = {call};".encode(), "a.m")


@pytest.mark.parametrize(
    ("statement", "pd", "qd", "flexible"),
    [
        ("mpc = scale_load(2, mpc);", [80, 240], [-20, 70], -20),
        ("mpc.bus = scale_load(2, mpc.bus);", [80, 240], [-20, 70], -10),
        ("mpc = scale_load([2 3], mpc, [0 1 2], struct('pq', 'P'));", [80, 360], [-10, 35], -30),
        ("mpc = scale_load(85, mpc, [], struct('scale', 'QUANTITY'));", [20, 60], [-5, 17.5], -5),
        ("mpc = scale_load(2, mpc, [], struct('which', 'FIXED'));", [80, 240], [-20, 70], -10),
    ],
)
def test_scale_load(statement, pd, qd, flexible):
    case = sample(FLEXIBLE + statement)
    assert case.bus[1:, [col.PD, col.QD]].T.tolist() == [pd, qd]
    factor = flexible / -10
    assert case.gen[2, col.PMIN] == flexible
    assert case.gencost[2, col.COST :] == pytest.approx([4 / factor, 30, 6 * factor])


def test_dc_lines_that_are_off_are_left_out_beside_feasible():
    on, off = sample(f"{DC_LINE} mpc = toggle_dcline(mpc, 'on');"), sample(DC_LINE)
    assert on.fingerprint == sample(DC_LINE, dc_lines=True).fingerprint
    assert read_case(case_text(on).encode(), "a.m").dc_lines
    assert opfcore.info(on).left_out == ()
    assert opfcore.solve(off, bound="none").left_out == ("DC lines",)


@pytest.mark.filterwarnings("error")
def test_fuzzed_calls_and_loops(monkeypatch, rounds=300):
    monkeypatch.setattr(interpreter, "MAX_STEPS", 100)
    generator = random.Random(6)
    atoms = ["mpc", "mpc", "mpc.bus", "mpc.gen", "2", "NaN", "0", "[]", "{1}", "'on'", "[0 1 2]"]
    atoms += ["struct('scale', 'Q')", "struct('cost', {})", "struct('bus', 'x')", "'case9'", "true"]
    forms = ["mpc = scale_load({});", "x = loadcase({});", "mpc = toggle_dcline({});"]
    forms += ["for k = [{}], mpc.bus(1) = k; end", "while [{}], end", "x = sprintf('%d', {});"]
    finished = 0
    for _ in range(rounds):
        arguments = ", ".join(generator.choices(atoms, k=generator.randint(1, 4)))
        with contextlib.suppress(CaseError):
            finished += bool(sample(FLEXIBLE + generator.choice(forms).format(arguments)))
    assert 0 < finished < rounds
