"""The Compare page: the models' bounds, gaps and times on several cases, or one case's region."""

from dataclasses import replace
from typing import Any, NamedTuple

import streamlit as st

from opfcore.algorithms.comparing.cases import Approximate, Comparison
from opfcore.dashboard import cases, controls, reproduce, show, url, widgets
from opfcore.dashboard.navigation import gap_link
from opfcore.dashboard.recipes import Call, Source
from opfcore.dashboard.text import plain
from opfcore.dashboard.views.compare_region import region_view
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import SLOWER_WITH_CUTS, conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.io.catalog import find_recipe
from opfcore.io.paper import table1
from opfcore.models import CONES, MODELS, Can
from opfcore.network.build import network_of
from opfcore.plots.compare import gaps_and_times
from opfcore.report.compare import (
    COMPARISON_FORMATS,
    approximate_row,
    bound_row,
    comparison_sentence,
    remarks,
    violation_rows,
)
from opfcore.results import Approximation, Bound
from opfcore.settings import DEFAULT_GAP
from opfcore.studies.bound import bound
from opfcore.studies.dc import dc
from opfcore.studies.solve import solve

MOST_CASES = 16


class _Entry(NamedTuple):
    source: Case | str
    """The case, or its name where a worker can open it by itself."""
    buses: int
    best_known_cost: float | None
    named: Source
    """The case as the program that repeats the page names it."""


def _parse_cases(text: str) -> tuple[str, ...]:
    names = tuple(dict.fromkeys(filter(None, text.split(","))))
    if len(names) > MOST_CASES or not set(names) <= set(cases.case_options()):
        raise ValueError(f"up to {MOST_CASES} names from the catalog")
    return names


CASES = url.Param[tuple[str, ...]](
    "cases", ("case9", "case14", "case30", "case39", "case57", "case118"), _parse_cases
)


_OTHERS = {name: model.label for name, model in MODELS.items() if name not in CONES}
OTHER_MODELS = url.choices("models", tuple(_OTHERS), tuple(_OTHERS))
_SMOOTH_SOLVES_PER_RUN = 15
_VIEWS = {"bounds": "Bounds", "region": "Feasible region"}
VIEW = url.choice("compare", "bounds", tuple(_VIEWS))


def compare_view() -> None:
    case = cases.case_picker()
    help = "The bounds on the cost; or the values that two outputs or voltages can take together."
    with st.sidebar:
        view = widgets.segments(VIEW, "Compare", help, _VIEWS)
    (region_view if view == "region" else _bounds_view)(case)


def _bounds_view(case: Case) -> None:
    with st.sidebar:
        models = controls.cones() + _other_models()
        cuts = controls.cuts()
        with st.expander("Other cases, and the solver"):
            others = _other_cases()
            solver = controls.solver()
    if not models:
        raise SettingsError("Choose at least one cone or other model.")
    entries = _entries(case, others)
    pairs = [(label, model) for label in entries for model in MODELS if model in models]
    unpriced = [label for label, entry in entries.items() if entry.best_known_cost is None]
    tasks = [_task(entries[label].source, model, solver, cuts) for label, model in pairs]
    tasks += [Task(solve, entries[label].source, bound="none") for label in unpriced]
    calls = [_call(entries[label].named, model, solver, cuts) for label, model in pairs]
    _offer_recipe(calls, [entries[label].named for label in unpriced])
    seconds = sum(conic_seconds(entries[c].buses, k, penalized=False) for c, k in pairs)
    seconds *= SLOWER_WITH_CUTS if cuts else 1
    seconds += sum(_SMOOTH_SOLVES_PER_RUN * smooth_seconds(entries[c].buses) for c in unpriced)
    with st.container():
        job = jobs.run("compare", tasks, "Solving the models", seconds=seconds)

    costs = {label: entry.best_known_cost for label, entry in entries.items()}
    for label, solution in zip(unpriced, job.results[len(pairs) :], strict=True):
        costs[label] = solution.cost if solution and solution.feasible else None
    found = [(label, result) for (label, _), result in zip(pairs, job.results, strict=False)]
    bounds = [Comparison(c, each, costs[c]) for c, each in found if isinstance(each, Bound)]
    rough = [Approximate(c, x, costs[c]) for c, x in found if isinstance(x, Approximation)]
    height = (
        f"min({show.fill_window(250, least=48 * len(entries) + 90)}, {90 * len(entries) + 110}px)"
    )
    show.figure(gaps_and_times(bounds, list(entries), rough), "compare", height=height)
    if job.done:
        show.sentence(comparison_sentence(bounds, rough))
        _gap_links(bounds, next(iter(entries)), others)
    for remark in remarks(bounds):
        st.caption(plain(remark))
    # A table keeps the column widths of its first rows, so it is made anew when all are in.
    with st.container(key="all_results" if job.done else "first_results"):
        if bounds:
            rows = [bound_row(row, row.case in unpriced) for row in bounds]
            show.table(rows, "compare", formats=COMPARISON_FORMATS)
        if rough:
            _approximations(rough)


def _gap_links(bounds: list[Comparison], own: str, others: tuple[str, ...]) -> None:
    """Link to Close the gap for the open case, and for others where every model leaves a gap."""
    with st.container(horizontal=True, vertical_alignment="center"):
        if any(row.case == own for row in bounds):
            gap_link(plain(f"Close the gap on {own}"))
        for name in others:
            label = cases.case_label(name)
            gaps = [r.gap_percent for r in bounds if r.case == label and r.gap_percent is not None]
            if label != own and min(gaps, default=0) > DEFAULT_GAP:
                gap_link(plain(f"On {label}"), case=name)


def _task(source: Case | str, model: str, solver: str, cuts: bool) -> Task[Any]:
    if Can.APPROXIMATE in MODELS[model].can:
        return Task(dc, source, model=model, solver=solver)
    if model in CONES:
        return Task(bound, source, model, solver=solver, cuts=cuts)
    return Task(bound, source, model=model, solver=solver, cuts=cuts)


def _call(source: Source, model: str, solver: str, cuts: bool) -> Call:
    if Can.APPROXIMATE in MODELS[model].can:
        return reproduce.call(dc, source, solver=solver)
    which = {"cone" if model in CONES else "model": model}
    return reproduce.call(bound, source, **which, solver=solver, cuts=cuts)


def _offer_recipe(calls: list[Call], unpriced: list[Source]) -> None:
    results, then = {"results": calls}, "for result in results:\n    print(result)"
    if unpriced:
        results["feasible"] = [reproduce.call(solve, each, bound="none") for each in unpriced]
        then += "\nprint([solution.cost for solution in feasible])"
    reproduce.offer(results, then=then)


def _approximations(rows: list[Approximate]) -> None:
    st.subheader("Approximations, which are not bounds", anchor=False)
    st.caption(
        "Each dispatch is put into an AC power flow. Generators hold the file's voltage setpoints, "
        "and one generator in each island supplies the losses."
    )
    show.table([approximate_row(row) for row in rows], "approximations", formats=COMPARISON_FORMATS)
    for row in rows:
        if row.result.ac_feasible is None:
            st.caption(plain(f"{row.case}: {row.result.message}"))
    if violations := [each for row in rows for each in violation_rows(row)]:
        st.markdown("**The limits that these dispatches violate in the AC network**")
        show.table(violations, "violations", formats=COMPARISON_FORMATS, height=320)


def _other_models() -> tuple[str, ...]:
    help = " ".join(f"{MODELS[name].label} {MODELS[name].summary}" for name in _OTHERS)
    return widgets.several(OTHER_MODELS, "Other models", help, _OTHERS)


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
    def loaded(each: Case, named: Source) -> _Entry:
        return _Entry(each, len(network_of(each).buses), each.best_known_cost, named)

    label = cases.case_label(cases.CASE.get()) if cases.CASE.get() in cases.uploads() else case.name
    changed = replace(case, objective="cost").fingerprint != cases.original_case().fingerprint
    entries = {f"{label} (edited)" if changed else label: loaded(case, reproduce.source())}
    for name in others:
        if (recipe := find_recipe(name)) and case.objective == "cost":
            entry = _Entry(name, recipe.entry.buses, recipe.entry.best_known_cost, Source(name))
        else:
            entry = loaded(cases.with_objective(cases.case_named(name)), reproduce.source(name))
        entries.setdefault(cases.case_label(name), entry)
    return entries
