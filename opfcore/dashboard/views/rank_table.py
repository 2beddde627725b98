"""The table of the worst lines, buses, cycles or cliques, which steers the map."""

from typing import Any

import streamlit as st

from opfcore.algorithms.rank.result import ELEMENTS, Finding, RankGaps
from opfcore.dashboard import maps, show, url
from opfcore.dashboard.text import plain
from opfcore.plots.rank.spectra import clique_spectra
from opfcore.report.rank import KINDS

ITEM = url.integer("item", None)
"""The position of the element picked in the table."""

_HEIGHT = 250
_HINT = "The table below lists the worst first. Click a row to zoom the map to it."
_COLUMNS = {
    "line": ("distance", "loss"),
    "bus": ("gap", "margin", "mismatch"),
    "cycle": ("cycle",),
    "clique": ("clique",),
}
_MEANINGS = {
    "distance": "The lesser eigenvalue of a line's 2×2 block of W over the greater. It is negative "
    "where the block is not even semidefinite, which the parabolic cone allows.",
    "loss": "The apparent power that W loses on a line beyond what the line's flow would lose.",
    "gap": "W_ii − |v_i|². Without a penalty, v is the best rank-one fit to each clique.",
    "margin": "How far the dual matrix of a local solution lies inside the dual cone. If no bus is "
    "negative, the relaxation is tight. A negative margin alone proves nothing.",
    "mismatch": "What the AC power balance misses at the relaxation's voltages and dispatch. "
    "Without a penalty the voltages are read from W along a spanning tree.",
    "cycle": "The sum of the angles of W around a basis cycle. Real voltages make it zero. A line "
    "has the colour of the worst cycle that it is on.",
    "clique": "The second eigenvalue, by size, of W on a clique over the first. SOCP and parabolic "
    "know W only on pairs of joined buses.",
}


def picked(gaps: RankGaps, measure: str, focus: int | None) -> Finding | None:
    """The element picked in the table, for as long as the map stays on it."""
    if focus is None or ITEM.get() is None:
        return None
    at_focus = (each for each in gaps.worst(measure, None) if focus in each.buses)
    return next((each for each in at_focus if each.index == ITEM.get()), None)


def worst(gaps: RankGaps, measure: str, focus: int | None) -> None:
    if measure not in gaps.measures:
        if gaps.measures:
            st.caption("A certificate needs a penalty, and a local solution that converged.")
        return
    findings, kind = gaps.worst(measure, None), KINDS[measure]

    def pick(index: int) -> None:
        ITEM.set(index)
        maps.BUS.set(int(gaps.network.buses.ids[gaps.element(ELEMENTS[measure], index)[1][0]]))

    table, figure = st.columns(2) if measure == "clique" else (st.container(), None)
    with table:
        st.caption(_HINT if findings else f"No {ELEMENTS[measure]} stands out.")
        if findings:
            show.table(
                [_row(gaps, ELEMENTS[measure], each, focus) for each in findings],
                f"worst_{measure}",
                formats={KINDS[key].title: "%.3g" for key in _COLUMNS[ELEMENTS[measure]]},
                height=_HEIGHT,
                on_select=lambda row: pick(findings[row].index),
            )
        floor = f"{gaps.measures[measure].floor:.1g}"
        st.caption(plain(f"{kind.label}. {_MEANINGS[measure]} Below {floor} it counts as noise."))
    if figure:
        with figure:
            chart = clique_spectra(gaps)
            show.figure(chart, "spectra", height=_HEIGHT + 30, on_click=lambda c: pick(c.data))


def _row(gaps: RankGaps, element: str, finding: Finding, focus: int | None) -> dict[str, Any]:
    network, index = gaps.network, finding.index
    row: dict[str, Any] = {element.capitalize(): finding.element}
    if element == "bus" and any(network.buses.names):
        row["Name"] = network.buses.names[index]
    for key in _COLUMNS[element]:
        if key in gaps.measures:
            value, floor = float(gaps.measures[key].values[index]), gaps.measures[key].floor
            row[KINDS[key].title] = value if abs(value) > floor or value == finding.value else None
    if element == "line":
        impedance = complex(1 / network.branches.admittance[index])
        row |= {"r (p.u.)": round(impedance.real, 9) + 0.0, "x (p.u.)": round(impedance.imag, 9)}
    if focus is not None:
        row[f"At bus {network.buses.ids[focus]}"] = focus in finding.buses
    return row
