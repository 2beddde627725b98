"""The rescaled form of an OPF with zero-impedance branches, in which no admittance is huge.

Each such branch gets an *auxiliary* branch, from its from bus to a new bus. The auxiliary's drop is
the original's drop times a power of two, the *gain*. Every row reads the original's terms from the
auxiliary, and a *link* row keeps the two drops in proportion. Each operating point of the network
is one of the rescaled form, at the same cost. So a bound, or a proof of infeasibility, for the
rescaled form holds for the network.
"""

from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Ints, Sparse
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Ranges, at_most, between, equal
from opfcore.network.equations import equations_of, scaled, selection
from opfcore.network.kirchhoff import settled, terms_at, traced_currents
from opfcore.network.model import Branches, Buses, Network, OperatingPoint
from opfcore.network.zero_impedance import (
    ZeroImpedanceGroups,
    around_zero_impedance,
    zero_impedance_groups,
)

LINK_ADMITTANCE = 1e4
"""The rows that link a branch to its auxiliary weigh like the flow of this admittance."""
_LARGEST_DROP = 0.25
"""In p.u. An auxiliary has about this drop at its branch's largest current."""
_AUXILIARY_IMPEDANCES = (1e-4, 1e-2)
_TRACED_IMPEDANCE = 1e-3
"""A shorter branch's current is bounded by its buses' injections, as voltages hardly limit it."""
_SQUARED_DROP_PLAY = 1e-9
"""Conic solvers need an interior, so a relaxation lets the two values of |d|^2 differ by this."""
_ROUNDED_RATIOS = 2e-14


class RescaledForm:
    """A rescaled form, and the maps to and from it. Local solves take `exact`, others `relaxed`."""

    def __init__(self, original: Formulation, groups: ZeroImpedanceGroups) -> None:
        self.original, self.groups = original, groups
        network = original.network
        self._impedance = 1 / abs(network.branches.admittance[groups.branches])
        traced = traced_currents(network, around_zero_impedance(network, _TRACED_IMPEDANCE))
        self._currents = np.maximum(traced[groups.branches], 1.0)
        wanted = np.clip(_LARGEST_DROP / self._currents, *_AUXILIARY_IMPEDANCES)
        self._gain = 2.0 ** np.floor(np.log2(wanted / self._impedance))  # divides without rounding
        self._drops = self._gain * self._impedance * self._currents
        self.network = _with_auxiliaries(network, groups.branches, self._gain, self._drops)
        self._term_count = len(self.network.buses) + 3 * len(self.network.branches)
        self._width = self._term_count + len(original.cost.linear) - original.term_count
        self.to_original = self._to_original()
        """The map from the rescaled z to the original one."""
        self._last_start: tuple[Complexes, Complexes] | None = None

    def exact(self, loop_errors: Complexes) -> Formulation:
        """Return the form for local solves.

        A branch that closes a loop has the loop's row in place of its link, as the two are
        dependent. That row is right to first order in the drops. `loop_errors` is the rest.
        """
        members = len(self.groups.members)
        links = sparse.vstack([self._links[:members], self._loops], format="csr")
        return self._restated(links, np.append(np.zeros(members), loop_errors), {})

    @cached_property
    def relaxed(self) -> Formulation:
        own = self._term(2, self.groups.branches) - self._read(2)
        play, allowance = LINK_ADMITTANCE * _SQUARED_DROP_PLAY, np.tile(self._loop_allowance(), 2)
        limited = np.flatnonzero(np.isfinite(self._currents))
        loading = scaled((self._impedance * self._currents) ** -2.0, self._read(2))[limited]
        loops = sparse.vstack([self._loops.real, self._loops.imag], format="csr")
        return self._restated(
            self._links,
            np.zeros(len(self._gain), dtype=complex),
            {  # proof files name these rows, and call a zero-impedance branch a tie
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
        """Append the auxiliary buses' voltages. A drop that no branch could have counts as none."""
        drops, short = equations_of(self.original.network).drop @ voltage, self.groups.branches
        drops[short[self._gain * abs(drops[short]) > 2 * _LARGEST_DROP]] = 0
        return self.magnified(voltage, drops)[0]

    def magnified(self, voltage: Complexes, drops: Complexes) -> tuple[Complexes, Complexes]:
        """Return the restated network's voltages and drops, from those of the original one."""
        short = self.groups.branches
        shown = self._gain * drops[short]
        sending = (equations_of(self.original.network).sending @ voltage)[short]
        return np.append(voltage, sending - shown), np.append(drops, shown)

    def restricted(self, point: OperatingPoint) -> OperatingPoint:
        network = self.original.network
        return settled(network, replace(point, voltage=point.voltage[: len(network.buses)]))

    def restricted_form(self, matrix: Sparse) -> Sparse:
        """Turn a Hermitian form in all voltages into one in the network's own."""
        equations, short = equations_of(self.original.network), self.groups.branches
        auxiliaries = equations.sending[short] - scaled(self._gain, equations.drop[short])
        extend = sparse.vstack([sparse.eye_array(auxiliaries.shape[1]), auxiliaries], format="csr")
        return (extend.conj().T @ matrix @ extend).tocsr()

    def loop_errors(self, point: OperatingPoint) -> Complexes:
        """Return the values of the loops' rows at a point of the network."""
        terms = terms_at(self.original.network, point)
        return np.asarray(self._original_loops @ terms)

    def loop_weights(self, prices: Complexes) -> Floats:
        """Return what the loops' rows add to the gradient in the terms, at these bus prices."""
        own = prices[len(prices) - len(self.groups.closing) :]
        return np.asarray((own.conj() @ self._loops).real[: self._term_count])

    def _restated(self, links: Sparse, values: Complexes, more: dict[str, Ranges]) -> Formulation:
        """Restate all rows. Each auxiliary bus takes `links @ z == values` as its balance."""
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
        """Select a term of branches: 0 and 1 are Re and Im of v_from conj(d) / tap, 2 is |d|^2."""
        first = len(self.network.buses) + part * len(self.network.branches)
        return selection(first + branches, self._width, weights)

    def _read(self, part: int, branches: Ints | None = None) -> Sparse:
        """Read a term of `branches`, by default the zero-impedance ones, from any auxiliary."""
        short, count = self.groups.branches, len(self.original.network.branches)
        source, weights = np.arange(count), np.ones(count)
        source[short], weights[short] = count + np.arange(len(short)), 1 / self._gain
        chosen = short if branches is None else branches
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
        network, groups = self.original.network, self.groups
        branches, width = network.branches, self.original.term_count
        real = len(network.buses) + groups.branches
        through = selection(real, width) - selection(real + len(branches), width, 1j)
        sending = groups.ratio[branches.from_bus[groups.branches]] / branches.tap[groups.branches]
        at = branches.from_bus[groups.closing]
        driven = selection(at, width, groups.mismatch / groups.ratio[at].conj())
        sums = groups.loops @ scaled(1 / sending.conj(), through) - driven
        return scaled(abs(branches.admittance[groups.closing]), sums)

    @property
    def _links(self) -> Sparse:
        """Rows that are zero where each branch's drop is its auxiliary's over the gain."""
        real, imaginary = (self._term(k, self.groups.branches) - self._read(k) for k in (0, 1))
        return LINK_ADMITTANCE * (real + 1j * imaginary)

    @cached_property
    def _loops(self) -> Sparse:
        return self._original_loops @ self.to_original[: self.original.term_count]

    def _loop_allowance(self) -> Floats:
        """Bound the error of each loop's row, at any operating point.

        Write u = v / ratio for a bus's voltage as its root sees it, f(t) for the from bus of branch
        t, and a for that of the closing branch, whose admittance is y. Kirchhoff's voltage law is

            sum_t l_t d_t = mismatch v_a,      with l the loop's row of `groups.loops`.

        The terms hold conj(u_f(t)) d_t, not d_t. So the row is that law times |y| conj(u_a), with
        u_f(t) in the place of u_a. Its value is therefore

            |y| sum_t l_t d_t conj(u_f(t) - u_a).

        1. Let D_t be |l_t| times the impedance times the largest current, so |l_t d_t| <= D_t.
        2. A branch with f(t) = a adds nothing. The D_t of the others sum to `uneven`.
        3. The path from a to f(t) runs along the loop. Across its branch s, u changes by
           |l_s d_s| / |ratio_b|, where b is the closing branch's to bus. So |u_f(t) - u_a| is at
           most `spread`, the sum of all D_s, over |ratio_b|.

        Hence the row is at most |y| uneven spread / |ratio_b| in size. Where the loop has taps,
        their rounded ratios add a share of |v_a|^2 to the mismatch, which is allowed for too.
        """
        network, groups = self.original.network, self.groups
        branches, loops = network.branches, sparse.coo_array(groups.loops)
        at, count = branches.from_bus[groups.closing], len(groups.closing)
        drops = abs(loops.data) * (self._impedance * self._currents)[loops.col]
        elsewhere = branches.from_bus[groups.branches][loops.col] != at[loops.row]
        uneven = np.bincount(loops.row, np.where(elsewhere, drops, 0), count)
        spread = np.where(uneven > 0, np.bincount(loops.row, drops, count), 0)
        errors = uneven * spread / abs(groups.ratio[branches.to_bus[groups.closing]])
        tapped = np.bincount(loops.row, branches.tap[groups.branches][loops.col] != 1, count)
        sizes = network.buses.v_max[at] ** 2 / abs(groups.ratio[at] * branches.tap[groups.closing])
        errors += _ROUNDED_RATIOS * np.where(tapped > 0, sizes, 0)
        return np.asarray(abs(branches.admittance[groups.closing]) * errors + 1e-9)


@lru_cache(maxsize=8)
def rescaled_form(formulation: Formulation) -> RescaledForm | None:
    """Return the rescaled form, or None for a network without zero-impedance branches."""
    groups = zero_impedance_groups(formulation.network)
    return None if groups is None else RescaledForm(formulation, groups)


def for_conic_solvers(formulation: Formulation) -> Formulation:
    """Return the formulation to which the multipliers of a relaxation belong."""
    rescaled = rescaled_form(formulation)
    return rescaled.relaxed if rescaled else formulation


def _with_auxiliaries(network: Network, short: Ints, gain: Floats, drops: Floats) -> Network:
    """Add the auxiliaries. Only the shape, voltage limits and sizes of admittances then matter."""
    buses, branches, count = network.buses, network.branches, len(short)
    at, ratio = branches.from_bus[short], abs(branches.tap[short])
    admittance = branches.admittance.copy()
    admittance[short] *= LINK_ADMITTANCE / abs(admittance[short])
    rating = branches.rating.copy()
    rating[short] = np.inf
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
        rows=np.append(branches.rows, branches.rows[short]),
        from_bus=np.append(branches.from_bus, at),
        to_bus=np.append(branches.to_bus, len(buses) + np.arange(count)),
        admittance=np.append(admittance, branches.admittance[short] / gain),
        charging=np.append(branches.charging, none),
        tap=np.append(branches.tap, branches.tap[short]),
        rating=np.append(rating, endless),
        angle_min=np.append(branches.angle_min, -endless),
        angle_max=np.append(branches.angle_max, endless),
        shift=None if branches.shift is None else np.append(branches.shift, branches.shift[short]),
    )
    demand = None if network.demand is None else np.pad(network.demand, (0, count))
    return replace(network, buses=more_buses, branches=more_branches, demand=demand)
