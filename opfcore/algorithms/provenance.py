"""What links a result to its case: the numbers of the elements, and a check that it belongs."""

import math
from dataclasses import replace
from typing import Any, TypeVar

from opfcore.errors import SettingsError
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network, OperatingPoint
from opfcore.results import Bound, Point, Proof, Solution, Theory
from opfcore.settings import FEASIBILITY_TOLERANCE

WithArrays = TypeVar("WithArrays", Bound, Point, Proof, Solution, Theory)


def numbered(result: WithArrays, network: Network) -> WithArrays:
    """Return the result with the bus and the generator that each entry of its arrays belongs to.

    One that says whether it is feasible also says what of the case that leaves out.
    """
    said: dict[str, Any] = {"left_out": network.left_out} if hasattr(result, "left_out") else {}
    ids = network.buses.ids.copy()  # the network is cached, so a user's change must not reach it
    return replace(result, bus_ids=ids, generator_ids=network.generators.rows + 1, **said)


def require_result_of(network: Network, result: Bound | Point | Proof | Solution) -> None:
    """Refuse a result unless its cost and its violation come out the same on this network."""
    if not isinstance(result, Bound | Point | Proof | Solution):
        raise SettingsError(f"Give a bound, a point or a solution, not a {type(result).__name__}.")
    if result.state is not None and (reason := _difference(network, result, result.state)):
        raise SettingsError(f"This result is of another case: {reason}.")


def _difference(
    network: Network, result: Bound | Point | Proof | Solution, state: OperatingPoint
) -> str:
    if (len(state.voltage), len(state.p)) != (len(network.buses), len(network.generators)):
        return f"it has {len(state.voltage)} buses and {len(state.p)} generators in service"
    if not isinstance(result, Bound) and not _same(result.cost, network.cost(state.dispatch)):
        return "its dispatch has another cost here"
    # Release 0.1 narrowed angle limits, so an infeasible round of its can miss these by less.
    comparable = isinstance(result, Bound) or result.feasible
    if comparable and not _same(result.max_violation, max_violation(network, state)):
        return "its voltages do not fit these loads, branches or limits"
    return ""


def _same(stated: float | None, found: float) -> bool:
    return stated is None or math.isclose(
        stated, found, rel_tol=1e-6, abs_tol=FEASIBILITY_TOLERANCE
    )
