"""What the release 4199e9f saved still opens, whole. The expected values are those that it gave."""

import shutil
from collections import Counter
from pathlib import Path

import pytest

import opfcore
from tests.storage.studies import RELEASED

HERE = Path(__file__).parent


def test_its_study():
    study = opfcore.open_study(RELEASED / "format-2.study.json.gz")
    assert (study.version, study.page, study.case.name) == (2, "theory", "case9mod")
    assert not study.skipped
    assert Counter(result.kind for result in study.results) == Counter(
        cell=975, point=75, bound=28, approximation=7, threshold=3, advice=2, solution=2, theory=2,
        trial=2, layout=1, survey=1, proof=1,
    )  # fmt: skip
    (proof,) = (result.value for result in study.results if result.kind == "proof")
    assert (proof.cost, proof.bound) == (3087.842228571048, 3087.5674103039487)


def test_its_proof():
    found = opfcore.verify("three_bus", HERE / "three_bus-4199e9f.proof.json.gz")
    assert (found.valid, found.bound) == (True, 14204.107621085197)
    assert found.cost == pytest.approx(14205.3719)


def test_its_journal_resumes_without_solving(tmp_path):
    journal = Path(shutil.copy(HERE / "batch-4199e9f.jsonl", tmp_path))
    before, options = journal.read_bytes(), {"points": 2, "workers": 1}
    assert opfcore.batch(["two_bus", "case9"], journal, ["socp", "sdp"], **options).resumed == 8
    edited = opfcore.load_case("two_bus", edits="load*0.9")
    assert opfcore.batch(edited, journal, "socp", solver="scs", **options).resumed == 2
    assert journal.read_bytes() == before
