"""Expected values are MATPOWER's, the paper's, or those of a plain CVXPY model of the paper."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from opfcore import load_case
from opfcore.io import columns as col
from opfcore.io.write import case_text

PJM = "nesta_case5_pjm"


@pytest.fixture
def overloaded(tmp_path):
    case = load_case("case9")
    bus = case.bus.copy()
    bus[:, col.PD] *= 10
    (tmp_path / "overloaded.m").write_text(case_text(replace(case, bus=bus)))
    return "overloaded.m"


def test_info(command):
    found = command("info case9 --json").json
    assert (found["buses"], found["generators"], found["branches"]) == (9, 3, 9)
    assert (found["load_mw"], found["load_mvar"], found["notices"]) == (315, 115, [])
    assert (found["sum_r"], found["sum_x"]) == pytest.approx((0.1184, 0.8595))
    assert "315 MW, 115 MVAr" in command("info case9").out


def test_notices_go_to_standard_error_and_dc_lines_are_modelled_on_request(command):
    left_out = command("info case_RTS_GMLC --json")
    (notice,) = (text for text in left_out.json["notices"] if "DC line" in text)
    assert notice in left_out.err
    assert notice not in command("info case_RTS_GMLC --dc-lines --json").json["notices"]


def test_cases_can_be_searched(command):
    assert len(command("cases --json").json["cases"]) > 80
    names = [entry["name"] for entry in command("cases PEGASE case89 --json").json["cases"]]
    assert "case89pegase" in names and "case9" not in names
    assert "case89pegase" in command("cases pegase").out
    assert "Near names: case30" in command("cases cas30").err


def test_bound(command):
    found = command(f"bound {PJM} --cone SOCP --json").json
    assert (found["status"], found["bound"]) == ("optimal", pytest.approx(14999.72, abs=0.01))
    assert "16635.78 $/h" in command(f"bound {PJM}").out


def test_automatic_solve(command):
    outcome = command("solve case9 --json")
    found = outcome.json
    assert (outcome.status, found["status"], found["feasible"]) == (0, "optimal", True)
    assert found["cost"] == pytest.approx(5296.69, abs=0.01)
    assert found["max_violation"] < 1e-6 and found["rank_gap"] < 1e-7
    assert {"cost", "rank_gap"} <= found["rounds"][0].keys()
    assert [bus["id"] for bus in found["buses"]] == list(range(1, 10))
    assert (found["buses"][0]["vm"], found["buses"][0]["va_deg"]) == pytest.approx(
        (1.1, 0), abs=1e-3
    )
    assert [unit["bus"] for unit in found["generators"]] == [1, 2, 3]
    assert [u["pg_mw"] for u in found["generators"]] == pytest.approx(
        [89.8, 134.32, 94.19], abs=0.05
    )
    assert "qg_mvar" in found["generators"][0]


def test_solve_tables(command):
    text = command("solve case14 --tables").out
    for part in ("8081.5", "Solver status", "Tight", "Feasible", "$/MWh", "Bus 14 LV", "Loss MW"):
        assert part in " ".join(text.split())


def test_not_tight_is_an_answer_and_its_cost_is_no_solution(command):
    line = f"solve {PJM} --cone sdp --mu 100 --rounds 1"
    outcome = command(line)
    assert outcome.status == 0
    assert "16729.09 $/h: not a solution" in outcome.out and "Generator" not in outcome.out
    found = command(f"{line} --json").json
    assert (found["status"], found["tight"], found["feasible"]) == ("optimal", False, False)


def test_solve_flags_reach_the_solver(command):
    line = f"solve {PJM} --cone sdp --mu 213.6 --json"
    raw = command(f"{line} --rounds 1 --method conic --no-refine --bound none").json
    assert (raw["rounds"][0]["method"], raw["refined"], raw["bound"]) == ("conic", False, None)
    full = command(f"{line} --rounds 1 --penalty full --bound parabolic").json
    assert (full["cost"], full["bound"]) == pytest.approx((21433.5, 14810.0), abs=0.2)
    assert command(f"solve {PJM} --mu 2000 --stop paper --json").json["stopped"] == "paper_rule"


def test_an_earlier_result_is_a_start(command):
    line = f"solve {PJM} --cone socp --mu 5000 --bound none --json"
    command(f"{line} --rounds 1 --output first.json")
    second = command(f"{line} --rounds 1 --start first.json").json
    both = command(f"{line} --rounds 2").json
    assert second["cost"] == pytest.approx(both["rounds"][1]["cost"], rel=1e-7)
    assert second["cost"] < both["rounds"][0]["cost"] - 1
    assert "other buses or generators" in command("solve case9 --start first.json").err


def test_outputs(command):
    printed = command("solve case9 --json --output a.json --output b.CSV --output c.m").json
    assert json.loads(Path("a.json").read_text()) == printed
    assert command("info c.m --json").json["buses"] == 9
    assert sorted(path.name for path in Path().iterdir()) == ["a.json", "b.CSV", "c.m"]


@pytest.mark.parametrize("line", ["solve case9", "sweep case9 --points 1"])
def test_a_result_that_cannot_be_saved_is_still_printed(command, monkeypatch, line):
    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("os.fsync", full)
    outcome = command(f"{line} --output a.csv --json")
    assert (outcome.status, outcome.json["case"]) == (2, "case9")
    assert "No space left" in outcome.err


def test_an_infeasible_point_is_not_written_as_a_solved_case(command):
    outcome = command(f"solve {PJM} --mu 1 --rounds 1 --output a.m --output a.json")
    assert outcome.status == 1 and "'a.m' was not written" in outcome.err
    assert [path.name for path in Path().iterdir()] == ["a.json"]


def test_sweep(command):
    line = f"sweep {PJM} --cone parabolic --cone socp --mu-min 1000 --mu-max 9000 --points 3"
    points = command(f"{line} --scale linear --alpha 5 --json").json["points"]
    assert [(p["cone"], p["mu"], p["alpha"], p["status"], p["tight"]) for p in points] == [
        (cone, mu, 5, "optimal", mu > threshold)
        for cone, threshold in (("parabolic", 6392.23), ("socp", 1257.37))
        for mu in (1000, 5000, 9000)
    ]
    assert (points[0]["cost"], points[0]["rank_gap"]) == pytest.approx(
        (14973.33, 0.02574), rel=1e-3
    )
    table = command(f"{line} --output points.csv").out
    assert "(14973.33)" in table and "not a solution" in table
    assert len(Path("points.csv").read_text(encoding="utf-8-sig").splitlines()) == 7


def test_threshold(command):
    found = command(f"threshold {PJM} --cone sdp --alpha 5 --json").json
    assert found["mu"] == pytest.approx(207.95, rel=1e-3)
    none = command(f"threshold {PJM} --mu-max 10 --json")
    assert (none.status, none.json["mu"], none.json["cost"]) == (0, None, None)
    assert "none found" in command(f"threshold {PJM} --mu-max 10").out


def test_batch(command):
    line = (
        "batch case9 case5 --cone socp --points 2 --alpha 1 --alpha 5 --workers 1 --output r.jsonl"
    )
    assert "8 points solved and 0 found" in command(line).out
    again = command(f"{line} --json").json
    assert again["resumed"] == 8
    assert [p["case"] for p in again["points"]] == ["case9"] * 4 + ["case5"] * 4


@pytest.mark.parametrize("line", ["bound", "solve", "sweep --points 2", "threshold"])
def test_an_infeasible_case_has_no_answer(command, overloaded, line):
    readable = command(f"{line} {overloaded}")
    assert (
        readable.status == 1
        and "infeasible" in readable.out
        and "MW" in readable.out + readable.err
    )
    found = command(f"{line} {overloaded} --json").json
    result = found.get("points", [found])[0]
    assert (result["status"], result.get("cost"), result.get("bound")) == ("infeasible", None, None)


def test_a_time_limit_gives_a_true_bound_with_its_status(command):
    outcome = command("bound case30 --time-limit 1e-9 --json")
    assert (outcome.status, outcome.json["status"]) == (0, "limit")
    assert outcome.json["bound"] <= 576.8923  # MATPOWER's feasible cost


def test_names_stay_text(command):
    names = ("[bold]x[/bold]", "\x1b[2Jwiped", *"abcdefg")
    Path("named.m").write_text(case_text(replace(load_case("case9"), bus_names=names)))
    text = command("solve named.m --tables").out
    assert "[bold]x[/bold]" in text and "\x1b" not in text
