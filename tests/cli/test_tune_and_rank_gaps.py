"""What `tune`, `rank-gaps` and `lesson` print. tests/dashboard checks their JSON."""

import json

import pytest

SMALL_MAP = "--mu-min 100 --mu-max 1000 --alpha-min 4.9 --alpha-max 5 --levels 1"


def test_tune_prints_the_threshold_of_figure_2(command):
    found = command(f"tune nesta_case5_pjm --cone sdp {SMALL_MAP}")
    assert found.status == 0 and "Best: SDP at mu = 209" in found.out


def test_rank_gaps_lists_the_cycles_that_socp_leaves_open(command):
    found = command("rank-gaps case14 --cone socp --measure cycle --count 2")
    assert found.status == 0 and "The worst 2 of 7" in found.out  # 20 branches, 14 buses


@pytest.mark.parametrize(
    "name", ["tune --levels 1", "rank-gaps", "rank-gaps --mu 5", "rank-gaps --measure worth"]
)
def test_an_infeasible_case_has_no_answer(command, name):
    found = command(f"{name} case9 --cone socp --edit load*9")
    assert found.status == 1 and "infeasible" in found.out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tune case9 --levels 9", "at most 5 levels"),
        ("tune case9 --alpha-min 200", "alpha range is empty"),
        ("rank-gaps case9 --mu 0", "mu must be"),
        ("rank-gaps case9 --mu 1 --cuts", "leave out --mu"),
        ("rank-gaps case9 --mu 1 --measure worth", "leave out --mu"),
        ("rank-gaps case9 --measure size", "measure must be one of"),
        ("lesson 99", "numbered 1 to"),
        ("lesson 1 --set mu 5", "no slider mu"),
        ("lesson 1 --set qmin 0.123", "qmin must be one of"),
    ],
)
def test_bad_input_is_named(command, line, cause):
    found = command(line)
    assert found.status == 2 and cause in found.err


def test_the_parts_of_the_gap_are_in_the_json(command):
    found = json.loads(command("rank-gaps nesta_case5_pjm --cone socp --measure worth --json").out)
    assert list(found["gap_parts"]) == ["branches", "voltages", "limits"]
    assert sum(found["gap_parts"].values()) == pytest.approx(17551.89 - 14999.72, abs=0.02)
    assert found["worst"][0]["element"] == "branch 6 (4-5)" and found["unique"]
