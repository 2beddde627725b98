"""The table of the worst branches, buses, cycles or cliques, which steers the map."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from opfcore.algorithms.rank.result import ELEMENTS, Finding, RankGaps
from opfcore.dashboard import maps, show
from opfcore.dashboard.text import plain
from opfcore.plots.rank.spectra import clique_spectra
from opfcore.report.rank import KINDS, measure_meaning

Choose = Callable[[int, int], None]
"""Takes the position of a bus to zoom to, and that of the element to select."""

_HEIGHT = 215
_COLUMNS = {
    "branch": ("worth", "invented", "loss", "circulating", "distance"),
    "bus": ("bus_invented", "gap", "margin", "mismatch"),
    "cycle": ("cycle",),
    "clique": ("clique",),
}


def picked(gaps: RankGaps, measure: str, focus: int | None) -> Finding | None:
    """Return the selected element if it is at the bus in focus, or else the worst branch there."""
    if focus is None or measure not in gaps.measures:
        return None
    element, values, index = ELEMENTS[measure], gaps.measures[measure].values, maps.ITEM.get()
    if index is not None and index < len(values):
        name, buses = gaps.element(element, index)
        if focus in buses:
            return Finding(index, name, buses, float(values[index]))
    if element != "branch":
        return None
    return next((each for each in gaps.worst(measure, None) if focus in each.buses), None)


def worst(gaps: RankGaps, measure: str, choose: Choose) -> None:
    """Draw the table of what stands out by a measure, the worst first."""
    if measure not in gaps.measures:
        if gaps.measures and measure == "margin":
            st.caption("A certificate needs a penalty, and a local solution that converged.")
        return
    findings, element = gaps.worst(measure, None), ELEMENTS[measure]
    if not findings:
        elsewhere = measure != "invented" and gaps.count("invented")
        hint = " Show the invented power to see where the relaxation fails." if elsewhere else ""
        st.caption(f"No {element} stands out by this measure.{hint}")
        return
    columns = [key for key in dict.fromkeys([measure, *_COLUMNS[element]]) if key in gaps.measures]
    purpose = "for its cause and remedies" if element == "branch" else "to zoom to it"
    st.caption(f"The worst first. Click a row {purpose}.")
    show.table(
        _rows(gaps, element, findings, columns),
        f"worst_{measure}",
        formats={KINDS[key].title: "%.4g" for key in columns},
        height=_HEIGHT,
        on_select=lambda row: choose(findings[row].buses[0], findings[row].index),
    )


def meaning(gaps: RankGaps, measure: str, choose: Choose) -> None:
    """Say what the measure is. For cliques, draw their eigenvalues too."""
    if measure not in gaps.measures:
        return
    st.caption(plain(measure_meaning(gaps, measure)))
    if measure == "clique":
        show.figure(
            clique_spectra(gaps),
            "spectra",
            height=280,
            on_click=lambda click: choose(gaps.cliques[click.data][0], click.data),
        )


def _rows(
    gaps: RankGaps,
    element: str,
    findings: tuple[Finding, ...],
    columns: list[str],
) -> list[dict[str, Any]]:
    network = gaps.network
    above_noise = {key: set(gaps.measures[key].findings.tolist()) for key in columns}
    named = element == "bus" and any(network.buses.names)
    rows = []
    for finding in findings:
        row: dict[str, Any] = {element.capitalize(): finding.element}
        if named:
            row["Name"] = network.buses.names[finding.index]
        for key in columns:
            value = float(gaps.measures[key].values[finding.index])
            known = key == "margin" or finding.index in above_noise[key]
            row[KINDS[key].title] = value if known else None
        if element == "branch":
            row |= impedance_cells(gaps, finding.index)
        rows.append(row)
    return rows


def impedance_cells(gaps: RankGaps, branch: int) -> dict[str, float]:
    impedance = complex(1 / gaps.network.branches.admittance[branch])
    return {"r (p.u.)": round(impedance.real, 9) + 0.0, "x (p.u.)": round(impedance.imag, 9)}
