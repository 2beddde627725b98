"""What to change on the Theory page so that the hypotheses that fail can hold."""

import math

import streamlit as st

from opfcore.dashboard import controls, url
from opfcore.results import Theory, Verdict
from opfcore.studies.theory import STARTS

START = url.choice("theory_start", "flat", STARTS)
START_LABELS = {
    "flat": "Flat",
    "file": "From the case file",
    "projected": "Feasible, nearest to flat",
    "solved": "The solved optimum",
}


def offer(result: Theory, start: str) -> None:
    if all(theorem.verdict is Verdict.HOLDS for theorem in result.theorems):
        return
    with st.container(horizontal=True, vertical_alignment="center", key="offers"):
        if not result.feasible and result.delta is not None and start != "projected":
            _start_button("Use a feasible start", "projected")
            st.markdown("The theorems need a start that is feasible, or nearly so.")
        elif result.feasible and result.licq is Verdict.FAILS:
            _start_button("Try another start", "projected" if start == "solved" else "solved")
            st.markdown("LICQ fails at this point. Other limits may be active at another.")
        if not result.penalty_less_identity_in_dual_cone:
            alpha = math.floor(result.smallest_alpha_less_identity * 1.01) + 1
            help = "A whole number at which M and M - I lie inside the dual cone."
            st.button(f"Raise α to {alpha}", on_click=controls.ALPHA.set, args=(alpha,), help=help)


def _start_button(label: str, start: str) -> None:
    help = f"Set the start to: {START_LABELS[start].lower()}."
    st.button(label, type="primary", on_click=START.set, args=(start,), help=help)
