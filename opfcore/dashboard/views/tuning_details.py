"""Under the tuning map: the selected setting, the best of each cone, and the downloads."""

from functools import partial
from typing import Any

import streamlit as st

from opfcore.dashboard import controls, show
from opfcore.dashboard.navigation import link
from opfcore.dashboard.text import plain
from opfcore.io.records import csv_bytes
from opfcore.report.tuning import advice, gap_text, setting_text
from opfcore.results import Cell, Tuning
from opfcore.settings import CONE_LABELS, CONES


def select(cone: str, mu: float, alpha: float) -> None:
    """For a callback. Every page shares these three."""
    controls.CONE.set(cone)
    controls.MU.set(float(mu))
    controls.ALPHA.set(float(alpha))


def inspect(tuning: Tuning, cell: Cell) -> None:
    is_best, gap = cell == tuning.best(), tuning.cost_gap(cell)
    setting = f"{CONE_LABELS[cell.cone]}, {setting_text(cell)}"
    facts = [
        show.Fact("Best setting" if is_best else "Selected", setting, "Click the map for another."),
        show.Fact("Solver", str(cell.status), cell.message or "What the solver said."),
    ]
    if cell.rank_gap is not None:
        tight = "yes" if cell.tight else "no" if cell.verdict == "not tight" else "undecided"
        tight += "" if cell.tight else f", gap {cell.rank_gap:.2g}"
        feasible = "yes" if cell.feasible else f"no, by {cell.max_violation:.2g} p.u."
        facts += [
            show.Fact("Tight", tight, "Whether tr(W − vv*) is zero.", _tone(cell.tight)),
            show.Fact("AC feasible", feasible, "To 1e-6 p.u., in round 1.", _tone(cell.feasible)),
        ]
    if gap is not None:
        help = f"The cheapest point known costs {tuning.reference_cost:,.2f} $/h. "
        help += "That is no proof: the Solve page gives the proven gap."
        cost = f"{cell.cost:,.2f} $/h ({gap_text(gap)})"
        facts.append(show.Fact("Cost (above cheapest known)", cost, help))
    elif tuning.max_rounds > 1:
        first = str(cell.rounds or f"none of {tuning.max_rounds}")
        facts.append(show.Fact("Feasible round", first, "The first one, k_f in the paper."))
    if tuning.outside_dual_cone(cell):
        help = "The paper's guarantee needs M inside the dual cone."
        least = f"needs α > {tuning.survey.least_alpha[cell.cone]:.3g}"
        facts.append(show.Fact("M outside dual cone", least, help, "bad"))
    show.facts(*facts)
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


def _tone(good: bool) -> str:
    return "good" if good else "bad"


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
        "M inside the dual cone": f"for α > {least:.3g}" if least else "for every α",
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
