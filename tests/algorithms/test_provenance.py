"""A result is never written or drawn under the name of another case."""

import pytest

import opfcore
from opfcore import plots
from opfcore.io.edits import apply_edits, parse_edits

USES = [
    lambda case, result: opfcore.export(case, result, "never.json"),
    lambda case, result: opfcore.export(case, result, "never.csv"),
    opfcore.rank_gaps,
    plots.rank_map,
    plots.voltage_map,
    plots.voltage_figure,
    plots.dispatch_figure,
    plots.flow_figure,
    plots.price_figure,
]


@pytest.fixture(scope="module")
def solution():
    return opfcore.solve("case9", bound="none")


@pytest.mark.parametrize("use", USES)
def test_only_its_own_case_is_taken(solution, use, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    heavier = apply_edits(opfcore.load_case("case9"), parse_edits("load*1.01"))
    for other in ("case14", "case9Q", heavier):
        with pytest.raises(opfcore.SettingsError, match="another case"):
            use(other, solution)
    assert not list(tmp_path.iterdir())
    use("case9", solution)


def test_bounds_and_sweeps_are_checked_too(tmp_path):
    with pytest.raises(opfcore.SettingsError, match="another case"):
        opfcore.rank_gaps("case9mod", opfcore.bound("case9"))
    with pytest.raises(opfcore.SettingsError, match="another case"):
        opfcore.export("case14", opfcore.sweep("case9", points=1), tmp_path / "curves.csv")
