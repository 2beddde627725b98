"""The lessons' words hold no number of their own, and fit every position of the controls."""

import re
from dataclasses import astuple

import pytest

from opfcore.io.load import load_case
from opfcore.lessons.course import LESSONS
from opfcore.lessons.sketch import sketch_svg
from opfcore.lessons.text import filled, lesson_texts
from opfcore.network.build import network_of

NOT_A_RESULT = re.compile(
    r"(?si)\[\[.*?\]\]|\$\$.*?\$\$|(?<!\\)\$.*?\$|(generator|bus|lesson)\s\d|1\sp\.u\."
)
TERMS = [
    *("feasible", "global optimum", "local solver", "local optimum", "branch", "constraints"),
    *("convex", "lifting", "relaxation", "cone", "SDP", "SOCP", "parabolic"),
    *("positive semidefinite", "lower bound", "gap", "tight", "rank one", "rank gap", "start"),
    *("flat start", "penalty", "threshold", "trace", "diagonal weight", "certificate"),
    *("multiplier", "margin", "allowance", "dual cone", "round", "cutoff", "hole"),
]


def test_every_number_in_a_lesson_is_a_blank_for_a_computed_one():
    assert list(lesson_texts()) == list(LESSONS)
    for text in lesson_texts().values():
        assert not re.findall(r"\d+", NOT_A_RESULT.sub("", " ".join(astuple(text))))
        assert "[[" not in text.idea + text.equations + text.hint + text.question


@pytest.mark.parametrize("term", TERMS)
def test_a_term_is_first_met_where_it_is_defined_in_bold(term):
    bodies = (
        body
        for text in lesson_texts().values()
        for body in (text.idea, text.equations, text.hint, text.question, text.answer)
    )
    paragraphs = [" ".join(each.split()) for body in bodies for each in body.split("\n\n")]
    first = next(each for each in paragraphs if re.search(rf"(?i)\b{term}", each))
    before = first[: re.search(rf"(?i)\b{term}", first).start()]
    assert before.count("**") % 2 == 1, first


@pytest.mark.parametrize("number", LESSONS)
def test_each_lesson_writes_equations_and_draws_its_whole_network(number):
    sketch = LESSONS[number].sketch
    network, drawing = network_of(load_case(sketch.case)), sketch_svg(sketch)
    assert drawing.count('class="bus"') == len(network.buses)
    assert drawing.count('class="branch"') == len(network.branches)
    assert drawing.count("<polygon") == (network.buses.load != 0).sum()
    assert "$$" in lesson_texts()[number].equations


@pytest.mark.parametrize("number", LESSONS)
def test_both_ends_of_the_controls_give_a_scene(number):
    lesson, results = LESSONS[number], {}
    for end in (0, -1):
        values = [dial.values[end] for dial in lesson.dials]
        calls = lesson.calls(*values)
        results |= {repr(call): call() for call in calls if repr(call) not in results}
        scene = lesson.scene([results[repr(call)] for call in calls], *values)
        words = scene.reading + filled(lesson_texts()[number].answer, scene.numbers)
        assert not re.search(r"\[\[|\bnan\b|\bNone\b", words)
    assert all(dial.default in dial.values for dial in lesson.dials)
