"""A proof saved in format 1 stays valid, and no forgery of it passes."""

import copy
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

import opfcore
from opfcore.storage.proof_file import checksum

FILE = Path(__file__).with_name("two_bus-format-1.json")
SAVED = json.loads(FILE.read_text())


def outcome(content, folder, *, resealed=True):
    content = {key: value for key, value in content.items() if not resealed or key != "sha256"}
    if resealed:
        content["sha256"] = checksum(content)
    (folder / "proof.json").write_text(json.dumps(content, indent=1))
    found = opfcore.verify("two_bus", folder / "proof.json")
    assert found.valid or found.bound is None
    return found.reasons[0].code


def first(content, key):
    return next(part for part in content["parts"] if part[key])


def test_it_is_valid_in_any_layout(tmp_path):
    assert outcome(SAVED, tmp_path, resealed=False) == "proof_valid"
    assert opfcore.verify("two_bus", FILE).gap_percent < 0.01


def test_any_changed_number_is_refused(tmp_path):
    content = copy.deepcopy(SAVED)
    first(content, "witness")["witness"]["multipliers"]["active_balance"][0] *= 1 + 1e-15
    assert outcome(content, tmp_path, resealed=False) == "proof_changed"


def raise_the_bound(content):
    content["bound"] *= 1.0001


def claim_infeasibility(content):
    content["bound"] = "inf"


def tighten_a_limit(content):
    step = first(content, "tightened")["tightened"][0]
    step["limit"] += 0.01 if step["side"] == "lower" else -0.01


def raise_a_cutoff(content):
    for part in content["parts"]:
        part["cutoff"] = float(part["cutoff"]) * 1.01 if part["tightened"] else part["cutoff"]


def lower_a_cutoff(content):
    first(content, "tightened")["cutoff"] *= 0.9


def move_a_split(content):
    first(content, "split")["split"]["limit"] -= 1e-9


def drop_one_side(content):
    first(content, "split")["split"] = None


def drop_a_leaf(content):
    content["parts"][-1]["witness"] = None


def negative_shift(content):
    for part in content["parts"]:
        if part["witness"]:
            part["witness"]["shift"] = -1.0


def move_the_point(content):
    content["point"]["p"][0] -= 0.01


def shorten_a_row(content):
    first(content, "witness")["witness"]["multipliers"]["active_balance"].pop()


@pytest.mark.parametrize(
    ("forge", "code"),
    [
        (raise_the_bound, "proof_falls_short"),
        (claim_infeasibility, "proof_falls_short"),
        (tighten_a_limit, "proof_limit_fails"),
        (raise_a_cutoff, "proof_limit_fails"),
        (lower_a_cutoff, "proof_falls_short"),
        (move_a_split, "proof_does_not_cover"),
        (drop_one_side, "proof_does_not_cover"),
        (drop_a_leaf, "proof_falls_short"),
        (negative_shift, "proof_falls_short"),
        (move_the_point, "proof_point_infeasible"),
        (shorten_a_row, "proof_step_misfit"),
    ],
)
def test_a_forgery_with_a_fresh_checksum_is_refused(forge, code, tmp_path):
    content = copy.deepcopy(SAVED)
    forge(content)
    assert outcome(content, tmp_path) == code


def test_a_value_of_any_kind_in_any_place_gives_a_verdict(tmp_path):
    chance = random.Random(0)
    for _ in range(60):
        content = copy.deepcopy(SAVED)
        holder, key = content, chance.choice(["parts", "parts", "parts", "point", "bound"])
        while isinstance(inner := holder[key], dict | list) and inner and chance.random() < 0.85:
            holder, key = (
                inner,
                chance.choice(list(inner if isinstance(inner, dict) else range(len(inner)))),
            )
        holder[key] = chance.choice([None, "nan", "-inf", -1, 10**400, 1e308, [], {}, [[1]], True])
        assert outcome(content, tmp_path).startswith("proof_")


@pytest.mark.parametrize(
    ("text", "words"),
    [("[]", "not a saved proof"), (json.dumps(SAVED | {"version": 99}), "newer opfcore")],
    ids=["other", "newer"],
)
def test_another_kind_of_file_is_bad_input(text, words, tmp_path):
    (tmp_path / "file.json").write_text(text)
    with pytest.raises(opfcore.OpfError, match=words):
        opfcore.verify("two_bus", tmp_path / "file.json")


def test_the_command_loads_no_optimizer():
    program = (
        "import sys; from opfcore.cli import run;"
        f"assert run(['verify', 'two_bus', {str(FILE)!r}]) == 0;"
        "loaded = [m for m in sys.modules if m.split('.')[-1] in "
        "('clarabel', 'scs', 'cvxpy', 'interior_point', 'predictor_corrector', 'optimize')];"
        "assert not loaded, loaded"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
