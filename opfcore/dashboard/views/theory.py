"""The Theory page: the hypotheses of the two theorems at a start, beside what a round does."""

from dataclasses import replace

import streamlit as st

from opfcore.dashboard import controls, reproduce, show, widgets
from opfcore.dashboard.cases import case_picker
from opfcore.dashboard.navigation import link
from opfcore.dashboard.text import plain, with_greek
from opfcore.dashboard.views.theory_offers import START, START_LABELS, check, offer
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import PROGRESS, Task
from opfcore.io.records import json_text
from opfcore.network.build import network_of
from opfcore.paths import ASSETS
from opfcore.plots.theory import jacobian_figure, margins_figure
from opfcore.report.facts import Fact
from opfcore.report.notes.theory import CONSTRAINT_LABELS
from opfcore.report.theory import PENALTY_ROLES, heading, quantities, summary
from opfcore.results import Theorem, Theory, Verdict
from opfcore.settings import Settings, require_positive
from opfcore.storage.exports.results import record
from opfcore.studies.recording import settings_of
from opfcore.studies.theory import theory, trial

_BADGES = {
    Verdict.HOLDS: ":green-badge[:material/check: holds]",
    Verdict.FAILS: ":orange-badge[:material/close: fails]",
    Verdict.UNKNOWN: ":gray-badge[:material/question_mark: unknown]",
}
_QUANTITY_HELP = (
    "Bounds how fast the Jacobian changes. It depends on the admittances alone.",
    "From the start to the nearest feasible point, in voltages, dispatch and flows (p.u.).",
    "The smallest singular value of the Jacobian, with every limit within δ counted as binding.",
    "The largest eigenvalue of the penalty matrix.",
)
_MARGINS_CAPTION = (
    "At each μ, the certificate tests a matrix S, made of μM and the multipliers of the "
    "constraints. Where S / μ has a positive margin, the round is proven tight."
)
_PRINTING = """\
print(checked.sensitivity, checked.delta, checked.sigma)
for theorem in checked.theorems:
    print(theorem.number, [(each.statement, each.verdict.value) for each in theorem.hypotheses])
"""
# In cold smooth solves: the projection and the singular values; one search for mu.
_SOLVES_TO_CHECK, _SOLVES_TO_SEARCH = 4, 4
_BLINK_SECONDS = 0.3
"""A job this short is waited for: that is quicker than drawing the page without it and again."""


def theory_view() -> None:
    case = case_picker()
    with st.sidebar:
        cone = controls.cone()
        help = "The point that the penalty draws towards. Theorem 1 needs a feasible one."
        start = widgets.select(START, "Start", help, START_LABELS)
        help = f"{controls.MU_HELP} Left empty, the first tight power of ten is searched for."
        mu = widgets.number(
            controls.MU, "μ of the round", help, step=100.0, placeholder="found for you"
        )
        alpha = controls.alpha()
        with st.expander("Losses and solver"):
            help = "The share of active losses in M. It moves M against the dual cone."
            eta = widgets.number(controls.ETA, "Loss share η", help, step=0.1)
            solver = controls.solver()

    settings, network = Settings(alpha, eta, solver=solver), network_of(case)
    if mu is not None:
        require_positive("mu", mu)
    asked = {"cone": cone, "alpha": alpha, "eta": eta, "start": start, "mu": mu, "solver": solver}
    then = _PRINTING + reproduce.drawing("margins_figure", "checked")
    reproduce.offer({"checked": reproduce.call(theory, **asked)}, then=then)
    purpose, definitions = (ASSETS / "theory.md").read_text(encoding="utf-8").split("\n---\n")
    picture, finding = st.columns([1.5, 1], gap="medium")
    finding.markdown(purpose)
    with st.expander("The terms on this page", type="compact"), st.container(key="definitions"):
        st.markdown(definitions)
    task = check(case, cone, settings, start)
    seconds = _SOLVES_TO_CHECK * smooth_seconds(network)
    wait = _BLINK_SECONDS if seconds < _BLINK_SECONDS else 0
    result = jobs.run("theory", task, "Checking the hypotheses", seconds=seconds, wait=wait).result
    if result is None:
        return
    show.facts(
        *(
            Fact(with_greek(f"{each.label}: {each.meaning}".removesuffix(": ")), each.value, help)
            for each, help in zip(quantities(result), _QUANTITY_HELP, strict=True)
        )
    )
    for column, theorem in zip(st.columns(2, border=True), result.theorems, strict=True):
        with column:
            _theorem(theorem)
    st.caption(_markdown(" ".join(result.notes)))
    st.subheader("What one round does", anchor=False)
    variants = [replace(settings, penalty=kind) for kind in PENALTY_ROLES]
    tasks = [Task(trial, case, cone, x, result.start, mu, on_progress=PROGRESS) for x in variants]
    seconds = _SOLVES_TO_SEARCH * smooth_seconds(network) + conic_seconds(network, cone)
    label = "Running one round with each penalty"
    job = jobs.run("trials", tasks, label, seconds=2 * seconds, wait=wait)
    result = replace(result, trials=tuple(job.finished), settings=settings_of(theory, **asked))
    with picture:
        show.figure(margins_figure(result), "theory_margins", height=show.fill_window(330, 300))
        st.caption(_MARGINS_CAPTION)
    with finding:
        show.sentence(with_greek(summary(result)))
        offer(case, settings, result, start, _SOLVES_TO_CHECK * smooth_seconds(network))
    _rounds(result, start)
    _constraints(result)
    if job.done:
        help = "What `opfcore theory --json` prints."
        show.download("JSON", lambda: json_text(record(case, result)), "theory.json", help)


def _theorem(theorem: Theorem) -> None:
    with st.container(key=f"theorem_{theorem.number}", gap="xsmall"):
        st.markdown(f"**{_markdown(heading(theorem))}**  \n*{_markdown(theorem.promise)}*")
        for each in theorem.hypotheses:
            evidence = f":small[{_markdown(each.evidence)}]"
            st.markdown(f"{_BADGES[each.verdict]} **{_markdown(each.statement)}**  \n{evidence}")


def _rounds(result: Theory, start: str) -> None:
    if not result.trials:
        return
    for column, each in zip(st.columns(len(result.trials)), result.trials, strict=True):
        title = f"{each.penalty.capitalize()} penalty, {PENALTY_ROLES[each.penalty]}"
        column.markdown(f"**{title}**  \n{_markdown(each.finding)}")
    if start in ("flat", "file"):
        last = result.trials[-1]
        mu, kind = last.point.mu, last.penalty
        link("solve", "Run more rounds", mode="fixed", mu=mu, penalty=kind, start=start)


def _constraints(result: Theory) -> None:
    st.subheader("Binding limits and the Jacobian", anchor=False)
    st.caption(
        "Each mark is a derivative that is not zero. The variables are the voltages v, the "
        "generators' active and reactive outputs p and q, and the branch flows."
    )
    wide = result.generalized_active
    rows = [
        {
            "Kind": CONSTRAINT_LABELS[kind].capitalize(),
            "Reached or passed": count,
            "Within δ (at most)": wide.counts[kind] if wide else None,
        }
        for kind, count in result.active.counts.items()
    ]
    left, right = st.columns(2)
    with left:
        show.figure(jacobian_figure(result), "theory_jacobian", height=320)
    with right:
        show.table(rows, "active_limits")


def _markdown(text: str) -> str:
    return plain(with_greek(text))
