import json

from opfcore.cli import run


def test_iterations_go_to_standard_error_and_only_when_asked_for(capsys):
    assert run(["bound", "case9", "--verbose", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["solved_by"] == "clarabel"
    assert printed.err.count("primal residual") > 5
    assert run(["bound", "case9"]) == 0
    assert capsys.readouterr().err == ""
