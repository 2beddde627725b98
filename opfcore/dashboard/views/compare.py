"""The Compare page: the cones' bounds, gaps and times on the open case and on others."""

from typing import Any, NamedTuple

import streamlit as st

from opfcore.dashboard import cases, controls, show, url, widgets
from opfcore.dashboard.text import plain
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.io.catalog import find_recipe
from opfcore.io.paper import table1
from opfcore.network.build import network_of
from opfcore.plots.compare import gaps_and_times
from opfcore.report.numbers import rounded_bound, rounded_gap
from opfcore.settings import CONE_LABELS
from opfcore.studies.bound import bound
from opfcore.studies.compare import Comparison, comparison_sentence
from opfcore.studies.solve import solve

MOST_CASES = 16
_FORMATS = {
    "Bound ($/h)": "%.2f",
    "Paper ($/h)": "%.2f",
    "Feasible cost ($/h)": "%.2f",
    "Gap (%)": "%.3f",
    "Time (s)": "%.2f",
    "Paper (s)": "%.2f",
}


class _Entry(NamedTuple):
    source: Case | str
    """A name, where a worker can open the case by itself."""
    buses: int
    best_known_cost: float | None


def _parse_cases(text: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(filter(None, text.split(","))))
    if len(names) > MOST_CASES or not set(names) <= set(cases.case_options()):
        raise ValueError(f"up to {MOST_CASES} names from the catalog")
    return names


CASES = url.Param[tuple[str, ...]](
    "cases", ("case9", "case14", "case30", "case39", "case57", "case118"), _parse_cases
)


def compare_view() -> None:
    case = cases.case_picker()
    with st.sidebar:
        cones = controls.cones()
        others = _other_cases()
        solver = controls.solver()
    controls.require_cones(cones)
    entries = _entries(case, others)
    pairs = [(label, cone) for label in entries for cone in cones]
    unpriced = [label for label, entry in entries.items() if entry.best_known_cost is None]
    tasks: list[Task[Any]] = [Task(bound, entries[c].source, k, solver=solver) for c, k in pairs]
    tasks += [Task(solve, entries[label].source, bound="none") for label in unpriced]
    seconds = sum(conic_seconds(entries[c].buses, k, penalized=False) for c, k in pairs)
    seconds += sum(15 * smooth_seconds(entries[label].buses) for label in unpriced)
    with st.container():
        job = jobs.run("compare", tasks, "Solving the bounds", seconds=seconds)

    costs = {label: entry.best_known_cost for label, entry in entries.items()}
    for label, solution in zip(unpriced, job.results[len(pairs) :], strict=True):
        costs[label] = solution.cost if solution and solution.feasible else None
    found = zip(pairs, job.results, strict=False)
    rows = [Comparison(label, result, costs[label]) for (label, _), result in found if result]
    height = (
        f"min({show.fill_window(228, least=40 * len(entries) + 90)}, {90 * len(entries) + 110}px)"
    )
    show.figure(gaps_and_times(rows, list(entries)), "compare", height=height)
    if job.done:
        show.sentence(comparison_sentence(rows))
    for message in {f"{r.case}: {r.result.message}": None for r in rows if r.result.message}:
        st.caption(plain(message))
    if rows:
        show.table([_row(row, row.case in unpriced) for row in rows], "compare", formats=_FORMATS)


def _other_cases() -> tuple[str, ...]:
    labels = {name: cases.case_label(name) for name in cases.case_options()}
    st.multiselect(
        "Beside",
        list(labels),
        format_func=labels.__getitem__,
        max_selections=MOST_CASES,
        wrap=True,
        help="Further cases, as their files state them. What-if edits apply to the open case.",
        **widgets.bound(CASES, list),
    )
    st.button(
        "All cases of the paper's Table I",
        type="tertiary",
        on_click=CASES.set,
        args=(tuple(dict.fromkeys(row.case for row in table1())),),
        help="Ten cases, of up to 2869 buses.",
    )
    return CASES.get()


def _entries(case: Case, others: tuple[str, ...]) -> dict[str, _Entry]:
    def loaded(each: Case) -> _Entry:
        return _Entry(each, len(network_of(each).buses), each.best_known_cost)

    label = cases.case_label(cases.CASE.get()) if cases.CASE.get() in cases.uploads() else case.name
    changed = case.fingerprint != cases.original_case().fingerprint
    entries = {f"{label} (edited)" if changed else label: loaded(case)}
    for name in others:
        if recipe := find_recipe(name):
            entry = _Entry(name, recipe.entry.buses, recipe.entry.best_known_cost)
        else:
            entry = loaded(cases.case_named(name))
        entries.setdefault(cases.case_label(name), entry)
    return entries


def _row(row: Comparison, solved_here: bool) -> dict[str, Any]:
    return {
        "Case": row.case,
        "Cone": CONE_LABELS[row.result.cone],
        "Status": str(row.result.status),
        "Bound ($/h)": row.result.bound and rounded_bound(row.result.bound, digits=1),
        "Paper ($/h)": row.paper_bound,
        "Gap (%)": row.gap_percent and rounded_gap(row.gap_percent),
        "Feasible cost ($/h)": row.feasible_cost,
        "Cost from": "automatic mode" if solved_here else "best known",
        "Time (s)": row.result.seconds,
        "Paper (s)": row.paper_seconds,
    }
