"""Another start or α at which more of the theorems apply. It is checked before it is offered."""

import math
from collections.abc import Iterator
from dataclasses import replace

import streamlit as st

from opfcore.dashboard import advice, controls, url
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.tasks import PROGRESS, Task
from opfcore.io.case import Case
from opfcore.report.theory import NO_BETTER_START, applying, offer_sentence
from opfcore.results import Theory
from opfcore.settings import Settings
from opfcore.studies.theory import STARTS, TheoryStart, theory

START = url.choice("theory_start", "flat", STARTS)
START_LABELS = {
    "flat": "Flat",
    "file": "From the case file",
    "projected": "Feasible, nearest to flat",
    "solved": "The solved optimum",
}
_OFFERS: dict[TheoryStart, str] = {
    "projected": "Use a feasible start",
    "solved": "Start at the solved optimum",
}
_ASKED = "theory_offer_asked"


def check(case: Case, cone: str, settings: Settings, start: str) -> Task[Theory]:
    """Return the task that checks the hypotheses at a start, without the trial rounds."""
    options = {"alpha": settings.alpha, "eta": settings.eta, "solver": settings.solver}
    return Task(theory, case, cone, start=start, trials=False, on_progress=PROGRESS, **options)


def offer(case: Case, settings: Settings, result: Theory, start: str, seconds: float) -> None:
    """Offer a start or α at which more theorems apply. One check takes about `seconds`."""
    if len(applying(result)) == len(result.theorems) or result.delta is None:
        return
    alpha = settings.alpha
    if not result.penalty_less_identity_in_dual_cone:
        alpha = float(math.floor(result.smallest_alpha_less_identity * 1.01) + 1)
    for other in _starts(start, try_same=result.feasible and alpha != settings.alpha):
        task = check(case, result.cone, replace(settings, alpha=alpha), other)
        if not (advice.may_run(task) or st.session_state.get(_ASKED)):
            help = "Check the hypotheses at other starts, which this study does not hold."
            st.button("Look for a better start", on_click=_ask, help=help)
            return
        found = jobs.run(f"offer_{other}", task, "Trying another start", seconds=seconds).result
        if found is None:
            return
        if len(applying(found)) > len(applying(result)):
            _show(found, other, new_start=other != start, new_alpha=alpha != settings.alpha)
            return
    st.caption(NO_BETTER_START)


def _starts(start: str, try_same: bool) -> Iterator[TheoryStart]:
    yield from (each for each in STARTS if each == start and try_same)
    yield from (each for each in _OFFERS if each != start)


def _show(found: Theory, start: TheoryStart, new_start: bool, new_alpha: bool) -> None:
    label = _OFFERS[start] if new_start else ""
    if new_alpha:
        label += f"{', and raise' if new_start else 'Raise'} α to {found.alpha:g}"
    help = f"The start is then: {START_LABELS[start].lower()}."
    with st.container(horizontal=True, vertical_alignment="center", key="offers"):
        st.button(label, type="primary", on_click=_take, args=(start, found.alpha), help=help)
        st.markdown(offer_sentence(found))


def _take(start: str, alpha: float) -> None:
    START.set(start)
    controls.ALPHA.set(alpha)


def _ask() -> None:
    st.session_state[_ASKED] = True
