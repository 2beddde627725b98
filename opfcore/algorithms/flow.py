"""The AC power flow at a case's own set points, as MATPOWER's `runpf` defines it."""

import time
from collections import Counter
from contextlib import suppress
from dataclasses import replace

import numpy as np

from opfcore.algorithms.bounds.infeasibility import limit_passed
from opfcore.arrays import Bools, Floats, Ints
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.equations import power_mismatch
from opfcore.network.kirchhoff import terms_at
from opfcore.network.model import Network, OperatingPoint
from opfcore.nonlinear.power_flow import power_flow
from opfcore.nonlinear.starts import default_start
from opfcore.notes import Note, note
from opfcore.results import elements
from opfcore.results.flow import Flow
from opfcore.settings import FEASIBILITY_TOLERANCE

_BEYOND_LIMIT = 5e-8
"""In p.u.: a reactive output further than this beyond its limit is held at it, as in MATPOWER."""
_OF_FIXED_POWER = ("sgen", "load", "storage")
"""pandapower's elements that hold no voltage, even where the OPF may dispatch them."""


def flow_of(case: Case, reactive_limits: bool) -> Flow:
    """Solve the power flow, and list the limits that it violates."""
    began, network = time.perf_counter(), network_of(case)
    holding = _holding(case, network)
    slack = _slack(case, network, holding)
    holding[slack] = True
    point, held = _solved(network, _set_points(case, network, holding), holding, slack), 0
    failure = note("flow_diverged")
    if point is not None and reactive_limits:
        point, held = _within_reactive_limits(case, network, point, holding, slack)
        failure = note("flow_lacks_reactive_power", held=held)
    result = Flow(converged=False, seconds=time.perf_counter() - began, left_out=network.left_out)
    if point is None:
        return replace(result, reasons=(failure, note("after_failed_flow")))
    violations = elements.violated_limits(network, point)
    branches = elements.branch_results(case, network, point)
    return replace(
        result,
        converged=True,
        feasible=not violations,
        losses_mw=sum(branch.loss_mw for branch in branches),
        violations=violations,
        buses=elements.bus_results(case, network, point),
        generators=elements.generator_results(case, network, point),
        branches=branches,
        reasons=(_finding(violations), *([note("flow_held_at_limits", held=held)] if held else [])),
    )


def _is_of(case: Case, network: Network, kinds: tuple[str, ...]) -> Bools:
    """Mark the generators that stand for these kinds of pandapower's elements."""
    sources, rows = case.labels.get("gen_source", ()), network.generators.rows
    return np.array([0 <= row < len(sources) and sources[row].startswith(kinds) for row in rows])


def _holding(case: Case, network: Network) -> Bools:
    """Mark the generators that hold a voltage: those at PV and reference buses, and DC lines."""
    units = network.generators
    at_held_bus = (case.bus[network.buses.rows, col.BUS_TYPE] != col.PQ)[units.bus]
    return np.asarray((at_held_bus & ~_is_of(case, network, _OF_FIXED_POWER)) | (units.rows < 0))


def _slack(case: Case, network: Network, holding: Bools) -> Ints:
    """Choose the first generator at each reference bus; in an island without one, at a PV bus."""
    units, buses = network.generators, network.buses
    is_reference = (case.bus[buses.rows, col.BUS_TYPE] == col.REF)[units.bus] & holding
    is_grid = _is_of(case, network, ("ext_grid",))
    order = np.lexsort((~is_grid, units.bus, ~is_reference, ~holding, units.rows < 0))
    of_islands = order[np.unique(buses.island[units.bus[order]], return_index=True)[1]]
    of_buses = order[np.unique(units.bus[order], return_index=True)[1]]
    return np.union1d(of_islands, of_buses[is_reference[of_buses]])


def _set_points(case: Case, network: Network, holding: Bools) -> OperatingPoint:
    """Return the file's point, with the voltage that each holding generator is set to."""
    units, stored = network.generators, network.file_point
    wanted = np.concatenate([case.gen[units.rows[units.rows >= 0], col.VG], _dc_set_points(case)])
    stated = holding & np.isfinite(wanted) & (wanted > 0)
    magnitude = abs(stored.voltage)
    magnitude[units.bus[stated]] = wanted[stated]
    p = stored.p.copy()
    for row, text in enumerate(case.labels.get("gen_set_mw", ())):
        with suppress(ValueError):  # most are empty
            p[units.rows == row] = float(text) / network.base_mva
    return OperatingPoint(magnitude * np.exp(1j * np.angle(stored.voltage)), p, stored.q)


def _dc_set_points(case: Case) -> Floats:
    """Return the voltage set at the from end of each modelled DC line, then at each to end."""
    if case.dcline is None or not case.dc_lines:
        return np.zeros(0)
    lines = case.dcline[case.dcline[:, col.DC_STATUS] > 0]
    in_network = np.isin(lines[:, :2], network_of(case).buses.ids).all(axis=1)
    return np.concatenate([lines[in_network, col.DC_VF], lines[in_network, col.DC_VT]])


def _solved(
    network: Network, start: OperatingPoint, holding: Bools, slack: Ints
) -> OperatingPoint | None:
    """Run Newton's method from `start`, and if that fails, from voltages that follow the taps."""
    for guess in (start, _afresh(network, start, holding, slack)):
        point = power_flow(network, guess, holding, slack)
        if point is not None:
            mismatch = power_mismatch(network, point, terms_at(network, point))
            if abs(mismatch).max() <= FEASIBILITY_TOLERANCE:
                return point
    return None


def _afresh(network: Network, start: OperatingPoint, holding: Bools, slack: Ints) -> OperatingPoint:
    """Replace the voltages that the power flow is free to change by those of the default start."""
    bus, island = network.generators.bus, network.buses.island
    default, fixed = default_start(network).voltage, bus[slack]
    turn = np.zeros(len(network.buses.references))
    turn[island[fixed]] = np.angle(start.voltage[fixed] / default[fixed])
    magnitude, angle = abs(default), np.angle(default) + turn[island]
    magnitude[bus[holding]] = abs(start.voltage[bus[holding]])
    angle[fixed] = np.angle(start.voltage[fixed])
    return replace(start, voltage=magnitude * np.exp(1j * angle))


def _within_reactive_limits(
    case: Case, network: Network, point: OperatingPoint, holding: Bools, slack: Ints
) -> tuple[OperatingPoint | None, int]:
    """Hold generators at the limits that they violate and solve again, until none violates one.

    Return the last solution and the number that are held. As in MATPOWER, another generator takes
    over from a slack that reaches a limit. As in pandapower, its own networks' slack has none.
    """
    units, island = network.generators, network.buses.island[network.generators.bus]
    limited, held = np.ones(len(units), dtype=bool), 0
    limited[slack] = not _is_of(case, network, ("ext_grid", "gen "))[slack].any()
    while True:
        within = np.clip(point.q, units.q_min, units.q_max)
        beyond = holding & limited & (abs(point.q - within) > _BEYOND_LIMIT)
        if not beyond.any():
            return point, held
        holding, held = holding & ~beyond, held + int(beyond.sum())
        if not np.isin(island, island[holding]).all():  # nothing holds some island's voltage
            return None, held
        point = replace(point, q=np.where(beyond, within, point.q))
        solved = _solved(network, point, holding, _slack(case, network, holding))
        if solved is None:
            return None, held
        point = solved


def _finding(violations: tuple[elements.Limit, ...]) -> Note:
    if not violations:
        return note("flow_within_limits")
    counts = tuple(Counter(limit.kind for limit in violations).items())
    return note("flow_violates", counts=counts, worst=limit_passed(violations[0]))
