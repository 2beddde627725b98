"""Under the tuning map: the selected setting, the best of each cone, and the downloads."""

from dataclasses import replace
from functools import partial
from typing import Any

import streamlit as st

from opfcore.dashboard import advice, controls, pins, show, url
from opfcore.dashboard.navigation import gap_link, link
from opfcore.dashboard.pins import Pin
from opfcore.dashboard.text import plain
from opfcore.io.case import Case
from opfcore.io.records import csv_bytes, json_text
from opfcore.report.numbers import money
from opfcore.report.tuning import alphas_inside, cell_facts, excess_text, finding
from opfcore.results import Cell, Tuning
from opfcore.results.base import tables_of
from opfcore.settings import CONE_LABELS, Settings
from opfcore.storage.exports.results import case_cells, record
from opfcore.units import units


def select(cone: str, mu: float, alpha: float) -> None:
    """Select a setting for every page, in a callback."""
    controls.CONE.set(cone)
    controls.MU.set(float(mu))
    controls.ALPHA.set(float(alpha))


def inspect(case: Case, settings: Settings, tuning: Tuning, cell: Cell, done: bool) -> None:
    is_best = cell == tuning.best()
    show.facts(*cell_facts(tuning, cell))
    carried: dict[str, Any] = {"cone": cell.cone, "mu": cell.mu, "alpha": cell.alpha}
    if url.has_saved_default("sweep", "mu_min"):  # an opened study's range may lack this mu
        carried["mu_min"], carried["mu_max"] = tuning.grid.mu_range
    with st.container(horizontal=True, vertical_alignment="center"):
        if cell.status.has_values and (done or controls.MU.get()):
            advice.rounds_link("Solve with it", case, replace(settings, alpha=cell.alpha), cell)
            advice.rank_gaps_link("See its rank gaps", cell, tuning.cells)
        link("sweep", "Sweep μ at this α", help="Cost and rank gap against μ.", **carried)
        gap_link()
        present = Pin.of(case, replace(settings, alpha=cell.alpha))
        pins.pin_buttons(present, "boundary", with_alpha=False)
        if not is_best and tuning.best():
            help = "Drop the selection."
            st.button(
                "Show the best", type="tertiary", help=help, on_click=controls.MU.set, args=(None,)
            )


def tables(case: Case, tuning: Tuning) -> None:
    bests = {cone: tuning.best(cone) for cone in tuning.grid.cones}
    found = [cell for cell in bests.values() if cell]
    if found:
        st.subheader("The best of each cone", anchor=False)
        show.table(
            [_best_row(tuning, cell) for cell in found],
            "best_settings",
            formats={"μ": "%g", "α": "%g"},
            on_select=lambda row: select(found[row].cone, found[row].mu, found[row].alpha),
        )
        for cone in (cone for cone, cell in bests.items() if cell is None):
            st.markdown(f"**{CONE_LABELS[cone]}:** {plain(finding(tuning, cone))}")
    with st.container(horizontal=True):
        cells, edges = (partial(_csv, table, case, tuning) for table in ("cells", "edges"))
        show.download("All settings (CSV)", cells, "tuning.csv", "One row for each solve.")
        if tuning.edges:
            show.download("Boundary (CSV)", edges, "boundary.csv", "Where it lies, at each α.")
        help = "What `opfcore tune --json` prints."
        show.download("JSON", lambda: json_text(record(case, tuning)), "tuning.json", help)


def _best_row(tuning: Tuning, cell: Cell) -> dict[str, Any]:
    least = tuning.survey.least_alpha[cell.cone]
    return {
        "Cone": CONE_LABELS[cell.cone],
        "μ": cell.mu,
        "α": cell.alpha,
        units().name: money(cell.cost or 0.0),
        "Above the best known": excess_text(tuning.cost_gap(cell) or 0.0),
        "M inside the dual cone": alphas_inside(least),
    }


def _csv(table: str, case: Case, tuning: Tuning) -> bytes:
    return csv_bytes(row | case_cells(case) for row in tables_of(tuning)[table])
