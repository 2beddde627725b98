"""The figures that a page shows in a row, each with a label and a line of help."""

import math
from dataclasses import dataclass

from opfcore.io.case import Case
from opfcore.models import MODELS
from opfcore.report.numbers import listed, money
from opfcore.results import Info, Point, Solution
from opfcore.settings import FEASIBILITY_TOLERANCE, RANK_TOLERANCE
from opfcore.solvers.status import Status

_SHORT = 22


@dataclass(frozen=True)
class Fact:
    label: str
    value: str
    help: str = ""
    tone: str = ""
    """`good`, `bad`, or nothing. The value must say the same in words."""


def bound_label(cone: str, status: Status | None, noun: str = "bound", cuts: bool = False) -> str:
    """Label a lower bound, with its solve's status if that did not converge."""
    ending = "" if status in (None, Status.OPTIMAL) else f" (solver: {status})"
    return f"{MODELS[cone].label} {noun}{' with cuts' * cuts}{ending}"


def three_facts(point: Point | Solution) -> list[Fact]:
    """Return status, tightness and AC feasibility as three facts, never as one verdict."""
    refined = " The point was refined on the KKT conditions." if point.refined else ""
    status = Fact(
        "Solver",
        str(point.status),
        f"What the solver said.{refined}",
        "" if point.status is Status.OPTIMAL else "bad",
    )
    if point.rank_gap is None or point.max_violation is None:
        return [status]
    model = MODELS[point.cone].label
    whose = f"Penalized {model}" if point.mu else f"{model[0].upper()}{model[1:]}"
    caveat = " With a penalty, tight means a feasible point, and not that there is no gap."
    tight = Fact(
        f"{whose} tight",
        "yes" if point.tight else f"no: {point.rank_gap:.2g}",
        f"The rank gap tr(W − vv*) is {point.rank_gap:.3g}; tight is below {RANK_TOLERANCE:g}."
        + caveat * bool(point.mu),
        "good" if point.tight else "bad",
    )
    feasible = Fact(
        "AC feasible",
        "yes" if point.feasible else f"no: {point.max_violation:.2g} p.u.",
        f"The AC equations and limits are violated by at most {point.max_violation:.3g} p.u.; "
        f"feasible is below {FEASIBILITY_TOLERANCE:g}.",
        "good" if point.feasible else "bad",
    )
    return [status, tight, feasible, *left_out_facts(point.left_out)]


def left_out_facts(left_out: tuple[str, ...]) -> list[Fact]:
    if not left_out:
        return []
    first = left_out[0] if len(left_out[0]) <= _SHORT else f"{left_out[0][: _SHORT - 1]}…"
    value = first if len(left_out) == 1 else f"{first} +{len(left_out) - 1}"
    return [Fact("Left out", value, left_out_sentence(left_out), "bad")]


def left_out_sentence(left_out: tuple[str, ...]) -> str:
    return f"Left out of the case, so neither solved nor checked: {'; '.join(left_out)}."


def cost_note(point: Point) -> str:
    if point.cost is None:
        return ""
    if not point.feasible:
        return f"Relaxed cost {money(point.cost)}: no solution"
    return f"Cost {money(point.cost)}" + point.refined * ", refined point"


def size_facts(case: Case, summary: Info) -> list[Fact]:
    return [
        Fact("Buses", _of(summary.buses, len(case.bus)), "In service."),
        Fact("Generators", _of(summary.generators, len(case.gen)), "In service."),
        Fact("Branches", _of(summary.branches, len(case.branch)), "Lines and transformers."),
        Fact("Islands", f"{summary.islands:,}", "Parts that no branch joins."),
    ]


def power_facts(summary: Info) -> list[Fact]:
    cost = summary.best_known_cost
    capacity = "unlimited" if math.isinf(summary.capacity_mw) else f"{summary.capacity_mw:,.6g} MW"
    fixed = Fact("Fixed generation", f"{summary.fixed_generation_mw:,.6g} MW", "Not dispatched.")
    best = Fact("Best known cost", "unknown" if cost is None else money(cost), "If published.")
    return [
        Fact("Load", f"{summary.load_mw:,.6g} MW", f"And {summary.load_mvar:,.6g} MVAr."),
        *([fixed] if summary.fixed_generation_mw else []),
        Fact("Capacity", capacity, "Of the generators in service."),
        *([] if summary.fixed_generation_mw and cost is None else [best]),  # three fill a row
    ]


def _of(in_service: int, rows: int) -> str:
    return f"{rows:,}" if in_service == rows else f"{in_service:,} of {rows:,}"


def out_of_service(case: Case, summary: Info) -> str:
    counts = (
        (len(case.bus) - summary.buses, "bus", "buses"),
        (len(case.gen) - summary.generators, "generator", "generators"),
        (len(case.branch) - summary.branches, "branch", "branches"),
    )
    return listed([f"{n:,} {one if n == 1 else many}" for n, one, many in counts if n])
