"""Results as short tables, DataFrames and workbooks; and edits wherever a case is taken."""

import inspect
import sys
from dataclasses import dataclass, replace

import openpyxl
import pytest

import opfcore
from opfcore.registry import STUDIES, load
from opfcore.results.base import Result

NAMES = ("=1+1", "<b>x</b>", "#N/A", "a\x07b", "@SUM(A1)", "f", "g", "h", "i")


@pytest.fixture(scope="module")
def case():
    return replace(opfcore.load_case("case9"), name="=<i>mine", bus_names=NAMES)


@pytest.fixture(scope="module")
def results(case):
    bound, ranges = opfcore.bound(case, "parabolic"), {"mu_min": 100, "mu_max": 1000}
    found = (
        bound,
        opfcore.info(case),
        opfcore.dc(case),
        opfcore.flow(case),
        opfcore.scan(case, loads=[1, 3], cone_gaps=True, points=True),
        opfcore.solve(case),
        opfcore.prove(case),
        opfcore.rank_gaps(case, bound),
        opfcore.sweep(case, points=4),
        opfcore.theory(case, mu=1000),
        opfcore.threshold(case, **ranges),
        opfcore.tune(case, "sdp", levels=1, alpha_min=4, alpha_max=5, **ranges),
    )
    return {type(each).__name__: each for each in found}


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: study.function)
def test_every_study_takes_edits_and_returns_a_result(study):
    assert {"edits", "objective"} <= inspect.signature(load(study.function)).parameters.keys()
    assert issubclass(load(study.results[0]), Result)


def test_every_result_shows_briefly_and_exports(case, results, tmp_path):
    for name, result in results.items():
        assert str(result).startswith(name) and 3 < str(result).count("\n") < 30
        assert "<table>" in result._repr_html_() and "<i>" not in result._repr_html_()
        assert len(result.to_frames()["summary"]) == 1
        for ending in ("json", "csv", "xlsx"):
            opfcore.export(case, result, tmp_path / f"result.{ending}")
            assert (tmp_path / f"result.{ending}").stat().st_size > 100
    assert "=&lt;i&gt;mine" in results["Info"]._repr_html_()


def test_frames_hold_the_rows_by_their_number_in_the_file(results):
    frames = results["Solution"].to_frames()
    assert frames["generators"].loc[2, "pg_mw"] == pytest.approx(134.32, abs=0.01)  # MATPOWER's
    assert tuple(frames["buses"]["name"]) == NAMES


def test_a_new_type_needs_no_code_and_overstates_nothing():
    @dataclass(frozen=True)
    class Trial:
        label: str
        cost: float
        feasible: bool

    @dataclass(frozen=True)
    class Trials(Result):
        bound: float
        rows: tuple[Trial, ...]

    found = Trials(0.99999999, (Trial("<a>", 2.0, False),))
    assert "0.9999999 $/h" in str(found) and "2 $/h (not a solution)" in str(found)
    assert "&lt;a&gt;" in found._repr_html_()
    assert found.to_frames()["rows"].loc[1, "label"] == "<a>"


@pytest.mark.parametrize("name", ["Solution", "Approximation", "Proof"])
def test_text_in_a_workbook_stays_text(case, results, name, tmp_path):
    opfcore.export(case, results[name], tmp_path / "result.xlsx")
    book = openpyxl.load_workbook(tmp_path / "result.xlsx")
    kinds = {cell.data_type for sheet in book for row in sheet for cell in row}
    assert kinds.isdisjoint("fe")
    headings, *rows = book["buses"].values
    assert [row[headings.index("name")] for row in rows][:4] == [*NAMES[:3], "a?b"]
    assert dict(book["summary"].values)["cost"] == pytest.approx(results[name].cost)


def test_a_workbook_without_openpyxl_is_refused(case, results, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(opfcore.OpfError, match="pip install openpyxl"):
        opfcore.export(case, results["Bound"], tmp_path / "result.xlsx")


def test_a_proof_is_a_start_and_a_solved_case(tmp_path):
    proof = opfcore.prove("case9")
    assert opfcore.solve("case9", start=proof, mu=1e6, rounds=1).cost == pytest.approx(proof.cost)
    opfcore.export("case9", proof, tmp_path / "best.m")
    again = opfcore.solve(tmp_path / "best.m", start="file", mu=1e6, rounds=1)
    assert again.cost == pytest.approx(5296.69, abs=0.01)
    with pytest.raises(opfcore.SettingsError, match="another case"):
        opfcore.export("case9", proof, tmp_path / "other.json", edits="load*1.1")


def test_a_result_brings_its_edits_to_what_takes_its_case(tmp_path):
    found = opfcore.solve("case9", edits="load*1.2")
    assert opfcore.solve("case9", **found.settings).cost == pytest.approx(found.cost)
    opfcore.export("case9", found, tmp_path / "heavy.m")
    assert opfcore.info(tmp_path / "heavy.m").load_mw == pytest.approx(1.2 * 315)
    assert opfcore.rank_gaps("case9", found).count("invented") == 0
    assert opfcore.plots.voltage_figure("case9", found).data
