"""Under the tuning map: the selected setting, the best of each cone, and the downloads."""

from functools import partial
from typing import Any

import streamlit as st

from opfcore.dashboard import controls, show
from opfcore.dashboard.navigation import link
from opfcore.dashboard.text import plain
from opfcore.io.records import csv_bytes
from opfcore.report.tuning import advice, alphas_inside, cell_facts
from opfcore.results import Cell, Tuning
from opfcore.settings import CONE_LABELS, CONES


def select(cone: str, mu: float, alpha: float) -> None:
    """For a callback. Every page shares these three."""
    controls.CONE.set(cone)
    controls.MU.set(float(mu))
    controls.ALPHA.set(float(alpha))


def inspect(tuning: Tuning, cell: Cell) -> None:
    is_best = cell == tuning.best()
    show.facts(*cell_facts(tuning, cell))
    carried: dict[str, Any] = {"cone": cell.cone, "mu": cell.mu, "alpha": cell.alpha}
    with st.container(horizontal=True, vertical_alignment="center"):
        link("solve", "Solve with it", help="Run Algorithm 1.", mode="fixed", **carried)
        link("rank_gaps", "See its rank gaps", help="Where it fails on the network.", **carried)
        link("sweep", "Sweep μ at this α", help="Cost and rank gap against μ.", **carried)
        if not is_best and tuning.best():
            help = "Drop the selection."
            st.button(
                "Show the best", type="tertiary", help=help, on_click=controls.MU.set, args=(None,)
            )


def tables(tuning: Tuning) -> None:
    bests = {cone: tuning.best(cone) for cone in tuning.grid.cones}
    found = [cell for cell in bests.values() if cell]
    if found:
        st.subheader("The best of each cone", anchor=False)
        show.table(
            [_best_row(tuning, cell) for cell in found],
            "best_settings",
            formats={"μ": "%g", "α": "%g", "Cost ($/h)": "%,.2f", "Cost gap (%)": "%.3f"},
            on_select=lambda row: select(found[row].cone, found[row].mu, found[row].alpha),
        )
        for cone in (cone for cone, cell in bests.items() if cell is None):
            st.markdown(f"**{CONE_LABELS[cone]}:** {plain(advice(tuning, cone))}")
    with st.container(horizontal=True):
        cells, edges = partial(_cell_table, tuning), partial(_edge_table, tuning)
        show.download("All settings (CSV)", cells, "tuning.csv", "One row for each solve.")
        if tuning.edges:
            show.download("Boundary (CSV)", edges, "boundary.csv", "The exact μ at each α.")


def _best_row(tuning: Tuning, cell: Cell) -> dict[str, Any]:
    least = tuning.survey.least_alpha[cell.cone]
    return {
        "Cone": CONE_LABELS[cell.cone],
        "μ": cell.mu,
        "α": cell.alpha,
        "Cost ($/h)": cell.cost,
        "Cost gap (%)": tuning.cost_gap(cell),
        "M inside the dual cone": alphas_inside(least),
    }


def _cell_table(tuning: Tuning) -> bytes:
    fields = ("cone", "mu", "alpha", "status", "tight", "feasible", "cost", "rank_gap", "rounds")
    return csv_bytes(
        {name: getattr(cell, name) for name in fields}
        | {"cost_gap_percent": tuning.cost_gap(cell)}
        | {"m_inside_dual_cone": not tuning.outside_dual_cone(cell)}
        for cell in sorted(tuning.solved, key=lambda c: (CONES.index(c.cone), c.alpha, c.mu))
    )


def _edge_table(tuning: Tuning) -> bytes:
    sides = {True: "above", False: "below"}
    return csv_bytes(
        {"cone": edge.cone, "alpha": edge.alpha, "mu": edge.mu, "tight": sides[edge.begins]}
        for edge in tuning.edges
    )
