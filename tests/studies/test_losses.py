"""Minimizing losses: what counts as a loss, and that all that is kept or shown says so."""

import json
from dataclasses import replace

import numpy as np
import pytest
from pypower.api import ppoption, runopf

import opfcore
from opfcore.cli import run
from opfcore.io import columns as col
from opfcore.storage.saved.study import SavedResult, Study
from opfcore.storage.saved.study_file import read_study, study_json


def least_losses(case, **options):
    found = opfcore.solve(case, objective="losses", **options)
    assert found.feasible and found.objective == "losses"
    return found


@pytest.mark.parametrize(("name", "matpowers"), [("case14", 0.54539), ("case30", 1.89100)])
def test_the_least_losses_are_matpowers(name, matpowers):
    found = least_losses(name)
    assert found.cost == pytest.approx(matpowers, abs=5e-5)
    assert found.cost == pytest.approx(found.losses_mw, abs=1e-5)
    assert found.gap_percent < 0.01 and found.best_known_cost is None


def test_piecewise_and_refused_costs_are_replaced():
    assert least_losses("case30pwl").cost == pytest.approx(1.89100, abs=5e-5)
    cubic = replace(opfcore.load_case("case9"), gencost=np.tile([2, 0, 0, 4, 1, 0, 0, 0], (3, 1)))
    assert least_losses(cubic).cost == pytest.approx(least_losses("case9").cost)


def test_the_losses_follow_later_edits_and_leave_out_an_isolated_load():
    case = opfcore.load_case("case9", objective="losses").copy()
    case.bus[4, col.BUS_TYPE] = col.NONE  # it has a load of 90 MW
    found = least_losses(case, edits="load*0.8")
    assert found.cost == pytest.approx(found.losses_mw, abs=1e-5)


def test_what_a_dispatchable_load_draws_is_no_loss():
    case = opfcore.load_case("case9")
    load = np.zeros(case.gen.shape[1])
    load[[col.GEN_BUS, col.GEN_STATUS, col.PMIN, col.PMAX]] = 5, 1, -30, -20
    case = replace(case, gen=np.vstack([case.gen, load]), gencost=None)
    found = least_losses(case)
    assert found.generators[-1].pg_mw == pytest.approx(-20, abs=1e-3)
    assert found.cost == pytest.approx(least_losses("case9", edits="pd@5=110").cost, abs=1e-4)
    assert "dispatchable load" in " ".join(opfcore.info(case, objective="losses").notices)


def test_what_a_shunt_conductance_draws_is_a_loss():
    case = opfcore.load_case("case9").copy()
    case.bus[4, col.GS] = 3
    found = least_losses(case)
    assert found.cost == pytest.approx(found.losses_mw + 3 * found.buses[4].vm ** 2, abs=1e-5)
    assert "3 MW at 1 p.u." in " ".join(opfcore.info(case, objective="losses").notices)


def test_what_a_dc_line_loses_counts_and_its_cost_does_not():
    line = np.zeros((1, col.LOSS1 + 1))
    line[0, [0, 1, 2, col.DC_PMIN, col.DC_PMAX, col.LOSS0, col.LOSS1]] = 4, 7, 1, 20, 20, 1, 0.05
    priced = np.array([[2, 0, 0, 2, 7.0, 0]])
    found = least_losses(
        replace(opfcore.load_case("case9"), dcline=line, dclinecost=priced, dc_lines=True)
    )
    assert found.cost == pytest.approx(found.losses_mw + 1 + 0.05 * 20, abs=1e-5)


def test_a_price_is_one_more_than_the_rise_in_the_losses():
    before, after = least_losses("case14"), least_losses("case14", edits="pd@14=15")
    rise = (after.cost - before.cost) / (15 - 14.9)
    assert before.buses[13].price_per_mwh == pytest.approx(1 + rise, abs=1e-3)


def test_pypower_finds_the_same_losses_in_an_exported_case(tmp_path):
    found = least_losses("case9", edits="load*1.1")
    opfcore.export("case9", found, tmp_path / "solved.m")
    case = opfcore.load_case(tmp_path / "solved.m")
    widths = {"bus": 13, "gen": 21, "branch": 13, "gencost": 6}
    tables = {name: getattr(case, name)[:, :width].copy() for name, width in widths.items()}
    theirs = runopf({"version": "2", "baseMVA": 100, **tables}, ppoption(VERBOSE=0, OUT_ALL=0))
    assert theirs["success"] and theirs["f"] == pytest.approx(found.cost, abs=1e-3)


def test_a_proof_holds_for_its_own_objective_alone(tmp_path):
    file = tmp_path / "proof.json"
    found = opfcore.prove("case9", objective="losses", proof=file)
    checked = opfcore.verify("case9", file, objective="losses")
    assert (found.verdict, checked.valid, checked.bound) == ("optimal", True, found.bound)
    assert " MW" in checked.message and "$" not in checked.message + found.message
    assert opfcore.verify("case9", file, objective="losses", exact=True).valid
    refused = opfcore.verify("case9", file)
    assert not refused.valid and "--objective losses" in refused.message


def test_a_journal_keeps_the_objectives_apart(tmp_path):
    def batch(objective):
        options = {"points": 1, "mu_min": 100, "workers": 1, "objective": objective}
        return opfcore.batch("case9", tmp_path / "runs.jsonl", "socp", **options)

    runs = [batch("cost"), batch("losses"), batch("losses")]
    assert [each.resumed for each in runs] == [0, 0, 1]
    assert [each.points[0].objective for each in runs] == ["cost", "losses", "losses"]
    lines = (tmp_path / "runs.jsonl").read_text().splitlines()
    assert [json.loads(line)["objective"] for line in lines] == ["cost", "losses"]


def test_a_saved_study_keeps_the_objective():
    result = SavedResult("solution", {}, least_losses("case9"))
    study = Study("solve", {"objective": "losses"}, opfcore.load_case("case9"), (result,))
    back = read_study(study_json(study).encode())
    assert back.edited_case.objective == back.results[0].value.objective == "losses"


@pytest.mark.parametrize(
    "line",
    [
        "solve --tables",
        "bound",
        "dc",
        "prove",
        "sweep --cone socp --points 2",
        "threshold --mu-min 1 --mu-max 100",
        "tune --cone sdp --levels 1 --mu-min 10 --mu-max 100 --alpha-min 4 --alpha-max 5",
        "theory --mu 100",
        "rank-gaps --cone parabolic",
    ],
)
def test_no_command_speaks_of_dollars(line, capsys):
    assert run([*line.split(), "nesta_case5_pjm", "--objective", "losses"]) == 0
    printed = capsys.readouterr()
    assert "$" not in printed.out + printed.err and "active losses" in printed.out


def test_json_and_figures_follow_the_objective(capsys):
    assert run(["bound", "case14", "--objective", "losses", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == "losses"
    found, plots = least_losses("case9"), opfcore.plots
    figures = (
        plots.rounds_figure(found),
        plots.price_figure("case9", found),
        plots.proof_figure(opfcore.prove("case9", objective="losses")),
        plots.sweep_figure(opfcore.sweep("case9", "socp", points=2, objective="losses")),
    )
    assert not any("$" in figure.to_json() for figure in figures)
    assert "$" in plots.rounds_figure(opfcore.solve("case9")).to_json()


def test_a_case_without_costs_says_so():
    found = opfcore.solve(replace(opfcore.load_case("case9"), gencost=None))
    assert found.objective == "generation"
    assert "no costs" in str(found) and "$" not in str(found)


def test_an_unknown_objective_is_refused():
    with pytest.raises(opfcore.SettingsError, match="cost, losses"):
        opfcore.bound("case9", objective="loss")
