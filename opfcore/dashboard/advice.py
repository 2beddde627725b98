"""Where to go from a setting. Each link is offered only after what it promises has been solved."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from opfcore.dashboard import controls, url
from opfcore.dashboard.navigation import link
from opfcore.dashboard.text import plain
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, smooth_seconds
from opfcore.dashboard.work.tab_jobs import tab_jobs
from opfcore.dashboard.work.tasks import PROGRESS, Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.notes import Note
from opfcore.plots.scrubbing import point_frames
from opfcore.report.notes import sentence
from opfcore.report.numbers import weight
from opfcore.results import Cell, Point
from opfcore.results.measures import tightness
from opfcore.settings import CONE_LABELS, CONES, Settings
from opfcore.studies.threshold import advise, mu_for_rounds

ASKED = url.choice("advice", "", CONES)
_SMOOTH_SOLVES, _CONIC_SOLVES, _SOLVES_FOR_ROUNDS = 50, 4, 5
"""The rough numbers of solves that advice takes, and that the test of later rounds takes."""
_PLAIN_RUN: dict[str, Any] = dict.fromkeys(("start", "rounds", "stop", "round", "result"))
"""Solve's own settings, put back to those under which the advice was computed."""


def offer(
    case: Case, settings_for: Callable[[str], Settings], loose: Sequence[str], *, urgent: bool
) -> None:
    """Offer advice on the `loose` cones, tight nowhere. It waits for a click unless `urgent`."""
    if not loose:
        return
    cone = ASKED.get() if ASKED.get() in loose else loose[0]
    task = Task(advise, case, settings_for(cone), cone, on_progress=PROGRESS)
    if ASKED.get() == cone or (urgent and may_run(task)):
        network = network_of(case)
        seconds = _SMOOTH_SOLVES * smooth_seconds(network)
        seconds += _CONIC_SOLVES * conic_seconds(network, cone)
        if found := jobs.run("advice", task, "Trying what helps", seconds=seconds).result:
            _show(found)
        return
    with st.container(horizontal=True):
        for each in loose:
            help = "Try other values of μ and α, another start, and more rounds."
            label = f"What makes {CONE_LABELS[each]} tight?"
            st.button(label, type="tertiary", on_click=ASKED.set, args=(each,), help=help)


def may_run(task: Task[Any]) -> bool:
    """Tell whether to ask for a task unbidden. A saved study opens without solving."""
    tab = tab_jobs()
    asked = (pair for job in tab.on_page() for pair in zip(job.tasks, job.entries, strict=True))
    results = [entry for each, entry in asked if each.function is not point_frames]
    return not all(entry.saved for entry in results) or tab.opened.find(task) is not None


def _show(found: Sequence[Note]) -> None:
    targets = [(each, _target(each)) for each in found]
    with st.container(key="advice", gap="xsmall"):
        words = [sentence(each) for each, target in targets if target is None]
        if any(target for _, target in targets):
            words.append("These were tried, and work:" if words else "This was tried, and works:")
        st.markdown(plain(" ".join(words)))
        with st.container(horizontal=True, gap="xsmall"):
            for each, target in targets:
                if target:
                    label = plain(sentence(each).removesuffix("."))
                    link(target[0], label, advice=None, **target[1])


def _target(found: Note) -> tuple[str, dict[str, Any]] | None:
    """Return the page that shows a piece of advice, and the changes to its URL."""
    setting = {name: found.values.get(name) for name in ("cone", "mu", "alpha")}
    match found.code:
        case "other_mu_helps" | "other_alpha_helps":
            mu = found.values["mu"]
            ends = {"mu_min": float(f"{mu / 100:.1g}"), "mu_max": float(f"{mu * 10:.1g}")}
            hidden = setting["cone"] not in controls.CONE_SET.get()
            return "sweep", setting | ends | ({"cones": setting["cone"]} if hidden else {})
        case "other_start_helps":
            return "solve", _PLAIN_RUN | setting | {"mode": "fixed", "start": "file"}
        case "rounds_help":
            return "solve", _PLAIN_RUN | setting | {"mode": "fixed"}
        case "automatic_mode_helps":
            return "solve", _PLAIN_RUN | {"mode": None}
        case "cuts_help":
            return "rank_gaps", {"cuts": True, "cone": found.values["cone"], "mu": None}
    return None


def rounds_link(label: str, case: Case, settings: Settings, first: Point | Cell) -> None:
    """Draw a link to Solve from a first round, at a larger mu if later rounds need one."""
    mu, help = first.mu, "Run Algorithm 1 with these settings."
    task = Task(mu_for_rounds, case, settings, first.cone, first.mu)
    if first.tight and may_run(task):
        seconds = _SOLVES_FOR_ROUNDS * smooth_seconds(network_of(case))
        if seconds < jobs.HEAVY_SECONDS:
            job = jobs.run("later_rounds", task, "Testing the later rounds", seconds=seconds)
            if job.running:
                return
            mu = job.result or mu
    if mu != first.mu:
        label += f", at μ = {weight(mu)}"
        help = f"μ = {weight(first.mu)} is enough for the first round. Later rounds need more."
    setting: dict[str, Any] = {"cone": first.cone, "mu": mu, "alpha": first.alpha}
    link("solve", label, help=help, mode="fixed", **_PLAIN_RUN, **setting)


def rank_gaps_link(label: str, chosen: Point | Cell, others: Sequence[Point | Cell]) -> None:
    """Draw a link to a round's rank gaps or, if it is tight, to the nearest that is not."""
    target, help = chosen, "Where on the network it fails."
    if chosen.tight:
        failing = [
            each
            for each in others
            if tightness(each.status, each.tight, each.rank_gap, each.max_violation) == "not tight"
        ]
        if not failing:
            return
        target = min(failing, key=lambda each: _distance(each, chosen))
        rounded = f"{target.mu:.3g}"
        label = f"Where {CONE_LABELS[target.cone]} fails at μ = {weight(float(rounded))}"
        label += f", α = {target.alpha:g}" * (target.alpha != chosen.alpha)
        help = "The selected round is tight, so it has no rank gaps. This one is not."
    link("rank_gaps", label, help=help, cone=target.cone, mu=target.mu, alpha=target.alpha)


def _distance(one: Point | Cell, other: Point | Cell) -> tuple[bool, float, float]:
    def factor(a: float, b: float) -> float:
        return max(a / b, b / a)

    return one.cone != other.cone, factor(one.alpha, other.alpha), factor(one.mu, other.mu)
