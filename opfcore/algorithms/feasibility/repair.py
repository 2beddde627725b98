"""Wider limits under which an infeasible case has a feasible point.

A relaxation tells which limits must give, but the real network can need more than it does.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

from opfcore.formulation.opf import formulate
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network
from opfcore.nonlinear.rescaled import local_solver
from opfcore.notes import Note, note
from opfcore.results import Solution
from opfcore.results.elements import element_name
from opfcore.settings import FEASIBILITY_TOLERANCE

_MOST_BUSES = 300
"""On larger networks, a local solve that fails keeps the user waiting."""
_FACTORS = (1.25, 3.0)
"""Multiples of what the relaxation needs."""
_DIGITS = 3
_FIELDS = {
    "voltage": ("buses", "v_min", "v_max"),
    "active_power": ("generators", "p_min", "p_max"),
    "reactive_power": ("generators", "q_min", "q_max"),
    "flow": ("branches", "", "rating"),
}
"""For each kind of limit: the part of the network, and its lower and upper limits."""


def with_repair(solution: Solution, network: Network) -> Solution:
    """Add a note, if widening the limits that the verdict names gives a feasible point."""
    passed = _named_limits(solution.reasons)
    if not passed or len(network.buses) > _MOST_BUSES:
        return solution
    for factor in _FACTORS:
        changes = tuple(_change(limit, factor) for limit in passed)
        wider = network
        for change in changes:
            wider = _changed(wider, **change.values)
        if _has_feasible_point(wider):
            return replace(solution, reasons=(*solution.reasons, note("repaired", changes=changes)))
    return solution


def _named_limits(reasons: Sequence[Note]) -> tuple[Note, ...]:
    """Nothing unless all that must give are named, and of kinds that can be widened here."""
    causes = [each.values["cause"] for each in reasons if each.code == "infeasible"]
    if not causes or causes[0].code != "limits_must_give" or causes[0].values["others"]:
        return ()
    passed: tuple[Note, ...] = causes[0].values["worst"]
    return passed if all(each.values["kind"] in _FIELDS for each in passed) else ()


def _change(passed: Note, factor: float) -> Note:
    """The new limit is rounded outwards first, so that the printed one is the one tested."""
    value, limit = passed.values["value"], passed.values["limit"]
    wanted, upper = limit + factor * (value - limit), value > limit
    wanted = max(wanted, 0.0) if passed.values["kind"] == "voltage" else wanted
    scale = 10.0 ** (_DIGITS - 1 - math.floor(math.log10(abs(wanted) or 1)))
    rounded = (math.ceil if upper else math.floor)(wanted * scale) / scale
    named = {name: passed.values[name] for name in ("kind", "element", "unit")}
    return note("limit_widened", **named, upper=upper, limit=rounded)


def _changed(
    network: Network, kind: str, element: str, unit: str, upper: bool, limit: float
) -> Network:
    part_name, lower_name, upper_name = _FIELDS[kind]
    part, name = getattr(network, part_name), upper_name if upper else lower_name
    index = next(k for k in range(len(part)) if element_name(network, kind, k) == element)
    limits = getattr(part, name).copy()
    limits[index] = limit if unit == "p.u." else limit / network.base_mva
    return replace(network, **{part_name: replace(part, **{name: limits})})


def _has_feasible_point(network: Network) -> bool:
    formulation = formulate(network)
    found = local_solver(formulation).from_scratch(formulation.cost)
    return found is not None and max_violation(network, found.state) <= FEASIBILITY_TOLERANCE
