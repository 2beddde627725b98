"""Reading checks each field against its annotation, so today's results must live up to theirs."""

import pytest

import opfcore
from opfcore.io.records import json_text
from opfcore.storage.saved.study import SavedResult, Study
from opfcore.storage.saved.study_file import read_study, study_json


@pytest.mark.parametrize("edits", ["", "rating=1"], ids=["feasible", "infeasible"])
def test_every_kind_of_result_survives(edits):
    study = Study("solve", {"edits": edits}, opfcore.load_case("nesta_case5_pjm"))
    case = study.edited_case
    tuning = opfcore.tune(case, cones="socp", levels=1, alpha_min=1, alpha_max=10)
    values = [
        opfcore.bound(case, "socp"),
        opfcore.solve(case),
        opfcore.solve(case, cone="socp", mu=1, rounds=2),
        opfcore.threshold(case, "socp"),
        opfcore.theory(case, "socp"),
        *opfcore.sweep(case, cones="socp", points=2).points,
        *(tuning.survey, *tuning.cells, *tuning.edges),
    ]
    results = tuple(SavedResult("any", {}, value) for value in values)
    back = read_study(study_json(Study("solve", study.settings, study.case, results)).encode())
    assert back.skipped == ()
    assert json_text([result.value for result in back.results]) == json_text(values)
