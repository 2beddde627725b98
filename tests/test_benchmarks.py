"""The benchmarks run, on small sizes, and their peers solve the same problem. No time is judged."""

import pytest

from benchmarks import (
    against_ipopt,
    bounds,
    building,
    journal,
    large,
    library,
    peers,
    scenarios,
    sweep,
    workers,
)
from benchmarks.measuring import isolated, peak_megabytes
from benchmarks.report import machine, markdown_table


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    def quick(work, *arguments, **keywords):
        return work(*arguments, **keywords) | {"peak_MB": peak_megabytes()}

    for module in (bounds, building, peers, sweep):
        monkeypatch.setattr(module, "isolated", quick)


def test_every_peer_reaches_the_published_optimum():
    rows = peers.measure(["pglib_opf_case14_ieee__sad", "nesta_case5_pjm"])
    assert [row["cost"] for row in rows] == pytest.approx([2776.8] * 5 + [17551.89] * 5, abs=0.06)
    assert max(row["violation"] for row in rows) < 1e-5


def test_a_scan_reaches_the_costs_of_ipopt_started_warm():
    row = scenarios.beside_ipopt("nesta_case5_pjm", count=2)
    assert (row["only_peer_solved"], row["dearer"]) == (0, pytest.approx(0, abs=1e-6))


def test_every_way_of_sweeping_agrees():
    rows = sweep.measure("case5", points=2)
    assert [row["tight_points_with_values"] for row in rows] == [3] * 4
    assert max(row["cost_error"] for row in rows) < 1e-3


def test_the_others_run():
    assert workers.measure("case9", points=2, repeats=1)[0]["same_verdicts"]
    assert [abs(row["relative_difference"]) < 1e-5 for row in bounds.measure(["case9"])] == [
        True
    ] * 3
    assert large.solved("case9")["cost"] == pytest.approx(5296.69, abs=0.01)
    assert building.measure(["case14"], ["socp"])[0]["kB_per_bus"] > 0


def test_the_library_resumes_from_its_journal(tmp_path, monkeypatch):
    measured = []

    def here(work, case):
        measured.append(case)
        return work(case) | {"peak_MB": 1}

    monkeypatch.setattr(journal, "_in_own_process", here)
    file, cases = tmp_path / "journal", ["case5", "case10ba"]
    journal.journalled(library.solved, cases[:1], file)
    file.write_text(file.read_text() + '\n{"case": "case10ba", "outco')  # stopped while writing
    journal.journalled(library.solved, cases, file)
    rows = journal.journalled(library.solved, cases, file)
    assert measured == cases
    assert [row["outcome"] for row in rows] == ["solved", "proven infeasible"]
    assert library.summary(rows)[0]["cases"] == 2
    assert list(library.library_cases().values()).count("PGLib-OPF") == 198
    assert set(against_ipopt.SAMPLE) < library.library_cases().keys()


def test_a_measurement_does_not_count_its_parent():
    assert 0 < isolated(dict)["peak_MB"] < peak_megabytes()


def test_markdown():
    rows = [{"a_b": 1234.567, "c": None}, {"a_b": 1.234e-7, "c": True}, {"d": "x|y"}]
    assert markdown_table(rows).split("\n\n") == [
        "| a b | c |\n| --- | --- |\n| 1234.57 | - |\n| 1.2e-07 | yes |",
        "| d |\n| --- |\n| x\\|y |",
    ]
    assert "clarabel" in machine()
