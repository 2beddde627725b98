"""The Learn page: one lesson at a time."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import streamlit as st

from opfcore.dashboard import show, url, widgets
from opfcore.dashboard.navigation import PAGES, link
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.lessons.course import LESSONS
from opfcore.lessons.lesson import Dial, Lesson
from opfcore.lessons.text import filled, lesson_texts

LESSON = url.integer("lesson", 1, 1, len(LESSONS))
_ANSWER_PIXELS = 65


def lesson_headline() -> str:
    url.adopt_url("learn")  # it is asked for before the frame has read the URL
    return f"{LESSON.get()}. {lesson_texts()[LESSON.get()].title}"


def learn_view() -> None:
    number, texts = LESSON.get(), lesson_texts()
    lesson, text = LESSONS[number], texts[number]
    with st.sidebar:
        tie = widgets.bound(LESSON)
        st.radio(
            "Lesson",
            list(LESSONS),
            format_func=lambda each: f"{each}\\. {texts[each].title}",
            help="Each lesson builds on the one before, and brings a small case of its own.",
            key=tie["key"],
            on_change=lambda: _turn_to(st.session_state[tie["key"]]),
        )
        with st.container(border=True):
            values = [_dial(dial) for dial in lesson.dials]
            st.markdown(f"**Try.** {text.hint}")

    st.markdown(text.idea)
    job = jobs.run("lesson", _tasks(lesson, values), "Computing the lesson")
    if len(job.finished) < len(job.results):
        return
    scene = lesson.scene(job.finished, *values)
    answered = st.session_state.get(switch := f"answer_{number}", False)
    height = show.fill_window(345 + _ANSWER_PIXELS * answered, least=280)
    show.figure(scene.figure, f"lesson_{number}", height=height)
    show.sentence(scene.reading.replace(" $", "\N{NO-BREAK SPACE}$"))
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**Question.** {text.question}", width="stretch")
        st.toggle("Show the answer", key=switch)
    if answered:
        with st.container(key="answer"):
            st.markdown(filled(text.answer, scene.numbers))
    with st.sidebar:
        help = "The same case and settings in the workbench, from the flat start."
        link(
            lesson.page, f"Open in {PAGES[lesson.page].title}", help=help, fresh=True, **scene.link
        )
    _work_ahead(lesson)


def _tasks(lesson: Lesson, values: Sequence[float]) -> list[Task[Any]]:
    return [Task(call.func, *call.args, **call.keywords) for call in lesson.calls(*values)]


def _dial(dial: Dial) -> float:
    param = url.number(dial.param, dial.default)
    chosen: float = widgets.slider(param, dial.label, dial.help, dial.values, format_func=_spelled)
    return chosen


def _spelled(value: float) -> str:
    return f"{value:,.10g}"


def _turn_to(number: int) -> None:
    """A lesson opens on its own settings, not on those left from another."""
    for dial in (dial for lesson in LESSONS.values() for dial in lesson.dials):
        url.number(dial.param, None).set(None)
    LESSON.set(number)


def _work_ahead(lesson: Lesson) -> None:
    """With every position of the dials solved, the figure follows them without a pause."""
    positions = product(*(dial.values for dial in lesson.dials))
    tasks = {task.key: task for values in positions for task in _tasks(lesson, values)}
    jobs.run("ahead", list(tasks.values()), "Solving ahead")
