"""The DC approximation, as in MATPOWER (Zimmerman et al., 2011): 1 p.u. voltages and no losses.

It is no relaxation. Its cost can lie on either side of the true optimum, and it can have no
solution where the AC network has one. Its variables are x = [angles; flows; p; piecewise costs].
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from opfcore.arrays import Floats
from opfcore.formulation.rows import Stack, at_most, between, equal
from opfcore.network.equations import selection
from opfcore.network.model import Network
from opfcore.network.prices import system_price
from opfcore.notes import Note, note
from opfcore.settings import FEASIBILITY_TOLERANCE
from opfcore.solvers.conic.program import Cones, ConicProgram
from opfcore.solvers.conic.registry import solve_program
from opfcore.solvers.status import Status

_ROUNDING = 1e-12
"""A certificate must hold by this share of the size of its parts."""


@dataclass(frozen=True, eq=False)
class Approximated:
    """A DC solution, in per unit and radians. The values are None unless the solver converged."""

    status: Status
    ending: Note
    p: Floats | None = None
    angles: Floats | None = None
    flows: Floats | None = None
    prices: Floats | None = None
    ran_solver: bool = True
    """Whether a solver ran. It does not where sums of the data prove infeasibility."""


def approximate(network: Network, solver: str) -> Approximated:
    if imbalance := _imbalance(network):
        return Approximated(
            Status.INFEASIBLE, note("dc_infeasible", cause=imbalance), ran_solver=False
        )
    model = _Model(network)
    solution = solve_program(model.program(), solver)
    status = Status.FAILED if solution.status is Status.INFEASIBLE else solution.status
    unproven = Approximated(status, note("no_dc_dispatch", ending=solution.ending))
    if solution.duals is None:
        return unproven
    multipliers = model.rows.by_name(*np.split(solution.duals, [len(model.rows.equalities.bound)]))
    if solution.status is Status.OPTIMAL and solution.x is not None:
        angles, flows, p, _ = np.split(solution.x, model.ends[:-1])
        prices = model.price * multipliers["balance"]
        return Approximated(solution.status, solution.ending, p, angles, flows, prices)
    if model.proves_infeasible(multipliers):
        return Approximated(Status.INFEASIBLE, note("dc_infeasible", cause=note("dc_limits_clash")))
    return unproven


class _Model:
    def __init__(self, network: Network) -> None:
        buses, units, branches = network.buses, network.generators, network.branches
        cost, rules, n = network.cost, network.rules, len(buses)
        self.network, self.price = network, _price(network)
        self.shift = np.angle(branches.tap) if branches.shift is None else branches.shift
        ratio = (branches.tap * np.exp(-1j * self.shift)).real
        self.reactance = ratio * (1 / branches.admittance).imag

        curves, curve = np.unique(cost.segment_entry, return_inverse=True)
        self.ends = np.cumsum([n, len(branches), len(units), len(curves)])
        angles, flows, p, piecewise = (
            selection(part, self.ends[-1])
            for part in np.split(np.arange(self.ends[-1]), self.ends[:-1])
        )
        incidence = selection(branches.from_bus, n) - selection(branches.to_bus, n)
        across, generation = incidence @ angles, selection(units.bus, n).T @ p
        segments = selection(cost.segment_entry, len(units), cost.segment_slope / self.price) @ p
        of_p = abs(rules.matrix[:, len(units) :]).sum(axis=1) == 0
        at_references = np.angle(network.file_point.voltage[buses.references])
        self.rows = Stack(
            {
                "balance": equal(incidence.T @ flows - generation, -_demand(network)),
                # With the flows as variables, a reactance may be tiny, or zero.
                "ohm": equal(across - sparse.diags_array(self.reactance) @ flows, self.shift),
                "reference": equal(angles[buses.references], at_references),
                "active_power": between(units.p_min, p, units.p_max),
                "flow": between(-branches.nominal_rating, flows, branches.nominal_rating),
                "angle": between(branches.angle_min, across, branches.angle_max),
                "rules": between(
                    rules.lower[of_p], rules.matrix[of_p][:, : len(units)] @ p, rules.upper[of_p]
                ),
                "cost_segments": at_most(
                    segments - piecewise[curve], -cost.segment_intercept / self.price
                ),
            }
        )
        self._linear = cost.linear[: len(units)] @ p / self.price + piecewise.sum(axis=0)
        self._quadratic = cost.quadratic[: len(units)] @ p / self.price

    def program(self) -> ConicProgram:
        equalities, limits = self.rows.equalities, self.rows.inequalities
        return ConicProgram(
            quadratic=self._quadratic,
            linear=self._linear,
            matrix=sparse.vstack([equalities.matrix, limits.matrix], format="csc"),
            offset=np.concatenate([equalities.bound, limits.bound]),
            row_cones=Cones(zero=len(equalities.bound), nonnegative=len(limits.bound)),
            variable_cones=Cones(),
        )

    def proves_infeasible(self, multipliers: dict[str, Floats]) -> bool:
        """Check a Farkas certificate: no x within the implied bounds obeys the weighted rows."""
        rows, bounds = self.rows, self._implied_bounds()
        weights = rows.stacked(multipliers)
        weights[rows.places["cost_segments"]] = 0.0
        limits = np.where(weights > 0, rows.upper, rows.lower)
        used = np.isfinite(limits)
        weights, limits, matrix = weights[used], limits[used], rows.matrix[used][:, : len(bounds)]
        slopes = abs(weights @ matrix) + _ROUNDING * (abs(weights) @ abs(matrix))
        with np.errstate(invalid="ignore"):
            needed = -weights @ limits - _ROUNDING * abs(weights) @ abs(limits)
            return bool(needed > slopes @ bounds)

    def _implied_bounds(self) -> Floats:
        """Bound the size of each angle, flow and output. A bound may be infinite."""
        units, rating = self.network.generators, self.network.branches.nominal_rating
        supply = abs(_demand(self.network)).sum() - np.minimum(units.p_min, 0).sum()
        # Over positive reactances no flow runs in a circle, so none exceeds all that is fed in.
        # A shift feeds in shift / reactance at one end, and any other branch its own flow.
        usual = self.reactance > 0
        shifted = abs(self.shift[usual] / self.reactance[usual]).sum()
        fed_in = supply + 2 * shifted + rating[~usual].sum()
        flows = np.where(usual, np.minimum(rating, fed_in), rating)
        inductive = self.reactance != 0
        angle = np.pi + abs(self.reactance[inductive]) @ flows[inductive] + abs(self.shift).sum()
        outputs = np.minimum(np.maximum(-units.p_min, units.p_max), supply)
        return np.concatenate([np.full(self.ends[0], angle), flows, outputs])


def _demand(network: Network) -> Floats:
    """Return each bus's net load, with what its shunt conductance draws at 1 p.u."""
    return np.asarray(network.buses.load.real + network.buses.shunt.real)


def _price(network: Network) -> float:
    """Choose the solver's unit of cost, so that a price never paid does not set its tolerance."""
    cost = network.cost
    prices = abs(np.concatenate([cost.linear, cost.segment_slope, cost.quadratic]))
    return float(max(abs(system_price(network)), prices[prices > 0].min())) if prices.any() else 1.0


def _imbalance(network: Network) -> Note | None:
    """Name the first island whose generators cannot give as much, or as little, as its net load."""
    buses, units, base = network.buses, network.generators, network.base_mva
    count, demand = len(buses.references), np.bincount(buses.island, _demand(network))
    for sign, limit in ((1, units.p_max), (-1, units.p_min)):
        supply = np.bincount(buses.island[units.bus], limit, count)
        for island in np.flatnonzero(sign * (demand - supply) > FEASIBILITY_TOLERANCE):
            return note(
                "dc_imbalance",
                island_bus=int(buses.ids[buses.references[island]]) if count > 1 else None,
                demand=float(base * demand[island]),
                supply=float(base * supply[island]),
            )
    return None
