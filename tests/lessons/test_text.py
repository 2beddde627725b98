"""The lessons' words hold no number of their own, and fit every position of the controls."""

import re
from dataclasses import astuple

import pytest

from opfcore.lessons.course import LESSONS
from opfcore.lessons.text import filled, lesson_texts

NOT_A_RESULT = re.compile(r"\[\[.*?\]\]|(?<!\\)\$.*?\$|generator 2|case9mod|towards 1")


def test_every_number_in_a_lesson_is_a_blank_for_a_computed_one():
    assert list(lesson_texts()) == list(LESSONS)
    for text in lesson_texts().values():
        assert not re.findall(r"\d+", NOT_A_RESULT.sub("", " ".join(astuple(text))))
        assert "[[" not in text.idea + text.hint + text.question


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
