"""The exact checker accepts real proofs, and neither checker accepts a false claim."""

import ast
import copy
import gzip
import json
import math
import random
import shutil
import subprocess
import sys
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import opfcore
from opfcore import exact_check
from opfcore.certificates.proof import tables_of
from opfcore.cli import run
from opfcore.exact_check import ONE, Form, ball, check, turn
from tests.planted import planted
from tests.proofs import test_verify
from tests.proofs.forging import COVERED, covered_network, fuzz, resealed, verdicts

SOURCE = Path(exact_check.__file__)
# In a process of its own, as tracemalloc also counts the threads that other tests leave running.
TRACED_CHECK = """
import json, pathlib, sys, tracemalloc
from opfcore.exact_check import check
tracemalloc.start()
found = check(pathlib.Path(sys.argv[1]))
print(json.dumps([found["reason"], tracemalloc.get_traced_memory()[1]]))
"""
TWO_BUS = opfcore.load_case("two_bus")
SAVED = test_verify.SAVED | {"version": 2, "tables": tables_of(TWO_BUS), "left_out": []}
(_OF_VERIFY,) = test_verify.test_a_forgery_with_a_fresh_checksum_is_refused.pytestmark
FORGERIES = [forge for forge, _ in _OF_VERIFY.args[1]]


@pytest.fixture
def file(tmp_path):
    return tmp_path / "proof.json"


def root(witness):
    node = {"parent": None, "split": None, "cutoff": "inf", "tightened": []}
    return node | {"witness": {"cost_weight": 1.0, "shift": 0.0, "ratings": None} | witness}


def test_it_imports_only_the_standard_library():
    nodes = list(ast.walk(ast.parse(SOURCE.read_text())))
    names = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    assert {name.split(".")[0] for name in names} <= sys.stdlib_module_names


def test_a_copy_runs_on_a_proof_alone(file, tmp_path):
    def verdict():
        command = [sys.executable, "-I", "-S", shutil.copy(SOURCE, tmp_path), file]
        done = subprocess.run(command, capture_output=True, text=True)
        return done.returncode, json.loads(done.stdout)

    found = opfcore.prove("three_bus", gap=1, proof=file)
    status, printed = verdict()
    assert (status, printed["valid"]) == (0, True)
    assert found.bound <= printed["bound"] == pytest.approx(found.bound, rel=1e-6)
    resealed(json.loads(file.read_text()) | {"bound": "inf", "point": None}, file)
    status, printed = verdict()
    assert (status, printed["valid"], printed["bound"]) == (1, False, None)


@pytest.mark.parametrize(
    ("degrees", "cos_squared", "sign"),
    [(0, 1, 1), (30, 0.75, 1), (-45, 0.5, 1), (120, 0.25, -1), (180, 1, -1), (36030, 0.75, 1)],
)
def test_known_cosines_lie_in_their_narrow_balls(degrees, cos_squared, sign):
    found = turn(Fraction(degrees))
    low, high = (Fraction(sign * found.re + side * found.radius, ONE) for side in (-1, 1))
    assert low > 0 and low**2 <= cos_squared <= high**2 and high - low < 1e-40
    assert found.im / ONE == pytest.approx(math.sin(math.radians(degrees % 360)), abs=1e-15)


@pytest.mark.parametrize("seed", range(5))
def test_an_eigenvalue_just_below_zero_is_seen(seed):
    """B B* has rank 4 of 5, and integer entries. Doubles cannot see a shift of 1e-30."""
    chance = np.random.default_rng(seed)
    factor = chance.integers(-9, 9, (5, 4)) + 1j * chance.integers(-9, 9, (5, 4))
    terms = [(i, k, ball(c.real, c.imag)) for (i, k), c in np.ndenumerate(factor @ factor.conj().T)]
    for shift in (-1e-30, 1e-30):
        form = Form(terms + [(i, i, ball(shift)) for i in range(5)])
        assert form.is_never_negative() == (shift > 0)


def value_at(v, form):
    products = {(i, k): v[i] * v[k].conjugate() for i, k in form.entries}
    parts = {(i, k): w.real if i <= k else w.imag for (i, k), w in products.items()}
    return sum(c / ONE * parts[place] for place, c in form.entries.items())


def box_around(v, network, chance):
    """Return a random box that holds these voltages, often on its edge."""
    values = {("voltage", i): abs(voltage) for i, voltage in enumerate(v)}
    for kind in "flow", "injection":
        half = network.count(kind) // 2
        for place in range(2 * half):
            flow = network.flow(kind, place % half)
            w = value_at(v, flow.w)
            values[kind, place] = value_at(v, flow.power[place // half]) / w if w else 7.0
    for place, branch in enumerate(network.branches):
        across, centre = v[branch.ends[0].bus] * v[branch.ends[1].bus].conj(), branch.angles.centre
        values["angle", place] = centre + math.remainder(np.angle(across) - centre, math.tau)
    box = {}
    for (kind, place), value in values.items():
        for side, sign in ("lower", -1), ("upper", 1):
            limit = float(value + sign * chance.choice([0, 0.1, 2 * chance.random()]))
            if chance.random() < 0.8 and (kind != "voltage" or limit >= 0):
                box[kind, place, side] = limit
    return box


@pytest.mark.parametrize("seed", range(40))
def test_no_row_or_implied_limit_cuts_off_a_planted_point(seed):
    known = covered_network(seed)
    network, v = exact_check.Network(tables_of(known.case)), known.point.voltage
    duality = exact_check.Duality(network)
    for box in {}, box_around(v, network, random.Random(seed)):
        rows = exact_check.recipes_of(network, box)
        for row in (duality.row(rows, name, at) for name in rows for at in range(len(rows[name]))):
            value = value_at(v, row.form)
            if row.square:
                value -= (known.point.dispatch[row.square[0]] - row.square[1]) ** 2
            assert row.lower is None or row.lower / ONE <= value + 1e-9
            assert row.upper is None or row.upper / ONE >= value - 1e-9
    assert all(value_at(v, norm) <= most for norm, most in duality.norms)
    for (low, high), output in zip(duality.ranges, known.point.dispatch, strict=True):
        assert low - 1e-9 <= output <= high + 1e-9


@pytest.mark.parametrize(("seed", "feature"), list(enumerate(COVERED)))
def test_with_each_feature_both_accept_a_proof_and_no_false_claim(seed, feature, file):
    others = [name for name in COVERED if name != "missing_limits"]
    known = planted(seed, [feature, *random.Random(seed).sample(others, 3)])
    found = opfcore.prove(known.case, gap=2, time_limit=60, start=known.point, proof=file)
    assert opfcore.verify(known.case, file, exact=True).valid
    assert found.bound <= check(file)["bound"] == pytest.approx(found.bound, rel=1e-6, abs=1e-6)
    fuzz(known.case, file.read_text(), found.cost, seed, 8, file)


def test_no_forgery_of_a_tree_with_limits_and_splits_makes_a_false_claim(file):
    cost = opfcore.verify(TWO_BUS, test_verify.FILE).cost
    counts = fuzz(TWO_BUS, test_verify.FILE.read_text(), cost, 0, 100, file)
    assert counts[True, False, False] > 60 and counts[False, True, True] > 0


@pytest.mark.parametrize("forge", FORGERIES)
@pytest.mark.parametrize("with_point", [True, False])
def test_it_refuses_the_forgeries_that_the_first_checker_refuses(forge, with_point, file):
    content = copy.deepcopy(SAVED)
    forge(content)
    if not with_point and content["point"] == SAVED["point"]:
        content["point"] = None
    found = check(resealed(content, file))
    assert (found["valid"], found["bound"], found["covered"]) == (False, None, True)


def test_opposed_multipliers_cannot_hide_the_slope_of_an_unlimited_output(file):
    """One bus takes 50 MW from units that cost p^2 / 10 and p^2, so the optimum is 2500 / 11.

    The first unit's two curves pin q = p / 2. In doubles, 1e30 on both swallows its price.
    """
    bus = np.array([[1.0, 3, 50, 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9]])
    gen = np.zeros((2, 21))
    gen[:, :10] = 1, 0, 0, np.inf, -np.inf, 1, 100, 1, np.inf, -np.inf
    gen[0, 10:16] = 0, 80, 0, 0, 40, 40
    gencost = np.array([[2.0, 0, 0, 3, 0.1, 0, 0], [2, 0, 0, 3, 1, 0, 0]])
    case = opfcore.Case("pinned_curve", 100.0, bus, gen, np.zeros((0, 13)), gencost)
    assert opfcore.prove(case, proof=file).cost == pytest.approx(2500 / 11)
    forged = root({"multipliers": {"active_balance": [1e4], "rules": [1e30, 1e30]}})
    # Without the first unit's term, the bound would be 5000 - 2500.
    content = json.loads(file.read_text()) | {"bound": 2400.0, "point": None, "parts": [forged]}
    assert verdicts(case, resealed(content, file)) == (False, False)


def star(leaves):
    """Return a proof on one bus with a generator, and many around it that take 1 MW each."""
    bus = [[k + 1, 1, min(k, 1), 0, 0, 0, 1, 1, 0, 230, 1, 1.1, 0.9] for k in range(leaves + 1)]
    gen = [[1, 0, 0, 9999, -9999, 1, 100, 1, 9999, 0] + [0] * 11]
    branch = [[1, k + 2, 0.01, 0.1, 0, 0, 0, 0, 0, 0, 1, -360, 360] for k in range(leaves)]
    tables = SAVED["tables"] | {"bus": bus, "gen": gen, "branch": branch, "gencost": None}
    return SAVED | {"version": 3, "tables": tables, "point": None}


def test_a_bus_without_vmax_needs_no_shift_if_the_form_is_definite(file):
    """At the price of 100, the Lagrangian is 1 + 100 losses + (|v_1|^2 - 1.21) / 100."""
    content = star(1)
    content["tables"]["bus"][1][11] = "inf"
    multipliers = {"active_balance": [100.0, 100.0], "voltage": {"values": [0.01]}}
    content |= {"bound": 0.98, "parts": [root({"multipliers": multipliers})]}
    assert check(resealed(content, file))["bound"] == pytest.approx(1 - 0.0121)


def test_of_two_unlimited_outputs_the_one_without_implied_limits_sets_the_price(file):
    """The second generator's curve limits its p. Its marginal cost is 1e-30 off the first's."""
    content = star(1)
    content["tables"]["bus"][1][11] = "inf"
    free = [1, 0, 0, 50, -50, 1, 100, 1, "inf", "-inf"]
    content["tables"]["gen"] = [free + [0] * 11, free + [0, 80, 0, 0, 40, 40] + [0] * 5]
    multipliers = {"active_balance": [100.0, 100.0], "voltage": [0.01, 0.0], "rules": [0.0, 1e-30]}
    content |= {"bound": 0.98, "parts": [root({"multipliers": multipliers})]}
    assert check(resealed(content, file))["bound"] == pytest.approx(1 - 0.0121)


def test_the_cut_of_a_bus_with_very_many_neighbours_is_not_built(file):
    parts = [root({"multipliers": {"injection_cut": {"values": [1.0]}}})]
    found = check(resealed(star(720) | {"bound": 0.0, "parts": parts}, file))
    assert not found["covered"] and "so many neighbours" in found["reason"]


def test_it_confirms_infeasibility_and_losses(file):
    heavy = opfcore.load_case("case9", edits="load*3")
    opfcore.prove(heavy, proof=file)
    assert opfcore.verify(heavy, file, exact=True).infeasible
    assert (check(file)["infeasible"], check(file)["bound"]) == (True, None)
    found = opfcore.prove(opfcore.load_case("case9", objective="losses"), gap=1, proof=file)
    assert opfcore.verify("case9", file, exact=True, objective="losses").valid
    assert check(file)["bound"] == pytest.approx(found.bound, rel=1e-6)


def test_it_names_what_is_left_out(file):
    case = replace(planted(3, ["dc_lines"]).case, dc_lines=False)
    opfcore.prove(case, gap=5, proof=file)
    assert "DC line" in " ".join(check(file)["left_out"])


def test_format_1_takes_its_tables_from_the_case(capsys):
    assert "format 1" in check(test_verify.FILE)["reason"]
    assert run(["verify", "two_bus", str(test_verify.FILE), "--exact", "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed["valid"] and "exact checker confirms" in printed["message"]


def test_the_tables_in_a_proof_must_be_those_of_the_case(file):
    other = tables_of(opfcore.load_case("two_bus", edits="load*1.01"))
    assert check(resealed(SAVED, file), tables_of(TWO_BUS))["valid"]
    assert "another case" in check(file, other)["reason"]


def test_a_changed_file_is_refused(file):
    file.write_text(resealed(SAVED, file).read_text().replace("two_bus", "one_bus"))
    assert check(file)["reason"] == "The file was changed."


def test_zero_impedance_is_refused_by_name(file):
    case = opfcore.load_case("case9", edits="x@1=1e-8")
    opfcore.prove(case, gap=1, proof=file)
    found = opfcore.verify(case, file, exact=True)
    assert verdicts(case, file) == (True, False) and (found.valid, found.bound) == (False, None)
    assert "does not cover zero-impedance branches" in found.message


@pytest.mark.parametrize(
    ("place", "value", "words"),
    [
        (["load_factor"], 2, "'load_factor'"),
        (["version"], 4, "format 4"),
        (["version"], True, "format True"),
        (["tables", "storage"], [], "'storage'"),
        (["parts", 1, "note"], "", "'note'"),
        (["parts", 4, "tightened", 0, "multipliers", "new_cut"], [1.0], "'new_cut'"),
        (["parts", 4, "tightened", 0, "cost_weight"], -1e-9, "negative weight"),
        (["parts", 4, "tightened", 0, "shift"], 2**53 + 1, "finite double"),
        (["parts", 2, "split"], {"voltage": 0, "side": "upper", "limit": 1.0}, "Format 2 has no"),
        (["parts", 2, "split", "voltage"], 0, "the key 'voltage'"),
        (["parts", 2, "parent"], True, "no earlier node"),
        (["parts", 2, "parent"], 2, "no earlier node"),
        (["parts", 2, "split", "flow"], False, "no flow"),
        (["parts", 0, "split"], {"flow": 0, "side": "lower", "limit": 0.0}, "root"),
        (["bound"], "-inf", "claims nothing"),
        (["bound"], "nan", "finite double"),
        (["tables", "base_mva"], -100.0, "not positive"),
        (["tables", "bus", 1, 0], 1.0, "repeated"),
        (["tables", "branch", 0, 1], 7.0, "Unknown bus"),
        (["tables", "gen", 0, 9], "inf", "No value"),
        (["tables", "gencost", 0], [2, 0, 0, 3, -0.1, 1, 0], "not a convex quadratic"),
        (["tables", "gencost", 0], [2, 0, 0, 4, 1, 0, 1, 0], "not a convex quadratic"),
        (["tables", "gencost", 0], [1, 0, 0, 3, 0, 0, 1, 9, 2, 10], "not convex"),
    ],
)
def test_what_is_unknown_or_malformed_is_named(place, value, words, file):
    holder = content = copy.deepcopy(SAVED)
    for key in place[:-1]:
        holder = holder[key]
    holder[place[-1]] = value
    found = check(resealed(content, file))
    assert not found["valid"] and words in found["reason"]


def test_a_value_of_any_kind_in_any_place_gives_a_verdict(file):
    chance, text = random.Random(0), json.dumps(SAVED)
    for _ in range(200):
        holder = content = json.loads(text)
        key = chance.choice(["parts", "tables", "tables", "point", "bound", "left_out"])
        while isinstance(inner := holder[key], dict | list) and inner and chance.random() < 0.9:
            keys = list(inner) if isinstance(inner, dict) else range(len(inner))
            holder, key = inner, chance.choice(keys)
        holder[key] = chance.choice(
            [None, "nan", "inf", "-inf", 0, -1, 10**400, 1e308, 5e-324, [], {}, [[1]], True]
        )
        found = check(resealed(content, file))
        assert found["valid"] == (found["reason"] is None)


@pytest.mark.parametrize(
    "piece",
    [b"[],", b"{},", b"0.5,", b" ", b"["],
    ids=["lists", "objects", "numbers", "air", "deep"],
)
def test_a_zip_bomb_is_refused_in_little_memory(piece, file):
    file.write_bytes(gzip.compress(b"[") + 200 * gzip.compress(piece * 10**6))
    printed = subprocess.check_output([sys.executable, "-c", TRACED_CHECK, file])
    reason, peak = json.loads(printed)
    assert "too" in reason and peak < 50e6


def test_a_tree_with_a_bare_leaf_is_refused_before_any_arithmetic(file):
    chain = [root({"multipliers": {}}) | {"parent": k, "witness": None} for k in range(-1, 3000)]
    chain[0]["parent"], steps = None, []
    found = check(resealed(SAVED | {"parts": chain}, file), progress=lambda *at: steps.append(at))
    assert not found["valid"] and not steps
