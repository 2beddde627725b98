"""The lessons' words hold no number of their own, and fit every position of the controls."""

import json
import re
from dataclasses import astuple

import pytest

from opfcore.dashboard.views.lesson_text import filled, lesson_texts
from opfcore.dashboard.views.lessons import LESSONS
from opfcore.storage.values import decode, encode

NOT_A_RESULT = re.compile(r"\[\[.*?\]\]|(?<!\\)\$.*?\$|generator 2|case9mod|towards 1")


def test_every_number_in_a_lesson_is_a_blank_for_a_computed_one():
    assert list(lesson_texts()) == list(LESSONS)
    for text in lesson_texts().values():
        assert not re.findall(r"\d+", NOT_A_RESULT.sub("", " ".join(astuple(text))))
        assert "[[" not in text.idea + text.hint + text.question


@pytest.mark.parametrize("number", LESSONS)
def test_both_ends_of_the_controls_give_a_scene_also_from_a_saved_study(number):
    lesson, results = LESSONS[number], {}
    for end in (0, -1):
        values = [dial.values[end] for dial in lesson.dials]
        tasks = lesson.tasks(*values)
        for task in tasks:
            if task.key not in results:
                saved = json.dumps(encode(task.perform()))
                results[task.key] = decode(json.loads(saved))
        scene = lesson.scene([results[task.key] for task in tasks], *values)
        words = scene.reading + filled(lesson_texts()[number].answer, scene.numbers)
        assert not re.search(r"\[\[|\bnan\b|\bNone\b", words)
    assert all(dial.default in dial.values for dial in lesson.dials)
