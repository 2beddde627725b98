"""The local optima that a local solver reaches from many starts."""

import math
from dataclasses import dataclass, replace

import numpy as np

from opfcore.formulation.opf import formulate
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network, OperatingPoint
from opfcore.nonlinear.local_solve import LocalSolver
from opfcore.results.elements import at_reference
from opfcore.settings import FEASIBILITY_TOLERANCE


@dataclass(frozen=True, eq=False)
class Optimum:
    cost: float
    state: OperatingPoint
    guesses: tuple[OperatingPoint, ...]
    """The first guesses from which the local solver ended here."""


def local_optima(network: Network, starts: int, spread: float) -> tuple[Optimum, ...]:
    """Solve from `starts` random first guesses, and return the distinct optima, cheapest first.

    The guesses lie within the limits, with angles of up to `spread` radians.
    """
    formulation, buses, generators = formulate(network), network.buses, network.generators
    solver, random = LocalSolver(formulation), np.random.default_rng(0)
    found: list[Optimum] = []
    for _ in range(starts):
        turn = np.exp(1j * random.uniform(-spread, spread, len(buses)))
        guess = OperatingPoint(
            (random.uniform(buses.v_min, buses.v_max) * turn).astype(complex),
            random.uniform(generators.p_min, generators.p_max),
            random.uniform(generators.q_min, generators.q_max),
        )
        local = solver.from_point(formulation.cost, guess)
        if local and max_violation(network, local.state) <= FEASIBILITY_TOLERANCE:
            state = replace(local.state, voltage=at_reference(network, local.state.voltage))
            found.append(Optimum(network.cost(state.dispatch), state, (guess,)))
    distinct: list[Optimum] = []
    for optimum in sorted(found, key=lambda each: each.cost):
        if distinct and math.isclose(optimum.cost, distinct[-1].cost, rel_tol=1e-6):
            distinct[-1] = replace(distinct[-1], guesses=distinct[-1].guesses + optimum.guesses)
        else:
            distinct.append(optimum)
    return tuple(distinct)
