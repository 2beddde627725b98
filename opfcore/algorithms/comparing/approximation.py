"""Solve an approximate model, then put its dispatch to the AC network."""

import time
from collections import Counter
from dataclasses import replace
from importlib import import_module

import numpy as np

from opfcore.algorithms.bounds.infeasibility import limit_passed
from opfcore.arrays import Floats
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.equations import branch_flows
from opfcore.network.model import Network, OperatingPoint
from opfcore.nonlinear.power_flow import power_flow
from opfcore.notes import note
from opfcore.results import Approximation
from opfcore.results.elements import (
    BranchResult,
    BusResult,
    branch_results,
    bus_results,
    generator_results,
    violated_limits,
)
from opfcore.solvers.conic.registry import general_solver


def approximation(case: Case, model: str, solver: str) -> Approximation:
    network = network_of(_without_reactive_costs(case))
    began = time.perf_counter()
    found = import_module(f"opfcore.approximation.{model}").approximate(network, solver)
    result = Approximation(
        model, found.status, None, time.perf_counter() - began, left_out=network.left_out
    )
    if found.ran_solver:
        result = replace(result, solved_by=general_solver(solver))
    if found.p is None:
        return replace(result, reasons=(found.ending,))
    point = OperatingPoint(np.exp(1j * found.angles), found.p, np.zeros(len(found.p)))
    result = replace(
        result,
        cost=network.cost(point.dispatch),
        buses=_buses(case, network, point, found.angles, found.prices),
        generators=generator_results(case, network, point),
        branches=_branches(case, network, point, found.flows),
    )
    return _judged(result, network, _in_the_ac_network(case, network, point))


def _without_reactive_costs(case: Case) -> Case:
    if case.gencost is None or len(case.gencost) != 2 * len(case.gen):
        return case
    return replace(case, gencost=case.gencost[: len(case.gen)])


def _in_the_ac_network(
    case: Case, network: Network, point: OperatingPoint
) -> OperatingPoint | None:
    """Solve the AC power flow. As in MATPOWER, PV and reference buses hold their setpoints."""
    units, stored = network.generators, network.file_point
    is_load = (units.p_min < 0) & (units.p_max == 0) & (units.rows >= 0)
    holding = (case.bus[network.buses.rows, col.BUS_TYPE] != col.PQ)[units.bus] & ~is_load
    setpoints = np.where(units.rows >= 0, case.gen[units.rows, col.VG], np.nan)
    stated = holding & np.isfinite(setpoints) & (setpoints > 0)
    magnitude = np.ones(len(network.buses))
    magnitude[units.bus[stated]] = setpoints[stated]
    q = np.clip(stored.q, units.q_min, units.q_max)
    # A dispatchable load keeps its power factor.
    served = is_load & np.isfinite(units.p_min) & np.isfinite(units.q_max - units.q_min)
    q[served] = (units.q_min[served] + units.q_max[served]) * point.p[served] / units.p_min[served]
    return power_flow(network, OperatingPoint(magnitude * point.voltage, point.p, q), holding)


def _judged(result: Approximation, network: Network, flow: OperatingPoint | None) -> Approximation:
    if flow is None:
        return replace(result, reasons=(note("no_ac_power_flow"),))
    violated = violated_limits(network, flow)
    losses = float(network.base_mva * np.add(*branch_flows(network, flow.voltage)).real.sum())
    counts = Counter(limit.kind for limit in violated)
    finding = note("ac_within_limits", losses_mw=losses)
    if violated:
        finding = note(
            "ac_limits_passed",
            losses_mw=losses,
            counts=tuple(counts.items()),
            worst=limit_passed(violated[0]),
        )
    return replace(
        result,
        ac_feasible=not violated,
        ac_losses_mw=losses,
        ac_violations=violated,
        reasons=(finding,),
    )


def _buses(
    case: Case, network: Network, point: OperatingPoint, angles: Floats, prices: Floats
) -> tuple[BusResult, ...]:
    results = list(bus_results(case, network, point))
    values = np.degrees(angles).tolist(), (prices / network.base_mva).tolist()
    for row, angle, price in zip(network.buses.rows, *values, strict=True):
        results[row] = replace(results[row], vm=1.0, va_deg=angle, price_per_mwh=price)
    return tuple(results)


def _branches(
    case: Case, network: Network, point: OperatingPoint, flows: Floats
) -> tuple[BranchResult, ...]:
    results, branches = list(branch_results(case, network, point)), network.branches
    values = flows.tolist(), branches.nominal_rating.tolist()
    for row, flow, rating in zip(branches.rows, *values, strict=True):
        results[row] = BranchResult(
            results[row].from_bus,
            results[row].to_bus,
            in_service=True,
            pf_mw=flow * network.base_mva,
            pt_mw=-flow * network.base_mva,
            loading_percent=100 * abs(flow) / rating if rating < np.inf else None,
        )
    return tuple(results)
