import socket
import sys
from pathlib import Path

import pytest

from opfcore import load_case
from opfcore.io.write import case_text


def assert_refused(outcome, words):
    assert (outcome.status, outcome.out) == (2, "")
    assert outcome.err.startswith("Error: ") and outcome.err.count("\n") == 1
    assert words in outcome.err


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve case9 --mu 0", "mu must be"),
        ("solve case9 --mu nan --json", "mu must be"),
        ("solve case9 --alpha -1", "alpha must be"),
        ("solve case9 --eta 1", "eta must be"),
        ("solve case9 --rounds 0", "rounds must be"),
        ("solve case9 --time-limit 0", "time limit"),
        ("solve case9 --start nowhere.json", "cannot be opened"),
        ("solve case9 --solver nosuch", "use clarabel"),
        ("solve cas30", "Did you mean case30"),
        ("solve", "Missing argument"),
        ("solve case9 --cone cube", "'sdp', 'socp', 'parabolic'"),
        ("solve case9 --mu big", "--mu"),
        ("solve case9 --roundz 3", "--rounds"),
        ("slove case9", "No such command 'slove'"),
        ("sweep case9 --mu-min 10 --mu-max 10", "empty"),
        ("sweep case9 --points 0", "points"),
        ("sweep case9 --points 1000000000000", "at most"),
        ("sweep case9 --workers 0", "workers"),
        ("sweep case9 --output x.m", ".json, .csv"),
        ("threshold case9 --mu-min 5 --mu-max 1", "empty"),
        ("batch case9", "--output"),
        ("batch case9 --output r.csv", ".jsonl"),
        ("batch case9 --output r.jsonl --alpha 0", "alpha must be"),
        ("batch case9 nosuch --output r.jsonl", "nosuch"),
        ("batch case9 --output missing/r.jsonl", "Cannot write"),
        ("app --port 70000", "--port"),
        ("solve case9 --mu 1e308", "at most 1e+100"),
        ("theory case9 --mu 1e-320", "at least 1e-100"),
        ("solve case9 --stop paper", "fixed mu"),
    ],
)
def test_one_line_and_no_file(command, line, words):
    assert_refused(command(line), words)
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "content",
    ["", "[1]", "{}", '{"buses": [{"id": 1}]}', "[" * 100_000, '{"buses": [], "generators": []}'],
    ids=range(6),
)
def test_a_start_that_is_no_result(command, content):
    Path("start.json").write_text(content)
    assert_refused(command("solve case9 --start start.json"), "start.json")


@pytest.mark.parametrize(
    ("path", "words"),
    [
        ("missing/out.json", "folder does not exist"),
        ("folder.json", "it is a folder"),
        ("out.docx", ".json, .csv"),
        ("mine.m", "would replace the case"),
    ],
)
def test_an_output_is_refused_before_solving(command, monkeypatch, path, words):
    Path("folder.json").mkdir()
    Path("mine.m").write_text(case_text(load_case("case9")))
    monkeypatch.setattr("opfcore.studies.solve.solve", lambda *_, **__: pytest.fail("solved"))
    assert_refused(command(f"solve mine.m --output {path}"), words)


def test_a_port_in_use(command):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        assert_refused(command(f"app --port {port}"), f"Port {port} is already in use")


def test_a_missing_extra_gives_the_line_that_installs_it(command, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    outcome = command("sweep case9 --scheduler tcp://127.0.0.1:0")
    assert_refused(outcome, 'pip install "dask[distributed]"')
