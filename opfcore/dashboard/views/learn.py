"""The Learn page. It solves a lesson and keeps its place in the URL; the browser plays it."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any

import streamlit as st

from opfcore.dashboard import reproduce, url, widgets
from opfcore.dashboard.navigation import PAGES, excursion
from opfcore.dashboard.plotly_file import plotly_address
from opfcore.dashboard.presentation import PRESENT
from opfcore.dashboard.recipes import Call
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.lessons.course import LESSONS
from opfcore.lessons.lesson import Dial, Lesson, Position
from opfcore.lessons.playback import outline, player_script, slider_keys, solved_frames
from opfcore.lessons.text import lesson_texts

LESSON = url.integer("lesson", 1, 1, len(LESSONS))
STEP = url.integer("lesson_step", None, 1)
_PLAYER, _REPORTED = "figure_lesson", "lesson_reported"


def lesson_headline() -> str:
    url.adopt_url("learn")  # it is asked for before the frame has read the URL
    return f"{LESSON.get()}. {lesson_texts()[LESSON.get()].title}"


def learn_view() -> None:
    number = LESSON.get()
    lesson = LESSONS[number]
    step, position = _place(number)
    _lesson_list()
    _offer_recipe(number, position)
    _player(number, step, position)
    present = _solve(lesson, [position], "lesson", "Computing the lesson")
    every = _solve(lesson, lesson.positions, "ahead", "Solving every position of the sliders")
    results = every or present
    if results is None:
        return
    frames = _all_frames(number, every) if every else solved_frames(number, [position], results)
    with st.container(key="lesson_frames"):
        _component("takeFrames")(key="frames", data=frames)
    _links(lesson, lesson.frame_at(position, results).link)


@st.cache_resource(show_spinner=False)
def _all_frames(number: int, _results: Mapping[str, Any]) -> dict[str, Any]:
    """Pack a lesson's frames once, for all tabs. The number alone is the key of the cache."""
    return solved_frames(number, LESSONS[number].positions, _results)


def _place(number: int) -> tuple[int, Position]:
    """Return the step, from 1, and the sliders' values. A link to values opens the whole figure."""
    dials, steps = LESSONS[number].dials, lesson_texts()[number].steps
    asked = [_param(dial).get() for dial in dials]
    step, usual = STEP.get(), [dial.default for dial in dials]
    if step is None and any(value is not None for value in asked):
        step = len(steps)
    else:
        step = min(step or 1, len(steps) + 1)  # the answer follows the last step
        usual = list(steps[min(step, len(steps)) - 1].position)
    values = [
        default if value is None else value for value, default in zip(asked, usual, strict=True)
    ]
    return step, tuple(map(Dial.nearest, dials, values))


def _param(dial: Dial) -> url.Param[float | None]:
    return url.number(dial.param, None)


def _player(number: int, step: int, position: Position) -> None:
    names = [dial.name for dial in LESSONS[number].dials]
    sliders = dict(zip(names, slider_keys(position), strict=True))
    place = {"lesson": number, "step": step, "sliders": sliders}
    if st.session_state.get(_REPORTED) != place:
        st.session_state[_REPORTED] = None
    data = {
        "outline": outline(number),
        "place": place,
        "isEcho": st.session_state[_REPORTED] is not None,
        "presents": PRESENT.get(),
        "library": plotly_address(),
    }
    _component("showLesson")(key=_PLAYER, data=data, on_moved_change=_moved)


def _component(function: str) -> Callable[..., Any]:
    script = f"{player_script('lesson_page.js')}\nexport default {function};"
    return st.components.v2.component(f"opfcore_{function}", js=script, isolate_styles=False)


def _moved() -> None:
    """Put the place that the browser reports into the URL."""
    place = st.session_state[_PLAYER].get("moved")
    with suppress(KeyError, TypeError, ValueError):
        number, step = LESSON.parse(str(place["lesson"])), STEP.parse(str(place["step"]))
        _turn_to(number)
        STEP.set(min(step, len(lesson_texts()[number].steps) + 1))
        for dial in LESSONS[number].dials:
            if dial.name in place["sliders"]:
                _param(dial).set(float(place["sliders"][dial.name]))
        st.session_state[_REPORTED] = dict(place)


def _turn_to(number: int) -> None:
    """Open a lesson at its first step, without the settings that are left from another."""
    for dial in (dial for lesson in LESSONS.values() for dial in lesson.dials):
        _param(dial).set(None)
    STEP.set(None)
    LESSON.set(number)


def _lesson_list() -> None:
    tie = widgets.bound(LESSON)
    st.sidebar.radio(
        "Lesson",
        list(LESSONS),
        format_func=lambda each: f"{each}\\. {lesson_texts()[each].title}",
        help="Each lesson builds on the one before. The keys N and P go to the next and back.",
        key=tie["key"],
        on_change=lambda: _turn_to(st.session_state[tie["key"]]),
    )


def _solve(
    lesson: Lesson, positions: Sequence[Position], name: str, label: str
) -> dict[str, Any] | None:
    """Return the results that these positions need, once all have arrived."""
    calls = lesson.calls_at(positions)
    job = jobs.run(name, [Task(c.func, *c.args, **c.keywords) for c in calls.values()], label)
    return dict(zip(calls, job.finished, strict=True)) if len(job.finished) == len(calls) else None


def _offer_recipe(number: int, position: Position) -> None:
    sliders = dict(zip(LESSONS[number].dials, map(url.spell, position), strict=True))
    keywords = "".join(f", {dial.name}={text}" for dial, text in sliders.items())
    flags = [word for dial, text in sliders.items() for word in ("--set", dial.name, text)]
    call = Call(None, f"run_lesson({number}{keywords})", "lesson", (str(number), *flags))
    reproduce.offer(
        {"scene": call},
        imports="from opfcore.lessons.run import run_lesson",
        then="print(scene.reading, scene.numbers)\nfigure = scene.figure  # then figure.show()",
    )


def _links(lesson: Lesson, settings: Mapping[str, Any]) -> None:
    with st.sidebar:
        help = "The same network and settings on another page. Learn keeps your place."
        excursion(lesson.page, f"Open in {PAGES[lesson.page].title}", help, settings)
        if lesson.leaves_a_gap:
            excursion("prove", PAGES["prove"].title, help, settings)
