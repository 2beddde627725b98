"""A new model is one file and one record: follow docs/architecture.md in a copy of the project."""

import ast
import json
import os
import shutil
import subprocess
import sys
from typing import get_args

from opfcore.models import CONES, MODELS, BoundingModel, Can, ConeName, cones_from, models_that
from opfcore.paths import ROOT

RECORDS = """_RECORDS = (
    Model(name="copper", label="Copper plate",
          can=Can.BOUND, time=Growth(0.1, 1.0)),
    Model(name="twin", label="Twin",
          can=Can.CONE, time=Growth(1.0, 1.0), strength=15, semidefinite=True),
"""
COPPER = """
import numpy as np
from opfcore.notes import note
from opfcore.relaxation.solution import Relaxed
from opfcore.formulation.rows import Multipliers
from opfcore.solvers.status import Status

def relax(formulation, objective, solver):
    prices = {"active_balance": np.full(len(formulation.network.buses), 2000.0)}
    ending = note("solver_ended", solver="Copper", word="a guess")
    return Relaxed(Status.OPTIMAL, ending, multipliers=Multipliers(prices))

def caveats(network):
    return ()
"""
TWIN = "from opfcore.relaxation.cones.socp import decomposition, dual_test_matrix, lift"


def test_new_models_appear_and_break_no_page_or_lesson(tmp_path):
    for folder in ("opfcore", "pages", "assets", "cases"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "app.py", tmp_path)
    registry = tmp_path / "opfcore" / "models.py"
    registry.write_text(registry.read_text().replace("_RECORDS = (\n", RECORDS))
    (tmp_path / "opfcore" / "relaxation" / "copper.py").write_text(COPPER)
    (tmp_path / "opfcore" / "relaxation" / "cones" / "twin.py").write_text(TWIN)

    visit = shutil.copy(ROOT / "tests" / "models" / "visit.py", tmp_path)
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, visit], cwd=tmp_path, env=environment, capture_output=True, timeout=600
    )
    assert done.returncode == 0, done.stderr.decode(errors="replace")[-3000:]
    bounds = json.loads(done.stdout.splitlines()[-1])
    assert list(bounds) == ["SDP", "QC", "SOCP", "Twin", "parabolic", "Copper plate"]
    assert bounds["Twin"] == bounds["SOCP"]
    # At 20 $/MWh a generator of case9 earns (20 - b)^2 / 4a - c, and the load pays for 315 MW.
    costs = ((0.11, 5, 150), (0.085, 1.2, 600), (0.1225, 1, 335))
    by_hand = 20 * 315 - sum((20 - b) ** 2 / (4 * a) - c for a, b, c in costs)
    assert by_hand - 0.02 < bounds["Copper plate"] <= by_hand


def test_the_types_name_the_records():
    assert get_args(ConeName) == CONES
    assert get_args(BoundingModel) == models_that(Can.BOUND)


def test_an_approximation_is_never_a_bound_and_a_fallback_is_a_weaker_cone():
    assert not set(models_that(Can.APPROXIMATE)) & set(models_that(Can.BOUND))
    assert cones_from("socp") == ("socp", "parabolic")
    assert len({(model.colour, model.symbol) for model in MODELS.values()}) == len(MODELS)


def test_the_help_loads_no_numpy():
    code = "import sys, opfcore.cli as c; c.run(['bound', '-h']); sys.exit('numpy' in sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0 and "qc" in done.stdout


def test_no_lesson_takes_its_cones_from_the_list_that_can_grow():
    for path in (ROOT / "opfcore" / "lessons").rglob("*.py"):
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        imported = {node.name for node in nodes if isinstance(node, ast.alias)}
        assert not imported & {"CONES", "models_that"}, path
