"""A result holds the settings that made it, and says whose its arrays' entries are."""

import inspect
import json
from dataclasses import dataclass, replace

import numpy as np
import pytest

import opfcore
from opfcore.cli import run
from opfcore.io.records import json_text
from opfcore.settings import Settings
from opfcore.solvers.control import Interrupted
from opfcore.storage.exports.results import record
from opfcore.storage.journal import problem_digest

PJM = "nesta_case5_pjm"
RANGE = {"mu_min": 100, "mu_max": 1000}
CALLS = {
    "bound": {"cone": "socp", "time_limit": 60},
    "solve": {"mu": 3000, "rounds": 2, "eta": 0.2, "penalty": "full", "bound": "none"},
    "sweep": {"cones": ["socp"], "points": 2, "eta": 0.2, "method": "conic", "start": "file"},
    "threshold": {**RANGE, "eta": 0.2},
    "theory": {"mu": 1000, "alpha": 3},
    "tune": {"cones": "sdp", "mu_min": 2e3, "mu_max": 3e3, "alpha_min": 50, "levels": 1},
}


def numbers(result):
    shown = json_text(getattr(result, "cells", result))
    return [line for line in shown.splitlines() if "seconds" not in line]


@pytest.mark.parametrize("name", CALLS)
def test_the_settings_repeat_the_call(name):
    study = getattr(opfcore, name)
    first = study(PJM, **CALLS[name])
    unrecorded = inspect.signature(study).parameters.keys() - first.settings.keys()
    assert {p for p in unrecorded if not p.startswith("on_")} <= {
        "case",
        "workers",
        "scheduler",
        "edits",
        "objective",
    }
    assert numbers(study(PJM, **first.settings)) == numbers(first)


def test_an_interrupted_bound_has_its_settings(monkeypatch, capsys):
    def interrupted(*_):
        raise Interrupted(opfcore.Bound("socp", opfcore.Status.LIMIT, 1.0, 0.0))

    monkeypatch.setattr("opfcore.studies.bound.lower_bound", interrupted)
    assert run(["bound", PJM, "--cone", "socp", "--cuts", "--json"]) == 130
    settings = json.loads(capsys.readouterr().out)["settings"]
    assert (settings["cone"], settings["cuts"]) == ("socp", True)


def test_a_result_given_as_the_start_is_kept_as_its_point():
    case = opfcore.load_case(PJM)
    start = opfcore.solve(case, bound="none")
    found = opfcore.sweep(case, iter(["socp"]), points=1, eta=0.1, start=start)
    assert (found.settings["start"], found.settings["cones"]) == (start.state, ("socp",))
    assert found.points[0].settings["eta"] == 0.1
    assert '"start": "given"' in json_text(record(case, found))


def test_arrays_are_matched_to_buses_and_generators():
    case = opfcore.load_case("case9", edits="gen_on@2=0")
    bus, gen, branch = case.bus[::-1].copy(), case.gen.copy(), case.branch.copy()
    bus[:, 0], gen[:, 0], branch[:, :2] = 10 * bus[:, 0], 10 * gen[:, 0], 10 * branch[:, :2]
    case = replace(case, bus=bus, gen=gen, branch=branch)
    solution = opfcore.solve(case, bound="none")
    results = (solution.rounds[0], opfcore.bound(case), opfcore.theory(case, mu=1e3), solution)
    for result in results:
        assert result.bus_ids.tolist() == list(range(90, 0, -10))
        assert result.generator_ids.tolist() == [1, 3]
    magnitudes = dict(zip(solution.bus_ids, np.abs(solution.state.voltage), strict=True))
    assert magnitudes == pytest.approx({bus.id: bus.vm for bus in solution.buses})


def test_a_new_defaulted_setting_leaves_a_journal_its_points():
    @dataclass(frozen=True)
    class Later(Settings):
        novelty: int = 0

    case = opfcore.load_case("two_bus")
    digest = problem_digest(case, Settings(), "flat")
    assert problem_digest(case, Later(), "flat") == digest
    assert problem_digest(case, Later(novelty=1), "flat") != digest


def test_a_released_journal_resumes_without_solving(tmp_path, request):
    released = (request.config.rootpath / "tests/released/batch-0.1.0.jsonl").read_bytes()
    output = tmp_path / "runs.jsonl"
    output.write_bytes(released)
    found = opfcore.batch("case9", output, "socp", points=2, alphas=[1, 5], workers=1)
    assert (found.resumed, output.read_bytes()) == (4, released)
    assert [point.settings["alpha"] for point in found.points] == [1, 1, 5, 5]
    assert found.settings["alphas"] == (1, 5)
