import json
from dataclasses import replace

import pytest

import opfcore
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation

GRID = {"cones": ["socp", "parabolic"], "mu_min": 100, "mu_max": 1e4, "points": 2, "workers": 1}


@pytest.fixture
def output(tmp_path):
    return tmp_path / "results.jsonl"


def rows(path):
    return [json.loads(line) for line in path.read_text().splitlines()]


def test_a_batch_is_its_sweeps_and_each_point_is_on_disk_when_it_is_reported(output):
    seen = []
    found = opfcore.batch(
        ["case5", "case9"],
        output,
        alphas=[1, 5],
        on_progress=lambda done, total: seen.append((done, total, len(rows(output)))),
        **GRID,
    )
    assert seen == [(done, 16, done) for done in range(17)]
    swept = [
        (case, point)
        for case in ("case5", "case9")
        for alpha in (1, 5)
        for point in opfcore.sweep(case, alpha=alpha, **GRID).points
    ]
    for ours, (case, theirs) in zip(found.points, swept, strict=True):
        assert (ours.case, ours.alpha, ours.cone, ours.mu) == (
            case,
            theirs.alpha,
            theirs.cone,
            theirs.mu,
        )
        assert (ours.tight, ours.cost) == (theirs.tight, pytest.approx(theirs.cost, rel=1e-6))


@pytest.mark.parametrize(("kept", "resumed"), [(0, 1), (3, 1), (40, 1), (-1, 2)])
def test_a_line_cut_short_is_solved_again_and_no_other(output, kept, resumed):
    opfcore.batch("case5", output, **GRID)
    first, second, *_ = output.read_bytes().splitlines(keepends=True)
    output.write_bytes(first + second[:kept])
    assert opfcore.batch("case5", output, **GRID).resumed == resumed
    assert output.read_bytes().startswith(first)
    assert len(rows(output)) == len({(row["cone"], row["mu"]) for row in rows(output)}) == 4


def test_only_the_same_problem_is_reused(output):
    case = opfcore.load_case("case5")
    opfcore.batch(case, output, **GRID)
    assert opfcore.batch("case5", output, alphas=5, eta=0, **GRID | {"points": 3}).resumed == 4
    assert opfcore.batch(case, output, eta=0.1, **GRID).resumed == 0
    assert opfcore.batch(case, output, start="file", **GRID).resumed == 0
    both = opfcore.batch([case, case, replace(case, base_mva=90.0)], output, **GRID)
    assert both.resumed == 4
    assert [point.case for point in both.points] == ["case5"] * 4 + ["case5 (2)"] * 4


def test_failed_points_are_solved_again_on_request(output, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(PenalizedRelaxation, "solve", lambda *_: 1 / 0)
        opfcore.batch("case5", output, **GRID)
    assert {p.status for p in opfcore.batch("case5", output, **GRID).points} == {"failed"}
    assert opfcore.batch("case5", output, retry_failed=True, **GRID).resumed == 0
    assert {p.status for p in opfcore.batch("case5", output, **GRID).points} == {"optimal"}


@pytest.mark.parametrize("content", ["my notes", '{"case": "mine"}\n', '{"case": "mine"}', "[1]\n"])
def test_another_file_is_left_alone(output, content):
    output.write_text(content)
    with pytest.raises(opfcore.OpfError, match="Line 1"):
        opfcore.batch("case5", output, **GRID)
    assert output.read_text() == content
