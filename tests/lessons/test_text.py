"""The lessons' words hold no number of their own, and fit every position of the controls."""

import re
from itertools import pairwise

import pytest

from opfcore.io.load import load_case
from opfcore.lessons.course import LESSONS
from opfcore.lessons.panel import figure_at_step, stepped_figure
from opfcore.lessons.run import run_lesson
from opfcore.lessons.text import filled, lesson_texts, typeset
from opfcore.network.build import network_of

NOT_A_RESULT = re.compile(
    r"(?si)\[\[.*?\]\]|\$\$.*?\$\$|(?<!\\)\$.*?\$|(generator|bus|lesson)\s\d|\bG\d|1\sp\.u\."
)
TERMS = [
    *("feasible", "global optimum", "local solver", "local optimum", "branch", "constraints"),
    *("convex", "lifting", "relaxation", "cone", "SDP", "SOCP", "parabolic"),
    *("positive semidefinite", "lower bound", "gap", "tight", "rank one", "rank gap", "start"),
    *("penalty", "threshold", "trace", "diagonal weight", "certificate", "cost contour"),
    *("multiplier", "margin", "allowance", "dual cone", "round", "cutoff", "hole"),
]


def in_reading_order(text):
    return [*(step.text for step in text.steps), text.answer, text.equations]


def test_every_number_in_a_lesson_is_a_blank_for_a_computed_one():
    assert list(lesson_texts()) == list(LESSONS)
    for text in lesson_texts().values():
        assert not re.findall(r"\d+", NOT_A_RESULT.sub("", " ".join(in_reading_order(text))))
        assert "[[" not in "".join(step.text for step in text.steps) + text.equations


@pytest.mark.parametrize("term", TERMS)
def test_a_term_is_first_met_where_it_is_defined_in_bold(term):
    bodies = (body for text in lesson_texts().values() for body in in_reading_order(text))
    paragraphs = [" ".join(each.split()) for body in bodies for each in body.split("\n\n")]
    first = next(each for each in paragraphs if re.search(rf"(?i)\b{term}", each))
    before = first[: re.search(rf"(?i)\b{term}", first).start()]
    assert before.count("**") % 2 == 1, first


@pytest.mark.parametrize("number", LESSONS)
def test_each_step_has_one_new_term_and_changes_the_figure(number):
    lesson, text = LESSONS[number], lesson_texts()[number]
    *steps, _ = text.steps
    assert [step.text.count("**") for step in steps] == [2] * len(steps)
    calls = lesson.calls_at([step.position for step in steps])
    results = {key: call() for key, call in calls.items()}
    frames = [lesson.frame_at(step.position, results) for step in steps]
    figures = [
        figure_at_step(stepped_figure(frame.panels, text.step_names), index)
        for index, frame in enumerate(frames)
    ]
    assert all(repr(one) != repr(following) for one, following in pairwise(figures))

    assert not re.search(r"\[\[|\bnan\b", filled(text.answer, frames[0].numbers))
    network = network_of(load_case(frames[0].link["case"]))
    for drawing in frames[0].networks.values():
        assert drawing.count("class='bus") == len(network.buses)
        assert drawing.count("class='branch") == len(network.branches)
        assert drawing.count("class='load'") == (network.buses.load != 0).sum()


def test_formulas_become_mathml_and_prices_stay_text():
    assert typeset(r"5 \$/h *and* $x^*$, $y^*$").count("<math") == 2
    assert "5 $/h <em>and</em>" in typeset(r"5 \$/h *and* $x^*$")
    for text in lesson_texts().values():
        typeset_text = typeset("\n\n".join(in_reading_order(text)))
        assert 'display="block"' in typeset_text
        assert not re.findall(r"\\\w+|>&<|linebreak", typeset_text)


def test_the_released_positions_of_the_sliders_are_still_there():
    released = {
        1: {"qmin": range(-20, 25, 5)},
        2: {"tie": [step / 10 for step in range(11)]},
        3: {"qmin": range(-20, 25, 5)},
        4: {
            "mu": (10, 100, 200, 300, 500, 700, 1000, 1500, 2000, 3000, 5000, 1e4, 3e4, 1e5),
            "start": range(-20, 40, 10),
        },
        5: {
            "mu": (100, 200, 300, 500, 1000, 2000, 3000, 5000, 1e4, 2e4, 3e4, 1e5, 1e6),
            "alpha": (1, 2, 5, 20),
        },
        6: {"mu": (1000, 3000, 1e4, 3e4, 1e5)},
        7: {"passes": range(6)},
    }
    for number, sliders in released.items():
        dials = {dial.name: set(dial.values) for dial in LESSONS[number].dials}
        assert all(dials[name] >= set(values) for name, values in sliders.items())
    scene = run_lesson(5, mu=1e4, alpha=5.0)
    assert "holds for SDP, SOCP and parabolic" in scene.reading
    assert {trace.xaxis for trace in scene.figure.data} == {"x", "x2"}
