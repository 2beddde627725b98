"""One branch of the Rank gaps page: why it fails, what to try, and its neighbours' numbers."""

from collections.abc import Sequence

import numpy as np
import streamlit as st

from opfcore.algorithms.rank.causes import cause_of, relaxed_flows, relaxed_voltages
from opfcore.algorithms.rank.result import RankGaps
from opfcore.dashboard import show
from opfcore.dashboard.views import rank_change
from opfcore.dashboard.views.rank_solves import Relaxation
from opfcore.dashboard.views.rank_table import impedance_cells
from opfcore.report.remedies import REMEDIES, cause_sentence

_FORMATS = {
    "Invented (MVA)": "%.4g",
    "P (MW)": "%.1f",
    "Q (MVAr)": "%.1f",
    "V from (p.u.)": "%.4f",
    "V to (p.u.)": "%.4f",
}


def cause_and_remedies(asked: Relaxation, gaps: RankGaps, branch: int) -> None:
    cause = cause_of(gaps, branch)
    show.sentence(cause_sentence(gaps, cause))
    if not cause.loss and not cause.circulating:
        return
    with st.container(horizontal=True, gap="xsmall", key="remedies"):
        for name in rank_change.on_offer(asked, gaps, [branch]):
            st.button(
                REMEDIES[name].label,
                on_click=rank_change.try_remedy,
                args=(name, branch),
                help=f"{REMEDIES[name].idea} Shows before and after; nothing is kept yet.",
            )


def neighbours(gaps: RankGaps, buses: Sequence[int]) -> None:
    """List the relaxation's numbers on every branch at these buses, the worst first."""
    branches, invented = gaps.network.branches, gaps.measures["invented"]
    flows, voltage = relaxed_flows(gaps), relaxed_voltages(gaps)
    near = np.flatnonzero(np.isin(branches.from_bus, buses) | np.isin(branches.to_bus, buses))
    rows = [
        {
            "Branches here": gaps.element("branch", k)[0].removeprefix("branch "),
            "Invented (MVA)": float(invented.values[k]) if k in invented.findings else None,
            "P (MW)": float(flows[k].real),
            "Q (MVAr)": float(flows[k].imag),
            "V from (p.u.)": float(voltage[branches.from_bus[k]]),
            "V to (p.u.)": float(voltage[branches.to_bus[k]]),
            **impedance_cells(gaps, k),
            "Tap": float(abs(branches.tap[k])),
        }
        for k in near[np.argsort(-invented.values[near], kind="stable")].tolist()
    ]
    st.caption("The relaxation's numbers on the branches here.")
    show.table(rows, "neighbours", formats=_FORMATS, height=215)
