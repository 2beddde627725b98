"""The limits that make a case infeasible, and edits under which it has a feasible point.

A relaxation tells which limits must give, but the real network can need more than it does.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from opfcore.formulation.opf import formulate
from opfcore.io.case import Case
from opfcore.io.edits import Edit, apply_edits
from opfcore.network.build import network_of
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network
from opfcore.nonlinear.rescaled import local_solver
from opfcore.notes import Note, note
from opfcore.results import Solution
from opfcore.results.elements import Limit, element_name
from opfcore.settings import FEASIBILITY_TOLERANCE

_MOST_BUSES = 300
"""No repair is sought on a larger network, where a failed local solve keeps the user waiting."""
_FACTORS = (1.25, 3.0)
"""A limit is widened by these multiples of what the relaxation needs, in turn."""
_DIGITS = 3
_FIELDS = {
    "voltage": ("buses", "v_min", "v_max"),
    "active_power": ("generators", "p_min", "p_max"),
    "reactive_power": ("generators", "q_min", "q_max"),
    "flow": ("branches", "", "rating"),
}
"""For each kind of limit: the part of the network, and its lower and upper limits."""
_EDITED = {"voltage": "v", "active_power": "p", "reactive_power": "q"}
"""With "min" or "max", the quantity of the edit that sets such a limit."""
_LOAD_PERCENTS = (100, 96, 88, 72, 50, 25)
"""The loads tried in turn. The first step that reaches a feasible point is bisected."""


def with_repair(solution: Solution, network: Network) -> Solution:
    """Add a note, if widening the limits that the verdict names gives a feasible point."""
    violated = _named_limits(solution.reasons)
    if not violated or len(network.buses) > _MOST_BUSES:
        return solution
    for factor in _FACTORS:
        changes = tuple(_change(limit, factor) for limit in violated)
        wider = network
        for change in changes:
            wider = _changed(wider, **change.values)
        if _has_feasible_point(wider):
            return replace(solution, reasons=(*solution.reasons, note("repaired", changes=changes)))
    return solution


def repair_edits(solution: Solution, network: Network) -> tuple[Edit, ...]:
    """Return the edits that make the repair which `with_repair` found. There may be none."""
    edits = []
    for change in _notes_within(solution.reasons, "limit_widened"):
        kind, limit = change.values["kind"], change.values["limit"]
        if (index := _position(network, kind, change.values["element"])) is None:
            return ()
        part = getattr(network, _FIELDS[kind][0])
        number = int(part.ids[index] if kind == "voltage" else part.rows[index] + 1)
        if kind != "voltage" and not number:  # the end of a DC line, which no edit reaches
            return ()
        side = "max" if change.values["upper"] else "min"
        edits.append(Edit("rating" if kind == "flow" else _EDITED[kind] + side, limit, number))
    return tuple(edits)


def lighter_load(case: Case) -> tuple[Edit, ...]:
    """Return a small cut in all loads that gives a feasible point, if one is found."""

    def cut_to(percent: int) -> tuple[Edit, ...]:
        return (Edit("load", percent / 100, scale=True),)

    def is_served(percent: int) -> bool:
        return _has_feasible_point(network_of(apply_edits(case, cut_to(percent))))

    for too_much, served in pairwise(_LOAD_PERCENTS):
        if is_served(served):
            while too_much - served > 1:
                middle = (served + too_much) // 2
                served, too_much = (middle, too_much) if is_served(middle) else (served, middle)
            return cut_to(served)
    return ()


def limits_at_fault(solution: Solution, network: Network) -> list[Limit]:
    """Return the limits that a verdict of infeasible names, with the values that are needed."""
    limits = []
    for violated in _notes_within(solution.reasons, "limit_passed"):
        index = _position(network, violated.values["kind"], violated.values["element"])
        if index is not None:
            limits.append(Limit(index=index, **violated.values))
    for code, side in (("capacity_shortfall", "max"), ("output_surplus", "min")):
        for cause in _notes_within(solution.reasons, code):
            limits += _output_limits(network, cause, side)
    return limits


def _output_limits(network: Network, cause: Note, side: str) -> Iterator[Limit]:
    """Yield the output limits of all generators of an island that cannot match its load."""
    buses, units = network.buses, network.generators
    named = cause.values["island_bus"]
    islands = buses.island if named is None else buses.island[buses.ids == named]
    reactive = cause.values["reactive"]
    kind, unit = ("reactive_power", "MVAr") if reactive else ("active_power", "MW")
    limits = network.base_mva * getattr(units, f"{_EDITED[kind]}_{side}")
    for index in np.flatnonzero(np.isin(buses.island[units.bus], islands)).tolist():
        limit = float(limits[index])
        yield Limit(kind, index, element_name(network, kind, index), side, limit, limit, unit)


def _notes_within(value: object, code: str) -> Iterator[Note]:
    """Find the notes of one code, at any depth. A descent's nearest miss proves nothing."""
    if isinstance(value, Note):
        if value.code == code:
            yield value
        elif value.code != "nearest_miss":
            yield from _notes_within(tuple(value.values.values()), code)
    elif isinstance(value, tuple):
        for each in value:
            yield from _notes_within(each, code)


def _position(network: Network, kind: str, element: str) -> int | None:
    """Find an element by its name in a note. A note of an earlier release may match none."""
    if kind == "rule":
        return None
    part = getattr(network, _FIELDS.get(kind, _FIELDS["flow"])[0])
    return next((k for k in range(len(part)) if element_name(network, kind, k) == element), None)


def _named_limits(reasons: Sequence[Note]) -> tuple[Note, ...]:
    """Return the limits that must give, if all are named and can be widened here."""
    causes = [each.values["cause"] for each in reasons if each.code == "infeasible"]
    if not causes or causes[0].code != "limits_must_give" or causes[0].values["others"]:
        return ()
    violated: tuple[Note, ...] = causes[0].values["worst"]
    return violated if all(each.values["kind"] in _FIELDS for each in violated) else ()


def _change(violated: Note, factor: float) -> Note:
    """Widen a violated limit, rounded outwards so that the printed value is the one tested."""
    value, limit = violated.values["value"], violated.values["limit"]
    wanted, upper = limit + factor * (value - limit), value > limit
    wanted = max(wanted, 0.0) if violated.values["kind"] == "voltage" else wanted
    scale = 10.0 ** (_DIGITS - 1 - math.floor(math.log10(abs(wanted) or 1)))
    rounded = (math.ceil if upper else math.floor)(wanted * scale) / scale
    named = {name: violated.values[name] for name in ("kind", "element", "unit")}
    return note("limit_widened", **named, upper=upper, limit=rounded)


def _changed(
    network: Network, kind: str, element: str, unit: str, upper: bool, limit: float
) -> Network:
    part_name, lower_name, upper_name = _FIELDS[kind]
    part, name = getattr(network, part_name), upper_name if upper else lower_name
    limits = getattr(part, name).copy()
    index = _position(network, kind, element)
    limits[index] = limit if unit == "p.u." else limit / network.base_mva
    return replace(network, **{part_name: replace(part, **{name: limits})})


def _has_feasible_point(network: Network) -> bool:
    formulation = formulate(network)
    found = local_solver(formulation).from_scratch(formulation.cost)
    return found is not None and max_violation(network, found.state) <= FEASIBILITY_TOLERANCE
