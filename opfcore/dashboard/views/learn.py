"""The Learn page: one lesson at a time."""

from collections.abc import Sequence
from functools import cache
from itertools import product
from typing import Any

import streamlit as st

from opfcore.dashboard import reproduce, show, url, widgets
from opfcore.dashboard.navigation import PAGES, excursion
from opfcore.dashboard.recipes import Call
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.tasks import Task
from opfcore.lessons.course import LESSONS
from opfcore.lessons.lesson import Dial, Lesson, Scene
from opfcore.lessons.run import slider_name
from opfcore.lessons.sketch import sketch_svg
from opfcore.lessons.text import LessonText, filled, lesson_texts
from opfcore.paths import ASSETS

LESSON = url.integer("lesson", 1, 1, len(LESSONS))
_TURNS = (
    (-1, "Previous", ":material/chevron_left:", "Keys: P, or the left arrow."),
    (1, "Next", ":material/chevron_right:", "Keys: N, or the right arrow."),
)


def lesson_headline() -> str:
    url.adopt_url("learn")  # it is asked for before the frame has read the URL
    return f"{LESSON.get()}. {lesson_texts()[LESSON.get()].title}"


def turn_buttons() -> None:
    for step, label, icon, help in _TURNS:
        st.button(
            label,
            key=f"lesson_{label.lower()}",
            icon=icon,
            icon_position="right" if step > 0 else "left",
            help=help,
            disabled=LESSON.get() + step not in LESSONS,
            on_click=_step,
            args=(step,),
        )


def learn_view() -> None:
    number = LESSON.get()
    lesson, text = LESSONS[number], lesson_texts()[number]
    _lesson_list()
    with st.container(key="idea", gap="xsmall"):
        st.markdown(text.idea)
        _equations(number, text)
    with st.container(key="experiment"):
        controls, results = st.columns([1, 3.7])
    with controls:
        _network(number)
        st.markdown(f"**Try.** {text.hint}")
        with st.container(horizontal=True, key="dials"):
            values = [_dial(dial) for dial in lesson.dials]
    _offer_recipe(number, values)
    with results:
        scene = _scene(number, values)
    if scene:
        _question(number, text, scene)
        with st.sidebar:
            help = "The same network and settings on another page. Learn keeps your place."
            excursion(lesson.page, f"Open in {PAGES[lesson.page].title}", help, scene.link)
            if lesson.leaves_a_gap:
                excursion("prove", PAGES["prove"].title, help, scene.link)
        _work_ahead(lesson)


def _equations(number: int, text: LessonText) -> None:
    """Typeset only once unfolded, which keeps the figure from waiting for it."""
    key = f"equations_{number}"
    fold = st.expander(text.equations_title, key=key, type="compact", on_change="rerun")
    if fold.open:
        fold.container(key="equations").markdown(text.equations)


def _lesson_list() -> None:
    tie = widgets.bound(LESSON)
    st.sidebar.radio(
        "Lesson",
        list(LESSONS),
        format_func=lambda each: f"{each}\\. {lesson_texts()[each].title}",
        help="Each lesson builds on the one before, and brings a small network of its own.",
        key=tie["key"],
        on_change=lambda: _turn_to(st.session_state[tie["key"]]),
    )


def _network(number: int) -> None:
    """Draw it with the page's script, which also serves the keys. st.html would strip an SVG."""
    key = "<figcaption>Circle: bus. Line: branch. G: generator. Arrow: load.</figcaption>"
    data = {
        "network": sketch_svg(LESSONS[number].sketch) + key,
        "answered": st.session_state.get(f"answer_{number}", False),
    }
    mount = st.components.v2.component("opfcore_lesson", js=_script(), isolate_styles=False)
    mount(key="lesson_network", data=data)


def _dial(dial: Dial) -> float:
    param, spelled = url.number(dial.param, dial.default), "{:,.10g}".format
    chosen: float = widgets.slider(param, dial.label, dial.help, dial.values, format_func=spelled)
    return chosen


def _offer_recipe(number: int, values: Sequence[float]) -> None:
    sliders = dict(zip(LESSONS[number].dials, map(url.spell, values), strict=True))
    keywords = "".join(f", {slider_name(dial)}={text}" for dial, text in sliders.items())
    flags = [word for dial, text in sliders.items() for word in ("--set", slider_name(dial), text)]
    call = Call(None, f"run_lesson({number}{keywords})", "lesson", (str(number), *flags))
    reproduce.offer(
        {"scene": call},
        imports="from opfcore.lessons.run import run_lesson",
        then="print(scene.reading, scene.numbers)\nfigure = scene.figure  # then figure.show()",
        about="; ".join([f"Lesson {number}", *(f"{d.label}: {x}" for d, x in sliders.items())]),
    )


def _scene(number: int, values: Sequence[float]) -> Scene | None:
    """Draw the figure and what it shows, once all is solved."""
    lesson = LESSONS[number]
    job = jobs.run("lesson", _tasks(lesson, values), "Computing the lesson")
    if len(job.finished) < len(job.results):
        return None
    scene = lesson.scene(job.finished, *values)
    show.figure(scene.figure, f"lesson_{number}", height=show.fill_window(395, least=290))
    show.sentence(scene.reading.replace(" $", "\N{NO-BREAK SPACE}$"))
    return scene


def _question(number: int, text: LessonText, scene: Scene) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key="question"):
        st.markdown(f"**Question.** {text.question}", width="stretch")
        answered = st.toggle("Show the answer", key=f"answer_{number}")
    if answered:
        with st.container(key="answer"):
            st.markdown(filled(text.answer, scene.numbers))


def _step(step: int) -> None:
    if LESSON.get() + step in LESSONS:  # a key that is held down outruns the page
        _turn_to(LESSON.get() + step)


def _turn_to(number: int) -> None:
    """A lesson opens on its own settings, not on those left from another."""
    for dial in (dial for lesson in LESSONS.values() for dial in lesson.dials):
        url.number(dial.param, None).set(None)
    LESSON.set(number)


def _tasks(lesson: Lesson, values: Sequence[float]) -> list[Task[Any]]:
    return [Task(call.func, *call.args, **call.keywords) for call in lesson.calls(*values)]


def _work_ahead(lesson: Lesson) -> None:
    """With every position of the dials solved, the figure follows them without a pause."""
    positions = product(*(dial.values for dial in lesson.dials))
    tasks = {task.key: task for values in positions for task in _tasks(lesson, values)}
    jobs.run("ahead", list(tasks.values()), "Solving ahead")


@cache
def _script() -> str:
    return (ASSETS / "lesson.js").read_text(encoding="utf-8")
