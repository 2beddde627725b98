"""The Close the gap page: the search for a proof, as it happens."""

import streamlit as st

from opfcore.dashboard import maps, reproduce, show, url, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.views import prove_stopped
from opfcore.dashboard.views.prove_files import offer_files
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, first_proof_step_seconds
from opfcore.dashboard.work.tab_jobs import tab_jobs
from opfcore.dashboard.work.tasks import LATEST, PROGRESS, Task
from opfcore.io.case import Case
from opfcore.network.model import Network
from opfcore.plots.maps.network import network_map
from opfcore.plots.proof.curves import proof_figure
from opfcore.plots.proof.limits import limits_figure, tightening_map
from opfcore.report.numbers import duration
from opfcore.report.proof import (
    STEP_FORMATS,
    limits_meaning,
    proof_facts,
    proof_sentence,
    step_rows,
    step_words,
    too_large,
)
from opfcore.results import Proof
from opfcore.settings import DEFAULT_GAP, DEFAULT_PROOF_SECONDS, require_positive
from opfcore.studies.prove import Checkpoint, prove

GAP = url.number("gap", DEFAULT_GAP)
TIME_LIMIT = url.number("time_limit", DEFAULT_PROOF_SECONDS)
STEP = url.integer("step", None, 1)
_JOB = "proof"
_LONGER = 4
_SOLVES_TO_BEGIN_TIGHTENING = 25
_FEW_BUSES = 20
"""A map of more buses gets more height, even if the page must then scroll."""
_HEADING_PIXELS = 43


def prove_view() -> None:
    case = case_picker()
    with st.sidebar:
        gap, time_limit = _options()
    _offer_recipe(gap, time_limit)
    view = maps.map_view(case)
    with st.container():
        job = _search(case, view.network, gap, time_limit)
    reached: Checkpoint | None = job.partials[-1] if job.partials else None
    proof = job.result
    if proof is None and reached:
        proof = reached.proof if job.running else reached.as_stopped()
    if proof is None:
        _before_the_first_bound(case, view, job.running)
        return

    show.facts(*proof_facts(proof))
    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        show.sentence(proof_sentence(proof))
        if job.result:
            _offer_more(proof, time_limit)
    if proof.verdict != "infeasible" and proof.history:
        _steps(case, view, proof)
    if not job.running:
        offer_files(case, proof, reached, search_again=_start_again)
        numbers = st.expander("The numbers", key="prove_numbers", on_change="rerun")
        if numbers.open:
            with numbers:
                show.table(step_rows(proof), "steps", formats=STEP_FORMATS)


def _options() -> tuple[float, float]:
    help = "The search ends when it has proven that no feasible point saves more than this."
    gap = widgets.number(GAP, "Stop at a gap of (%)", help, step=0.01)
    help = "The search ends here at the latest. The gap reached by then is proven too."
    time_limit = widgets.number(TIME_LIMIT, "Time limit (s)", help, step=30.0)
    require_positive("The gap", gap)
    require_positive("The time limit", time_limit)
    return gap, time_limit


def _offer_recipe(gap: float, time_limit: float) -> None:
    then = "print(proof.verdict, proof.cost, proof.bound, proof.gap_percent)\n"
    reproduce.offer(
        {"proof": reproduce.call(prove, gap=gap, time_limit=time_limit)},
        then=then + reproduce.drawing("proof_figure", "proof"),
    )


def _search(case: Case, network: Network, gap: float, time_limit: float) -> jobs.Job[Proof]:
    """Ask for the search. It starts without a click if its first gap will soon be there."""
    first_step = first_proof_step_seconds(network)
    seconds = first_step if first_step <= jobs.HEAVY_SECONDS else max(time_limit, first_step)
    task = Task(
        prove, case, gap=gap, time_limit=time_limit, on_checkpoint=LATEST, on_progress=PROGRESS
    )
    prove_stopped.restore(_JOB, task)
    job = jobs.run(_JOB, task, "Closing the gap", seconds=seconds, if_stopped=Checkpoint.as_stopped)
    prove_stopped.keep(_JOB)
    one_solve = conic_seconds(network, "sdp", penalized=False)
    is_closed = job.result is not None and job.result.verdict != "open"
    if _SOLVES_TO_BEGIN_TIGHTENING * one_solve > max(time_limit, 60) and not is_closed:
        st.caption(too_large(len(network.buses), one_solve))
    return job


def _start_again() -> None:
    tab_jobs().start_again(_JOB)


def _before_the_first_bound(case: Case, view: maps.MapView, running: bool) -> None:
    plan = "It looks for a feasible point, and then raises a lower bound until the two costs meet."
    show.sentence(f"{'The search has begun' if running else 'Nothing is proven yet'}. {plan}")
    if view.positions is not None:
        chart = network_map(case, view.positions, focus=view.focus)
        show.figure(chart, "map", height=show.fill_window(320), on_click=view.zoom_to)


def _offer_more(proof: Proof, time_limit: float) -> None:
    help = "The search begins again from its first step."
    if proof.stopped == "interrupted":
        st.button("Start again", on_click=_start_again, help=help)
    elif proof.stopped == "time_limit":
        longer = _LONGER * time_limit
        label = f"Allow {duration(longer)}"
        st.button(label, on_click=TIME_LIMIT.set, args=(longer,), help=help)


def _steps(case: Case, view: maps.MapView, proof: Proof) -> None:
    """Draw the curves, and the map and the limits of the chosen step or else of the latest."""
    count = len(proof.history)
    number = min(STEP.get() or count, count)
    step, any_limits = proof.history[number - 1], any(each.branches for each in proof.history)

    def choose(chosen: float) -> None:
        STEP.set(None if chosen >= count else int(chosen))

    def clicked(click: show.Click) -> None:
        if click.trace == "step":
            choose(click.x)

    least = 340 if len(view.network.buses) <= _FEW_BUSES else 490
    left, right = st.columns([1.15, 1], gap="medium")
    with left:
        chart = proof_figure(proof, selected=number if number < count else None)
        caption = "The cost of the best feasible point and the lower bound, after each step."
        height = show.fill_window(300, least)
        show.figure(chart, "proof", height=height, on_click=clicked, caption=caption)
    with right:
        maps.map_heading(f"Step {number} of {count}", view, note=step_words(step))
        if view.positions is not None:
            chart = tightening_map(
                case, proof, step=number, layout=view.positions, focus=view.focus
            )
            caption = f"The limited flows after step {number}."
            height = show.fill_window(300 + _HEADING_PIXELS, least - _HEADING_PIXELS)
            show.figure(chart, "map", height=height, on_click=view.zoom_to, caption=caption)
    if not any_limits:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**The limits after step {number}**", width="stretch")
        for label, to in (("Previous step", number - 1), ("Next step", number + 1)):
            help, at_end = "Clicking a point of the curves chooses a step too.", not 0 < to <= count
            st.button(label, on_click=choose, args=(to,), disabled=at_end, help=help)
    if step.branches:
        caption = f"The limits on the flows of step {number}."
        show.figure(limits_figure(proof, step=number), "limits", height=230, caption=caption)
    st.caption(limits_meaning(proof) if step.branches else "This step set no limits.")
