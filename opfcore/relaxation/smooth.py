"""Local solutions of the non-convex problem, penalized or not."""

from dataclasses import dataclass

import numpy as np
import qdldl
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Sparse
from opfcore.network.equations import hermitian_form, selection
from opfcore.network.model import Network, OperatingPoint
from opfcore.relaxation.formulation import Formulation, Objective
from opfcore.relaxation.smooth_program import OpfProgram
from opfcore.solvers.interior_point import minimize
from opfcore.solvers.smooth_problem import Iterate

# The nearer the start, the smaller the first barrier.
_COLD, _NEAR, _WARM = 1e-1, 1e-4, 1e-8


@dataclass(frozen=True, eq=False)
class KktPoint:
    state: OperatingPoint
    dual_matrix: Sparse
    """S: the gradient of the Lagrangian in W, in $/h."""
    prices: Complexes
    """Multipliers of active (real part) and reactive power balance, in $/h per p.u."""
    iterate: Iterate
    scale: float
    """The multipliers in `iterate` are in units of this."""


class SmoothSolver:
    def __init__(self, formulation: Formulation, penalizes_flows: bool = False) -> None:
        self.formulation = formulation
        self._program = OpfProgram(formulation, penalizes_flows)

    def from_scratch(self, objective: Objective) -> KktPoint | None:
        guess = neutral_point(self.formulation.network)
        return self._run(objective, self._cold(guess, objective), _COLD, 300)

    def from_point(self, objective: Objective, guess: OperatingPoint) -> KktPoint | None:
        """The local solution near `guess`, whose multipliers are unknown."""
        return self._run(objective, self._cold(guess, objective), _NEAR, 200)

    def from_solution(self, objective: Objective, previous: KktPoint) -> KktPoint | None:
        """The local solution that continues one of a similar objective."""
        old, ratio = previous.iterate, previous.scale / objective.scale
        assert old.inequality_duals is not None
        start = Iterate(old.x, ratio * old.equality_duals, ratio * old.inequality_duals)
        return self._run(objective, start, _WARM, 60) or self.from_point(objective, previous.state)

    def _cold(self, guess: OperatingPoint, objective: Objective) -> Iterate:
        formulation = self.formulation
        network, price = formulation.network, formulation.cost.scale
        buses, dispatch = network.buses, guess.dispatch
        angle = np.angle(guess.voltage)
        if objective.start_voltage is not None:  # turn each island towards the start
            overlap = np.zeros(len(buses.references), dtype=complex)
            np.add.at(overlap, buses.island, objective.start_voltage * np.exp(-1j * angle))
            angle = angle + np.angle(overlap)[buses.island]
        magnitude = np.clip(abs(guess.voltage), np.maximum(buses.v_min, 0.1), buses.v_max)
        x = np.concatenate([angle, magnitude, dispatch, network.cost.piecewise(dispatch) / price])
        duals = np.zeros(len(formulation.equalities.bound))
        duals[: len(buses)] = price / objective.scale
        return Iterate(x, duals)

    def _run(
        self, objective: Objective, start: Iterate, barrier: float, iterations: int
    ) -> KktPoint | None:
        program, network = self._program, self.formulation.network
        program.aim_at(objective, start.x)
        found = minimize(program, start, barrier, iterations)
        if found is None:
            return None
        assert found.inequality_duals is not None
        n, duals = len(network.buses), objective.scale * found.equality_duals
        gradient = program.term_gradient(found.x, found.equality_duals, found.inequality_duals)
        return KktPoint(
            state=self.formulation.point(program.polar.voltage(found.x), found.x[2 * n :]),
            dual_matrix=hermitian_form(network, objective.scale * gradient),
            prices=duals[:n] + 1j * duals[n : 2 * n],
            iterate=found,
            scale=objective.scale,
        )


def neutral_point(network: Network) -> OperatingPoint:
    """Well inside the limits, with voltages that follow the taps so that little power flows."""
    buses, generators, branches = network.buses, network.generators, network.branches
    n, strength = len(buses), abs(branches.admittance)
    at_to = selection(branches.to_bus, n)

    def smoothed(drop: Sparse, target: Floats, rest: Floats, stiffness: float) -> Floats:
        normal = drop.T @ sparse.diags_array(strength) @ drop + stiffness * sparse.eye_array(n)
        solution: Floats = qdldl.Solver(normal.tocsc()).solve(
            drop.T @ (strength * target) + stiffness * rest
        )
        return solution

    low, high = (
        np.maximum(buses.v_min, 0.0),
        np.minimum(buses.v_max, np.maximum(buses.v_min, 1) + 0.2),
    )
    middle = np.clip((low + high) / 2, np.minimum(high, 0.95), None)
    ratio_drop = selection(branches.from_bus, n, 1 / abs(branches.tap)) - at_to
    magnitude = smoothed(ratio_drop, np.zeros(len(branches)), middle, 10.0)
    magnitude = np.clip(magnitude, low + 0.1 * (high - low), high - 0.1 * (high - low))
    angle = smoothed(
        selection(branches.from_bus, n) - at_to, np.angle(branches.tap), np.zeros(n), 1e-4
    )

    reach = max(1.0, float(abs(buses.load).sum()))
    p_low, p_high = np.maximum(generators.p_min, -reach), np.minimum(generators.p_max, reach)
    share = (buses.load.real.sum() - p_low.sum()) / max((p_high - p_low).sum(), 1e-9)
    p = p_low + np.clip(share, 0.1, 0.9) * (p_high - p_low)
    q_room = 0.25 * np.minimum(generators.q_max - generators.q_min, 4.0)
    q = np.clip(0.0, generators.q_min + q_room, generators.q_max - q_room)
    return OperatingPoint((magnitude * np.exp(1j * angle)).astype(complex), p, q)
