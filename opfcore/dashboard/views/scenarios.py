"""The Scenarios page: the case against load, over time, and after each single outage."""

import math

import numpy as np
import streamlit as st

from opfcore.algorithms.scan.rows import Wanted
from opfcore.algorithms.scan.scenarios import OUTAGES, Outages, Scenarios
from opfcore.dashboard import controls, maps, reproduce, show, url, widgets
from opfcore.dashboard.cases import EDITS, case_picker
from opfcore.dashboard.navigation import PAGES, link
from opfcore.dashboard.text import plain
from opfcore.dashboard.views import scenario_jobs
from opfcore.dashboard.views.scenario_jobs import solved_rows
from opfcore.io.case import Case
from opfcore.io.profile import Profile
from opfcore.plots import scenarios as figures
from opfcore.plots.scenarios import Axis, Rows
from opfcore.report.numbers import GAP_FORMAT, gap_text, money
from opfcore.report.scan import counted, findings, row_words, table_row
from opfcore.studies.loadability import loadability
from opfcore.studies.scan import load_levels, scan

_KINDS = {"load": "Load", "outages": "Outages", "profile": "Profile"}
VARY = url.choice("vary", "load", list(_KINDS))
WHICH = url.choice("outages", "branches", OUTAGES)
SCENARIO = url.integer("scenario", None, 1)
_MOST_WITH_CONES = 24
"""Of a longer series, only about so many evenly spaced scenarios get gaps and thresholds."""
_OPENED_ON = ("solve", "sweep", "rank_gaps", "prove")
_INDEPENDENT = "Each scenario has a dispatch of its own: this is no security-constrained OPF."


def scenarios_view() -> None:
    case = case_picker()
    with st.sidebar:
        help = "Scale all loads, take each element out in turn, or follow a table of loads."
        before = st.session_state.get("varied", VARY.get())
        st.session_state["varied"] = kind = widgets.segments(VARY, "What changes", help, _KINDS)
    if kind != before:
        SCENARIO.set(None)
    {"load": _against_load, "outages": _outages, "profile": _over_time}[kind](case)


def _against_load(case: Case) -> None:
    with st.sidebar:
        scenario_jobs.levels_field()
        alpha = controls.alpha()
    bracket, ended = scenario_jobs.load_bracket(case)
    if (levels := scenario_jobs.chosen_levels(bracket, ended)) is None:
        show.sentence("Looking for the largest load that the network can serve.")
        return
    asked = {"loads": levels, "cone_gaps": True, "thresholds": True, "alpha": alpha}
    largest = reproduce.call(loadability, time_limit=scenario_jobs.BRACKET_SECONDS)
    reproduce.offer({"found": reproduce.call(scan, **asked), "bracket": largest})
    profile = Profile.of_factors(np.array(load_levels(levels)))
    rows = solved_rows("scan", case, profile, Wanted())
    show.sentence(bracket.message if bracket else f"So far: {counted(list(rows.values()))}.")
    axis = Axis(profile.labels, profile.factors, bracket, _selected(rows))
    _curves(case, profile, axis, rows, alpha)
    if bracket and bracket.binding:
        limits = [f"{x.side} {x.kind.replace('_', ' ')} of {x.element}" for x in bracket.binding]
        more = f"; and {len(limits) - 8} more" * (len(limits) > 8)
        st.caption(plain(f"At the largest load, these limits bind: {'; '.join(limits[:8])}{more}."))
    _numbers(rows)


def _over_time(case: Case) -> None:
    name, profile = scenario_jobs.chosen_profile(case)
    with st.sidebar:
        alpha = controls.alpha()
    asked = {"profile": name, "cone_gaps": True, "thresholds": True, "alpha": alpha}
    reproduce.offer({"found": reproduce.call(scan, **asked)})
    rows = solved_rows("scan", case, profile, Wanted())
    show.sentence(_summary(rows, profile))
    _curves(case, profile, Axis(profile.labels, selected=_selected(rows)), rows, alpha)
    _numbers(rows)


def _curves(case: Case, profile: Profile, axis: Axis, rows: Rows, alpha: float) -> None:
    _selection(case, profile, rows)
    step = math.ceil(len(profile.labels) / _MOST_WITH_CONES)
    upper, between, lower = st.columns(2), st.container(), st.columns(2)
    with between:
        wanted = Wanted(bound=False, cone_gaps=True, thresholds=True, alpha=alpha)
        sampled = solved_rows("cones", case, profile.part(slice(None, None, step)), wanted)
    with_cones = {step * position: row for position, row in sampled.items()}
    charts = {
        "cost": figures.cost_figure(axis, rows),
        "lowest_voltage": figures.voltage_figure(axis, rows),
        "gaps": figures.gaps_figure(axis, with_cones),
        "thresholds": figures.thresholds_figure(axis, with_cones),
    }
    for column, (name, chart) in zip([*upper, *lower], charts.items(), strict=True):
        with column:
            show.figure(chart, name, height="max(15rem, 50vh - 9rem)", on_click=_clicked)
    some = f" They are found for every {step} scenarios." if step > 1 else ""
    st.caption(
        "A cone's gap is how far the cost lies above its bound. Its threshold is the smallest μ at "
        f"which one round from a flat start is tight, sought from 0.01 to 10⁸.{some}"
    )


def _outages(case: Case) -> None:
    with st.sidebar:
        options = {which: which.capitalize() for which in OUTAGES}
        which = widgets.select(WHICH, "Take out", "One at a time.", options)
    reproduce.offer({"found": reproduce.call(scan, outages=which)})
    view = maps.map_view(case)
    outages = Outages.of(view.network, which)
    if not outages.labels:
        show.sentence(f"The case has no {which} to take out.")
        return
    whole = solved_rows("no_outage", case, Profile.of_factors(np.ones(1)), Wanted()).get(0)
    rows = solved_rows("scan", case, outages, Wanted())
    usual = f" Without an outage: {money(whole.cost)}." if whole and whole.cost is not None else ""
    show.sentence(_summary(rows, outages) + usual)
    _selection(case, outages, rows)

    def clicked(click: show.Click) -> None:
        _clicked(click)
        for position, row in rows.items() if click.trace == "line" else ():
            if figures.outage_element(view.network, row) == (True, click.data):
                _select(position)

    if view.positions is not None:
        maps.map_heading("Each single outage", view, note=_INDEPENDENT)
        chart = figures.outage_map(case, view.positions, rows, _selected(rows), view.focus)
        show.figure(chart, "outages", height=show.fill_window(320), on_click=clicked)
    _numbers(rows)


def _summary(rows: Rows, scenarios: Scenarios) -> str:
    arrived, count = list(rows.values()), len(scenarios.labels)
    so_far = " so far" * (len(arrived) < count)
    return " ".join([f"Of {count:,} scenarios{so_far}: {counted(arrived)}.", *findings(arrived)])


def _selected(rows: Rows) -> int | None:
    number = SCENARIO.get()
    return number - 1 if number is not None and number - 1 in rows else None


def _select(position: int) -> None:
    SCENARIO.set(position + 1)


def _clicked(click: show.Click) -> None:
    if click.trace == "scenario" and isinstance(click.data, int):
        _select(click.data)


def _selection(case: Case, scenarios: Scenarios, rows: Rows) -> None:
    """Describe the selected scenario, and offer it to the other pages as edits of the case."""
    with st.container(key="scenario", horizontal=True, vertical_alignment="center"):
        if (position := _selected(rows)) is None:
            st.caption("Click a scenario to open it on another page.")
            return
        row = rows[position]
        gap = "" if row.gap_percent is None else f", proven gap {gap_text(row.gap_percent)}"
        st.markdown(f"**{plain(row_words(row) + gap)}.** {plain(row.message)}", width="content")
        edits = ",".join(filter(None, [EDITS.get(), scenarios.edits_at(case, position)]))
        for page in _OPENED_ON if row.verdict != "islanded" else ():
            help = "Open this scenario there. It then stays on every page, until you undo it."
            link(page, PAGES[page].title, help=help, edits=edits or None, scenario=None)


def _numbers(rows: Rows) -> None:
    numbers = st.expander("The numbers", key="scenario_numbers", on_change="rerun")
    if numbers.open:
        formats = {"Proven gap (%)": GAP_FORMAT, "Lowest voltage (p.u.)": "%.4f"}
        with numbers:
            table = [table_row(row) for row in rows.values()]
            show.table(table, "scenarios", formats=formats, on_select=lambda k: _select([*rows][k]))
