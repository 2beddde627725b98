"""The Solve page's view of an edited case as its difference from the plain case."""

import streamlit as st

from opfcore.algorithms.comparing.difference import Difference
from opfcore.dashboard import show
from opfcore.dashboard.navigation import link
from opfcore.io.case import Case
from opfcore.plots.difference import dispatch_change_figure
from opfcore.report.difference import difference_sentence, totals
from opfcore.results import Solution


def show_difference(
    case: Case, before: Solution, after: Solution, found: Difference | None
) -> None:
    if found is None:
        which = "edited" if before.feasible else "plain"
        st.info(f"No feasible point of the {which} case was found, so there is none to compare.")
        return
    show.sentence(difference_sentence(case, before, after, found))
    left, right = st.columns(2, gap="medium")
    with left:
        show.figure(dispatch_change_figure(case, found), "dispatch_change", height=300)
    with right:
        show.table(totals(before, after), "difference")
        _limits(found)
    link("rank_gaps", "Compare the relaxations of the two", trial="plain")


def _limits(found: Difference) -> None:
    rows = [
        {"Limit": change, "Element": limit.element, "Quantity": limit.kind.replace("_", " ")}
        | {"Side": limit.side, "At": limit.limit, "Unit": limit.unit}
        for change, limits in (("newly reached", found.reached), ("released", found.released))
        for limit in limits
    ]
    if rows:
        show.table(rows, "changed_limits", formats={"At": "%.4g"}, height=320)
