"""A node's relaxation as a program with one dense matrix, for `solvers/dense_sdp`.

The cut of a bus joins all its neighbours, so that the network's cliques would double in size. On
the port terms it is a row like any other. Each port is one pair of forms: its voltage and current.

| Rows, in order | Variables, in order |
|---|---|
| The node's imposed rows | Those of z beyond the terms |
| P, Q and P^2 + Q^2 at each imposed rating | That P and Q |
| p^2 <= t, for each unit with cost cuts | That t, which stands for p^2 in the cuts and the cost |
| The cost | |
"""

from collections.abc import Iterable
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from opfcore.arrays import Floats, Ints, Sparse
from opfcore.formulation.box import FLOW, INJECTION, Box
from opfcore.formulation.box_rows import cut_ports, scaled_ranges, within
from opfcore.formulation.implied_bounds import implied_bounds
from opfcore.formulation.opf import Formulation
from opfcore.formulation.ports import L, P, Q, W, ports_of
from opfcore.formulation.rows import Multipliers, Ranges
from opfcore.network.equations import scaled
from opfcore.network.model import OperatingPoint
from opfcore.relaxation.node.watching import Watched, imposed_ratings, imposed_rows
from opfcore.solvers.dense_sdp.program import DenseProgram
from opfcore.solvers.dense_sdp.start import Guess
from opfcore.solvers.dense_sdp.terms import terms_of

_EASING, _EASING_OF_SIZE = 1e-6, 1e-13
"""A cut may be missed by this much, plus this share of its size. Without load it has no inside."""
_FAR, _LARGEST_SQUARED_VOLTAGE = 1e3, 1e4
"""The method needs limits. Missing ones are put this far away, and the check ignores them."""
_LARGEST_LIMIT = 1e6
"""A row whose limits lie further out will not bind, and would swamp the others at the start."""
_USUAL_ROOM, _ROOM_OF_POWERS, _ROOM_OF_RATINGS = 0.05, 1.0, 0.2
"""The slacks at the start: a share of the limit, a number of p.u., and a share again."""
_ROWS_OF_POWERS = ("flow_min", "flow_max", "injection_min", "injection_max", "cost_cut")


class DenseLayout:
    """The program of one node, and the maps between it and the node's formulation."""

    def __init__(
        self, whole: Formulation, box: Box, watched: Watched, more_ports: Iterable[int] = ()
    ) -> None:
        self.whole, self.node, self._box = whole, within(whole, box), box
        ports, stack, terms = ports_of(whole), self.node.stack, whole.term_count
        is_row = (stack.lower > -_LARGEST_LIMIT) | (stack.upper < _LARGEST_LIMIT)
        is_row[stack.places["active_power"]] = is_row[stack.places["reactive_power"]] = False
        self._rows = np.flatnonzero(is_row & imposed_rows(whole, self.node, watched))
        self._rated = imposed_ratings(whole, watched)
        self._squared = np.unique(stack.squares.indices) - terms
        flows = whole.flows[self._rated][:, :terms] @ ports.to_terms
        self._flows = sparse.vstack([flows.real, flows.imag], format="csr")

        others = sparse.csr_array((len(self._rated) + len(self._squared) + 1, 4 * len(ports)))
        on_ports = sparse.vstack([self._on_ports()[self._rows], self._flows, others], format="csr")
        buses = np.arange(ports.branch_count, len(ports))
        used = np.union1d(on_ports.indices % len(ports), [*buses, *more_ports])
        currents, from_own = _centred_ports(whole, box)
        self.from_own_terms = from_own[:, (len(ports) * np.arange(4)[:, None] + used).ravel()]
        """The map from the program's terms to the port terms."""
        self.forms = sparse.vstack([ports.voltage[used], currents[used]], format="csr")
        self.bus_forms = slice(len(used) - len(buses), len(used))
        linear, quadratic = self._on_variables()
        lower, upper = self._limits(linear[-1], quadratic[-1])
        is_cost = 1.0 * (np.arange(len(lower)) == len(linear) - 1)
        on_terms = on_ports @ self.from_own_terms
        self.program = DenseProgram(on_terms, linear, quadratic, lower, upper, is_cost)

    def outputs(self, values: Floats) -> Floats:
        return values[self.program.row_count :][: self._output_count]

    def multipliers(self, of_rows: Floats) -> Multipliers:
        stack, ratings = self.node.stack, self.whole.ratings
        rows, flows = np.zeros(len(stack.lower)), np.zeros(len(ratings), dtype=complex)
        rows[self._rows] = of_rows[: len(self._rows)]
        rows[self._far_voltage_rows] = np.minimum(rows[self._far_voltage_rows], 0)
        active, reactive = of_rows[len(self._rows) :][: 2 * len(self._rated)].reshape(2, -1)
        flows[self._rated] = active + 1j * reactive
        return Multipliers({name: rows[place] for name, place in stack.places.items()}, flows)

    def guess(self, point: OperatingPoint) -> Guess:
        whole, ports, dispatch = self.whole, ports_of(self.whole), point.dispatch
        column = np.append(ports.voltage @ point.voltage, ports.current @ point.voltage)[:, None]
        flows, squares = self._flows @ terms_of(column, column), dispatch[self._squared] ** 2
        curves = whole.network.cost.piecewise(dispatch) / whole.cost.scale
        variables = np.concatenate([dispatch, curves, flows, squares + _ROOM_OF_POWERS])
        of_ratings = _ROOM_OF_RATINGS * whole.ratings[self._rated] ** 2
        room = np.concatenate([self._usual_slacks()[self._rows], 0 * flows, of_ratings])
        room = np.append(room, np.full(len(squares) + 1 + len(variables), _ROOM_OF_POWERS))
        return Guess(
            point.voltage, variables, room, np.searchsorted(self._rows, self._voltage_rows)
        )

    @property
    def _output_count(self) -> int:
        return len(self.whole.cost.linear) - self.whole.term_count

    def _on_ports(self) -> Sparse:
        """Return the weights of each of the node's rows on the port terms."""
        ports, rows = ports_of(self.whole), self.node.rows
        parts = {name: _in_port_terms(self.whole, part) for name, part in rows.items()}
        # A balance reads its bus's own term, so that no branch need be a port of the program.
        buses, is_own = np.arange(ports.branch_count, len(ports)), 1.0 * ports.is_balanced
        for name, term in (("active_balance", P), ("reactive_balance", Q)):
            parts[name] = ports.rows(buses, {term: is_own}) + scaled(1 - is_own, parts[name])
        stacked = sparse.vstack(list(parts.values()), format="csr")
        stacked.eliminate_zeros()
        return stacked

    def _on_variables(self) -> tuple[Floats, Floats]:
        """Return the weights of the rows on the variables, and on their squares."""
        stack, cost, terms = self.node.stack, self.whole.cost, self.whole.term_count
        rated, squared = len(self._rated), self._squared
        own, flow_rows, circles, epigraphs, last = _runs(
            len(self._rows), 2 * rated, rated, len(squared), 1
        )
        outputs, flows, squares = _runs(self._output_count, 2 * rated, len(squared))
        linear, quadratic = np.zeros((2, last[0] + 1, len(outputs) + len(flows) + len(squares)))

        linear[np.ix_(own, outputs)] = stack.matrix[self._rows][:, terms:].toarray()
        linear[np.ix_(own, squares)] = stack.squares[self._rows][:, terms + squared].toarray()
        linear[flow_rows, flows], quadratic[np.tile(circles, 2), flows] = -1, 1
        quadratic[epigraphs, squared], linear[epigraphs, squares] = 1, -1
        linear[-1, outputs] = cost.linear[terms:] / cost.scale
        quadratic[-1, outputs] = cost.quadratic[terms:] / cost.scale
        linear[-1, squares], quadratic[-1, squared] = quadratic[-1, squared], 0
        return linear, quadratic

    def _limits(self, linear_cost: Floats, quadratic_cost: Floats) -> tuple[Floats, Floats]:
        """Return the lower and the upper limits of the rows, and then of the variables."""
        whole, stack, rated = self.whole, self.node.stack, len(self._rated)
        upper = stack.upper + self._easing
        upper[self._far_voltage_rows] = _LARGEST_SQUARED_VOLTAGE
        floors, caps = _output_limits(whole)
        largest = np.maximum(-floors, caps)
        squares = 2 * largest[self._squared] ** 2 + 1
        sizes = np.concatenate([largest, np.zeros(2 * rated), squares])
        dearest = 2 * (abs(linear_cost) @ sizes + quadratic_cost @ sizes**2) + 1

        equal, free = np.zeros(2 * rated), np.full(2 * rated, np.inf)
        convex = np.concatenate([whole.ratings[self._rated] ** 2, 0 * squares, [dearest]])
        return (
            np.concatenate(
                [stack.lower[self._rows], equal, convex - np.inf, floors, -free, -squares]
            ),
            np.concatenate([upper[self._rows], equal, convex, caps, free, squares]),
        )

    @cached_property
    def _easing(self) -> Floats:
        easing = np.zeros(len(self.node.stack.upper))
        sizes = ports_of(self.whole).current_sizes[cut_ports(self.whole, self._box)]
        easing[self._cut_rows] = _EASING + _EASING_OF_SIZE * sizes**2
        return easing

    @property
    def _voltage_rows(self) -> Ints:
        places = self.node.stack.places
        return np.asarray(np.r_[places["voltage"], places["auxiliary_voltage"]])

    @cached_property
    def _far_voltage_rows(self) -> Ints:
        """The rows of the voltages whose upper limit is missing, or as good as missing."""
        rows = self._voltage_rows
        return rows[self.node.stack.upper[rows] > _LARGEST_SQUARED_VOLTAGE]

    @property
    def _cut_rows(self) -> Ints:
        places = self.node.stack.places
        return np.asarray(np.r_[places[f"{FLOW}_cut"], places[f"{INJECTION}_cut"]])

    def _usual_slacks(self) -> Floats:
        stack, closed = self.node.stack, cut_ports(self.whole, self._box)
        limits = np.where(np.isfinite(stack.upper), stack.upper, stack.lower)
        limits[self._far_voltage_rows] = 1
        slacks = _USUAL_ROOM * np.maximum(abs(limits), 1)
        for name in _ROWS_OF_POWERS:
            slacks[stack.places[name]] = _ROOM_OF_POWERS
        widths = np.ptp(scaled_ranges(self.whole, self._box)[:, :, closed], axis=0)
        slacks[self._cut_rows] = (widths**2).sum(axis=0) / 4
        return np.asarray(slacks + self._easing)


def _centred_ports(whole: Formulation, box: Box) -> tuple[Sparse, Sparse]:
    """Return each current less that of the middle of its box, and the map from their port terms.

    A narrow cut is then a small term, and not a small difference of large ones.
    """
    ports, closed = ports_of(whole), cut_ports(whole, box)
    each, (p, q) = np.arange(len(ports)), (middles := np.zeros((2, len(ports))))
    middles[:, closed] = scaled_ranges(whole, box)[:, :, closed].mean(axis=0)
    one = np.ones(len(ports))
    rows = [{W: one}, {W: p, P: one}, {W: q, Q: one}, {W: p**2 + q**2, P: 2 * p, Q: 2 * q, L: one}]
    from_own = sparse.vstack([ports.rows(each, weights) for weights in rows], format="csr")
    return ports.current - scaled(p - 1j * q, ports.voltage), from_own


@lru_cache(maxsize=4)
def _output_limits(whole: Formulation) -> tuple[Floats, Floats]:
    """Return the outputs' limits. In place of a missing one, put one that will not bind."""
    implied, units = implied_bounds(whole), whole.network.generators
    floors, caps = implied.lower[whole.term_count :], implied.upper[whole.term_count :]
    curves = np.full(len(floors) - 2 * len(units), np.inf)
    has_floor = np.isfinite(np.concatenate([units.p_min, units.q_min, curves]))
    has_cap = np.isfinite(np.concatenate([units.p_max, units.q_max, curves]))
    below = np.where(np.isfinite(floors), floors - abs(floors) - 1, np.minimum(caps, 0) - _FAR)
    above = np.where(np.isfinite(caps), caps + abs(caps) + 1, np.maximum(floors, 0) + _FAR)
    return np.where(has_floor, floors, below), np.where(has_cap, caps, above)


@lru_cache(maxsize=64)
def _in_port_terms(whole: Formulation, rows: Ranges) -> Sparse:
    if rows.on_ports is not None:
        return rows.on_ports
    return rows.matrix[:, : whole.term_count] @ ports_of(whole).to_terms


def _runs(*lengths: int) -> list[Ints]:
    """Return runs of consecutive numbers from 0, with these lengths."""
    return np.split(np.arange(sum(lengths)), np.cumsum(lengths)[:-1])
