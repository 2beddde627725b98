"""What every command does with its CASE: edits, and patterns that the shell left as they are."""

import click
import pytest

import opfcore
from opfcore.cli.group import group
from opfcore.io.write import case_text


def test_every_command_with_a_case_takes_edits():
    with_case = [
        command
        for command in group.commands.values()
        if any(
            isinstance(p, click.Argument) and "CASE" in (p.metavar or "") for p in command.params
        )
    ]
    assert len(with_case) >= 7
    assert [c.name for c in with_case if not any("--edit" in p.opts for p in c.params)] == []


def test_edits_are_made_in_order(command):
    found = command("info case9 --edit load*2,pd@5=0 --edit pd@7=1 --json").json
    assert (found["load_mw"], found["best_known_cost"]) == (2 * 125 + 1, None)
    assert command("info case9 --json").json["load_mw"] == 315
    assert "case9 with load*2" in command("info case9 --edit load*2").out


def test_a_result_names_its_edits_and_settings(command):
    found = command("bound case9 --cone socp --edit cost*2 --json").json
    assert found["bound"] == pytest.approx(2 * 5296.67, rel=1e-4)
    assert (found["edits"], found["settings"]["cone"]) == (["cost*2"], "socp")


def test_a_batch_edits_each_case(command):
    line = "batch case5 case9 --output runs.jsonl --cone socp --points 1 --workers 1 --json"
    plain, edited = command(line).json, command(f"{line} --edit load*1.1").json
    assert (edited["resumed"], edited["edits"], edited["settings"]["points"]) == (
        0,
        ["load*1.1"],
        1,
    )
    for before, after in zip(plain["points"], edited["points"], strict=True):
        assert after["cost"] > before["cost"]
    refused = command(f"{line} --edit pd@9=0")
    assert (refused.status, "case5" in refused.err) == (2, True)


@pytest.mark.parametrize("edit", ["load", "nosuch=1", "pd@99=1"])
def test_a_bad_edit_is_refused(command, edit):
    outcome = command(f"info case9 --edit {edit}")
    assert (outcome.status, outcome.out, outcome.err.count("\n")) == (2, "", 1)


def test_load_case_takes_a_text_or_several():
    case = opfcore.load_case("case9")
    edited = opfcore.load_case(case, edits=["load*2", "pd@5=0, pd@7=1"])
    assert (opfcore.info(edited).load_mw, opfcore.info(case).load_mw) == (251, 315)
    assert opfcore.load_case(case) is case
    for bad in (5, [5], {"load": 2}):
        with pytest.raises(opfcore.CaseError, match=r"load\*1.1"):
            opfcore.load_case(case, edits=bad)


@pytest.fixture
def grids(tmp_path):
    (tmp_path / "grids").mkdir()
    for name in ("b", "a", "[a]"):
        (tmp_path / "grids" / f"{name}.m").write_text(case_text(opfcore.load_case("two_bus")))


def test_patterns_are_expanded_as_on_windows_no_shell_does(command, grids):
    line = "batch grids/*.m --output runs.jsonl --cone socp --points 1 --workers 1 --json"
    assert [point["case"] for point in command(line).json["points"]] == ["[a]", "a", "b"]
    assert command("info grids/b* --json").json["name"] == "b"
    assert command("info grids/[a].m --json").json["name"] == "[a]"
    assert "matches 3 files" in command("info grids/*.m").err
    assert "no case or file named 'grids/*.raw'" in command("info grids/*.raw").err
