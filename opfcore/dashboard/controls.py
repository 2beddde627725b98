"""The settings that pages share. Each control is drawn where it is called."""

from importlib.util import find_spec

import streamlit as st

from opfcore.dashboard import url, widgets
from opfcore.errors import SettingsError
from opfcore.settings import (
    CONE_LABELS,
    CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    PENALTIES,
    Settings,
)

CONE = url.choice("cone", "sdp", CONES)
CONE_SET = url.choices("cones", CONES, CONES)
MU = url.number("mu", None)
ALPHA = url.number("alpha", DEFAULT_ALPHA)
ETA = url.number("eta", 0.0)
PENALTY = url.choice("penalty", "voltage", PENALTIES)
SOLVER = url.words("solver", DEFAULT_SOLVER)
CUTS = url.flag("cuts")

CONE_HELP = (
    "The convex set that replaces W = vv*. SDP is the strongest and slowest; SOCP tests each "
    "branch alone; parabolic is the weakest and fastest."
)
MU_HELP = (
    "The weight μ of the penalty on the distance from the start. A large μ makes the "
    "relaxation tight; a small one keeps the cost low."
)
# Found by their modules, since asking CVXPY would mean importing it.
_CVXPY_SOLVERS = {"mosek": "mosek", "copt": "coptpy", "cvxopt": "cvxopt"}


def cone() -> str:
    return widgets.segments(CONE, "Cone", CONE_HELP, CONE_LABELS)


def cones() -> tuple[str, ...]:
    """Draw the choice of cones. It may be left empty, which `require_cones` refuses."""
    return widgets.several(CONE_SET, "Cones", CONE_HELP, CONE_LABELS)


def require_cones(chosen: tuple[str, ...]) -> None:
    if not chosen:
        raise SettingsError("Choose at least one cone.")


def cuts() -> bool:
    help = (
        "Cuts are linear constraints that every feasible point obeys. They raise the lower bounds "
        "where branches have ratings or angle limits. The paper uses none, nor does a penalty."
    )
    return widgets.toggle(CUTS, "Add cuts", help)


def mu() -> float:
    param = url.number(MU.name, 1000.0)
    return float(widgets.number(param, "Penalty weight μ", MU_HELP, step=100.0))


def alpha() -> float:
    help = (
        "What each branch adds to the diagonal of the penalty matrix M. A larger α helps the "
        "weaker cones to become tight, and holds the voltages nearer the start."
    )
    return float(widgets.number(ALPHA, "Diagonal weight α", help))


def settings(*, with_alpha: bool = True) -> Settings:
    """Draw the penalty's settings. Call it last, as a bad value stops the page here."""
    chosen_alpha = alpha() if with_alpha else DEFAULT_ALPHA
    with st.expander("Penalty and solver"):
        return penalty_and_solver(chosen_alpha)


def penalty_and_solver(chosen_alpha: float) -> Settings:
    """Draw eta, the penalty and the solver, inside a page's own expander."""
    eta = widgets.number(
        ETA,
        "Loss share η",
        "The share of active losses, beside reactive ones, in M: at least 0 and below 1.",
        step=0.1,
    )
    penalty = widgets.segments(
        PENALTY,
        "Penalty",
        "Voltage: the distance in voltages alone, as in the paper's experiments. "
        "Full: also in dispatch and flows, as in its Definition 7.",
        {name: name.capitalize() for name in PENALTIES},
    )
    return Settings(chosen_alpha, eta, penalty, solver())


def solver() -> str:
    installed = {name: name.upper() for name, module in _CVXPY_SOLVERS.items() if find_spec(module)}
    options = {DEFAULT_SOLVER: "Automatic", "clarabel": "Clarabel", "scs": "SCS", **installed}
    url.choice(SOLVER.name, DEFAULT_SOLVER, list(options)).get()  # notes and drops any other
    help = (
        "Automatic takes our own solver or Clarabel, and neither where a certificate proves the "
        "answer. A named solver always runs. SCS often stops short of the tolerance."
    )
    return widgets.select(SOLVER, "Solver", help, options)
