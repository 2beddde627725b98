"""The OPF of a network with ties, restated so that no solver meets their admittance.

Each tie gets a *gauge*: a branch from its from bus to a new bus, whose drop is the tie's drop
magnified. Every row reads the tie's terms from the gauge, and a further row keeps the two drops in
proportion. Each operating point of the network is one of the restated problem, at the same cost,
so a bound or a proof of infeasibility for it holds for the network.
"""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Ints, Sparse
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Ranges, at_most, between, equal
from opfcore.network.equations import equations_of, selection
from opfcore.network.kirchhoff import settled, terms_at, traced_currents
from opfcore.network.model import Branches, Buses, Network, OperatingPoint
from opfcore.network.zero_impedance import (
    ZeroImpedanceGroups,
    around_zero_impedance,
    zero_impedance_groups,
)

LINK_ADMITTANCE = 1e4
"""The rows that link a tie to its gauge weigh like the flow of a branch of this admittance."""
_LARGEST_DROP = 0.25
"""In p.u. A gauge is made to show about this at the tie's largest current."""
_GAUGE_IMPEDANCES = (1e-4, 1e-2)
_TRACED_IMPEDANCE = 1e-3
"""Its voltages hardly limit the current of a shorter branch, so that is traced to the buses."""
_SQUARED_DROP_PLAY = 1e-9
"""Conic solvers need an interior, so a relaxation lets a tie's |d|^2 differ by this."""
_ROUNDED_RATIOS = 2e-14


class RescaledForm:
    """`formulation` is for local solves, and `relaxed` for conic ones."""

    def __init__(self, original: Formulation, ties: ZeroImpedanceGroups) -> None:
        self.original, self.ties = original, ties
        network = original.network
        self._impedance = 1 / abs(network.branches.admittance[ties.branches])
        traced = traced_currents(network, around_zero_impedance(network, _TRACED_IMPEDANCE))
        self._currents = np.maximum(traced[ties.branches], 1.0)
        wanted = np.clip(_LARGEST_DROP / self._currents, *_GAUGE_IMPEDANCES)
        self._gain = 2.0 ** np.floor(np.log2(wanted / self._impedance))  # divides without rounding
        self._drops = self._gain * self._impedance * self._currents
        self.network = _with_gauges(network, ties.branches, self._gain, self._drops)
        self._term_count = len(self.network.buses) + 3 * len(self.network.branches)
        self._width = self._term_count + len(original.cost.linear) - original.term_count
        self.to_original = self._to_original()
        """The restated z to the original one."""
        self._last_start: tuple[Complexes, Complexes] | None = None

    def exact(self, loop_errors: Complexes) -> Formulation:
        """A tie that closes a loop is linked by the loop's row alone, as the two are dependent.

        That row is right to first order in the drops, and `loop_errors` stands for the rest.
        """
        members = len(self.ties.members)
        links = sparse.vstack([self._links[:members], self._loops], format="csr")
        return self._restated(links, np.append(np.zeros(members), loop_errors), {})

    @cached_property
    def relaxed(self) -> Formulation:
        own = self._term(2, self.ties.branches) - self._read(2)
        play, allowance = LINK_ADMITTANCE * _SQUARED_DROP_PLAY, np.tile(self._loop_allowance(), 2)
        limited = np.flatnonzero(np.isfinite(self._currents))
        loading = _scaled((self._impedance * self._currents) ** -2.0, self._read(2))[limited]
        loops = sparse.vstack([self._loops.real, self._loops.imag], format="csr")
        return self._restated(
            self._links,
            np.zeros(len(self._gain), dtype=complex),
            {
                "tie_loops": between(-allowance, loops, allowance),
                "tie_squared_drop": between(-play, LINK_ADMITTANCE * own, play),
                "largest_tie_current": at_most(loading, 1.0),
            },
        )

    def objective(self, original: Objective) -> Objective:
        restated = replace(
            original,
            linear=original.linear @ self.to_original,
            quadratic=original.quadratic @ self.to_original,
        )
        if original.voltage_weights is None or original.start_voltage is None:
            return restated
        if self._last_start is None or self._last_start[0] is not original.start_voltage:
            self._last_start = original.start_voltage, self.extended(original.start_voltage)
        start, terms = self._last_start[1], slice(self._term_count)
        flows = self.relaxed.flows[:, terms] @ equations_of(self.network).terms(start)
        to_terms = self.to_original[: self.original.term_count, terms]
        return replace(
            restated,
            voltage_weights=original.voltage_weights @ to_terms,
            start_voltage=start,
            start_flows=None if original.start_flows is None else flows,
        )

    def extended(self, voltage: Complexes) -> Complexes:
        """With the gauges' voltages. A drop that no tie could have is read as none."""
        equations, ties = equations_of(self.original.network), self.ties.branches
        shown = self._gain * (equations.drop @ voltage)[ties]
        shown[abs(shown) > 2 * _LARGEST_DROP] = 0
        return np.concatenate([voltage, (equations.sending @ voltage)[ties] - shown])

    def magnified(self, voltage: Complexes, drops: Complexes) -> tuple[Complexes, Complexes]:
        """Return the restated network's voltages and drops, from those of the original one."""
        ties = self.ties.branches
        shown = self._gain * drops[ties]
        sending = (equations_of(self.original.network).sending @ voltage)[ties]
        return np.append(voltage, sending - shown), np.append(drops, shown)

    def restricted(self, point: OperatingPoint) -> OperatingPoint:
        network = self.original.network
        return settled(network, replace(point, voltage=point.voltage[: len(network.buses)]))

    def restricted_form(self, matrix: Sparse) -> Sparse:
        """A Hermitian form in all voltages, as one in those of the network."""
        equations, ties = equations_of(self.original.network), self.ties.branches
        gauges = equations.sending[ties] - _scaled(self._gain, equations.drop[ties])
        extend = sparse.vstack([sparse.eye_array(gauges.shape[1]), gauges], format="csr")
        return (extend.conj().T @ matrix @ extend).tocsr()

    def loop_errors(self, point: OperatingPoint) -> Complexes:
        """What the rows of the loops come to at a point of the network."""
        terms = terms_at(self.original.network, point)
        return np.asarray(self._original_loops @ terms)

    def loop_weights(self, prices: Complexes) -> Floats:
        """What the loops' rows add to the gradient in the terms, at these prices of all buses."""
        own = prices[len(prices) - len(self.ties.closing) :]
        return np.asarray((own.conj() @ self._loops).real[: self._term_count])

    def _restated(self, links: Sparse, values: Complexes, more: dict[str, Ranges]) -> Formulation:
        """Each gauge's bus takes `links @ z == values` as its balance."""
        original = self.original
        rows = {
            name: replace(part, matrix=part.matrix @ self.to_original)
            for name, part in original.rows.items()
        }
        parts = {
            "active_balance": (links.real, values.real),
            "reactive_balance": (links.imag, values.imag),
        }
        for name, (matrix, value) in parts.items():
            matrix = sparse.vstack([rows[name].matrix, matrix], format="csr")
            rows[name] = equal(matrix, np.append(rows[name].upper, value))
        return replace(
            original,
            network=self.network,
            term_count=self._term_count,
            rows=rows | more,
            flows=original.flows @ self.to_original,
            cost=self.objective(original.cost),
        )

    def _term(self, part: int, branches: Ints, weights: Floats | float = 1.0) -> Sparse:
        """Parts 0, 1 and 2 of a branch's terms: Re and Im of v_from conj(d) / tap, and |d|^2."""
        first = len(self.network.buses) + part * len(self.network.branches)
        return selection(first + branches, self._width, weights)

    def _read(self, part: int, branches: Ints | None = None) -> Sparse:
        """A term of the network's `branches`, by default the ties, read from any gauge."""
        ties, count = self.ties.branches, len(self.original.network.branches)
        source, weights = np.arange(count), np.ones(count)
        source[ties], weights[ties] = count + np.arange(len(ties)), 1 / self._gain
        chosen = ties if branches is None else branches
        return self._term(part, source[chosen], weights[chosen] ** (2 if part == 2 else 1))

    def _to_original(self) -> Sparse:
        network = self.original.network
        parts = [
            selection(np.arange(len(network.buses)), self._width),
            *(self._read(part, np.arange(len(network.branches))) for part in range(3)),
            selection(np.arange(self._term_count, self._width), self._width),
        ]
        return sparse.vstack(parts, format="csr")

    @cached_property
    def _original_loops(self) -> Sparse:
        """Each loop's sum of drops times its voltage's conjugate, in units of current."""
        network, ties = self.original.network, self.ties
        branches, width = network.branches, self.original.term_count
        real = len(network.buses) + ties.branches
        through = selection(real, width) - selection(real + len(branches), width, 1j)
        sending = ties.ratio[branches.from_bus[ties.branches]] / branches.tap[ties.branches]
        at = branches.from_bus[ties.closing]
        driven = selection(at, width, ties.mismatch / ties.ratio[at].conj())
        sums = ties.loops @ _scaled(1 / sending.conj(), through) - driven
        return _scaled(abs(branches.admittance[ties.closing]), sums)

    @property
    def _links(self) -> Sparse:
        """Zero where each tie's drop is the one that its gauge shows."""
        real, imaginary = (self._term(k, self.ties.branches) - self._read(k) for k in (0, 1))
        return LINK_ADMITTANCE * (real + 1j * imaginary)

    @cached_property
    def _loops(self) -> Sparse:
        return self._original_loops @ self.to_original[: self.original.term_count]

    def _loop_allowance(self) -> Floats:
        """The row takes the voltages around a loop as equal; they differ by its drops at most."""
        network, ties = self.original.network, self.ties
        branches, loops = network.branches, sparse.coo_array(ties.loops)
        at, count = branches.from_bus[ties.closing], len(ties.closing)
        drops = abs(loops.data) * (self._impedance * self._currents)[loops.col]
        elsewhere = branches.from_bus[ties.branches][loops.col] != at[loops.row]
        uneven = np.bincount(loops.row, np.where(elsewhere, drops, 0), count)
        spread = np.where(uneven > 0, np.bincount(loops.row, drops, count), 0)
        errors = uneven * spread / abs(ties.ratio[branches.to_bus[ties.closing]])
        tapped = np.bincount(loops.row, branches.tap[ties.branches][loops.col] != 1, count)
        sizes = network.buses.v_max[at] ** 2 / abs(ties.ratio[at] * branches.tap[ties.closing])
        errors += _ROUNDED_RATIOS * np.where(tapped > 0, sizes, 0)
        return np.asarray(abs(branches.admittance[ties.closing]) * errors + 1e-9)


@lru_cache(maxsize=8)
def rescaled_form(formulation: Formulation) -> RescaledForm | None:
    """None if the network has no ties."""
    ties = zero_impedance_groups(formulation.network)
    return None if ties is None else RescaledForm(formulation, ties)


def _scaled(weights: Floats | Complexes, matrix: Sparse) -> Sparse:
    return sparse.csr_array(sparse.diags_array(weights) @ matrix)


def _with_gauges(network: Network, ties: Ints, gain: Floats, drops: Floats) -> Network:
    """Only its shape, its voltage limits and the size of its admittances have a meaning."""
    buses, branches, count = network.buses, network.branches, len(ties)
    at, ratio = branches.from_bus[ties], abs(branches.tap[ties])
    admittance = branches.admittance.copy()
    admittance[ties] *= LINK_ADMITTANCE / abs(admittance[ties])
    rating = branches.rating.copy()
    rating[ties] = np.inf
    none, endless = np.zeros(count), np.full(count, np.inf)
    more_buses = Buses(
        ids=np.append(buses.ids, buses.ids[at]),
        rows=np.append(buses.rows, buses.rows[at]),
        names=buses.names + ("",) * count,
        load=np.append(buses.load, none),
        shunt=np.append(buses.shunt, none),
        v_min=np.append(buses.v_min, np.maximum(buses.v_min[at] / ratio - drops, 0)),
        v_max=np.append(buses.v_max, buses.v_max[at] / ratio + drops),
        island=np.append(buses.island, buses.island[at]),
        references=buses.references,
    )
    more_branches = Branches(
        rows=np.append(branches.rows, branches.rows[ties]),
        from_bus=np.append(branches.from_bus, at),
        to_bus=np.append(branches.to_bus, len(buses) + np.arange(count)),
        admittance=np.append(admittance, branches.admittance[ties] / gain),
        charging=np.append(branches.charging, none),
        tap=np.append(branches.tap, branches.tap[ties]),
        rating=np.append(rating, endless),
        angle_min=np.append(branches.angle_min, -endless),
        angle_max=np.append(branches.angle_max, endless),
        shift=None if branches.shift is None else np.append(branches.shift, branches.shift[ties]),
    )
    return replace(network, buses=more_buses, branches=more_branches)
