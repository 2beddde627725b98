import pytest

import opfcore
from opfcore.algorithms.mu.sweep.grid import mu_values
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation
from opfcore.executors.interface import Lost
from opfcore.notes import note
from opfcore.report.notes import sentence

PJM = "nesta_case5_pjm"


def test_mu_values():
    assert mu_values(10, 1e4, 4, "log") == (10, 100, 1000, 10000)
    assert mu_values(1, 2, 3, "linear") == (1, 1.5, 2)
    assert mu_values(3, 7, 1, "log") == (3,)
    assert mu_values(1e-100, 1e100, 3, "log") == (1e-100, 1, 1e100)


@pytest.mark.parametrize("workers", [1, 2])
def test_points_are_those_of_the_plain_model_in_order(workers):
    arrived = []
    found = opfcore.sweep(
        PJM, mu_min=100, mu_max=1e4, points=3, workers=workers, on_point=arrived.append
    )
    points = {(point.cone, point.mu): point for point in found.points}
    assert list(points) == [(c, mu) for c in ("sdp", "socp", "parabolic") for mu in (100, 1e3, 1e4)]
    assert set(arrived) == set(found.points)
    assert [point.tight for point in found.points] == [0, 1, 1, 0, 0, 1, 0, 0, 1]
    for key, cost in {("sdp", 100): 16729.09, ("socp", 1e3): 15227.15}.items():
        assert points[key].cost == pytest.approx(cost, rel=1e-5)
        assert points[key].state.voltage.shape == (5,)


def test_a_solve_that_raises_is_one_failed_point(monkeypatch):
    solve = PenalizedRelaxation.solve

    def failing(self, cone, mu):
        if mu == 100:
            raise MemoryError
        return solve(self, cone, mu)

    monkeypatch.setattr(PenalizedRelaxation, "solve", failing)
    points = opfcore.sweep(PJM, "sdp", mu_min=10, mu_max=1000, points=3).points
    assert [point.status for point in points] == ["optimal", "failed", "optimal"]
    assert points[1].cost is None and "MemoryError" in points[1].message


def test_a_lost_task_is_a_failed_point_for_each_cone(monkeypatch):
    def lose(self, job, tasks):
        yield from ((task, Lost()) for task in tasks)

    monkeypatch.setattr("opfcore.executors.interface.InProcess.run", lose)
    points = opfcore.sweep(PJM, points=1).points
    assert [(point.status, point.message) for point in points] == [
        ("failed", sentence(note("worker_lost")))
    ] * 3


@pytest.mark.parametrize("wrong", [{"cones": []}, {"cones": ["sdp", "x"]}, {"scale": "cubic"}])
def test_bad_settings(wrong):
    with pytest.raises(opfcore.SettingsError):
        opfcore.sweep(PJM, **wrong)
