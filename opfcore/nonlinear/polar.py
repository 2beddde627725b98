"""The formulation's vector z as a smooth function of x = [angles; magnitudes; the rest of z]."""

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Sparse
from opfcore.network.equations import selection
from opfcore.network.model import Network


class PolarMap:
    """The map z = `basis` @ y(x), with y = [|v|^2; Re, Im of v_from conj(v_to); the rest]."""

    def __init__(self, network: Network, rest: int) -> None:
        branches = network.branches
        self.buses = n = len(network.buses)
        self.branches = m = len(branches)
        self.from_bus, self.to_bus = f, t = branches.from_bus, branches.to_bus
        self.size, width, each = 2 * n + rest, n + 2 * m + rest, np.arange(m)

        sending = selection(f, width, abs(branches.tap) ** -2.0)
        cross = selection(n + each, width, 1 / branches.tap) + selection(
            n + m + each, width, 1j / branches.tap
        )
        self.basis: Sparse = sparse.vstack(
            [
                selection(np.arange(n), width),
                sending - cross.real,
                -cross.imag,
                sending + selection(t, width) - 2 * cross.real,
                selection(n + 2 * m + np.arange(rest), width),
            ],
            format="csr",
        )

        ends = np.column_stack([f, t, n + f, n + t]).ravel()
        columns = np.concatenate([n + np.arange(n), ends, ends, 2 * n + np.arange(rest)])
        starts = np.cumsum(np.repeat([0, 1, 4, 1], [1, n, 2 * m, rest]))
        self.jacobian_pattern: Sparse = sparse.csr_array(
            (np.ones(len(columns)), columns, starts), shape=(width, self.size)
        )
        magnitudes = n + np.arange(n)
        self.hessian_positions = (
            np.concatenate([magnitudes, f, t, f, f, f, t, t, n + f]),
            np.concatenate([magnitudes, f, t, t, n + f, n + t, n + f, n + t, n + t]),
        )
        self._ones = np.ones(rest)

    def voltage(self, x: Floats) -> Complexes:
        return np.asarray(x[self.buses : 2 * self.buses] * np.exp(1j * x[: self.buses]))

    def values(self, x: Floats) -> Floats:
        voltage, n = self.voltage(x), self.buses
        cross = voltage[self.from_bus] * voltage[self.to_bus].conj()
        return np.concatenate([x[n : 2 * n] ** 2, cross.real, cross.imag, x[2 * n :]])

    def jacobian(self, x: Floats, y: Floats) -> Floats:
        """Return the values of dy/dx in `jacobian_pattern`."""
        magnitude, cross = x[self.buses : 2 * self.buses], self._complex(y)
        slopes = np.empty((self.branches, 4), dtype=complex)
        slopes[:, 0] = 1j * cross
        slopes[:, 1] = -slopes[:, 0]
        slopes[:, 2] = cross / magnitude[self.from_bus]
        slopes[:, 3] = cross / magnitude[self.to_bus]
        return np.concatenate([2 * magnitude, slopes.real.ravel(), slopes.imag.ravel(), self._ones])

    def hessian(self, x: Floats, y: Floats, weights: Floats) -> Floats:
        """Return the second derivatives of `weights @ y` at `hessian_positions`."""
        magnitude = x[self.buses : 2 * self.buses]
        at_from, at_to = magnitude[self.from_bus], magnitude[self.to_bus]
        weighted = self._complex(weights).conj() * self._complex(y)
        value, by_from, by_to = weighted.real, weighted.imag / at_from, weighted.imag / at_to
        by_angles = [-value, -value, value]
        mixed = [-by_from, -by_to, by_from, by_to]
        return np.concatenate(
            [2 * weights[: self.buses], *by_angles, *mixed, value / (at_from * at_to)]
        )

    def _complex(self, y: Floats) -> Complexes:
        n, m = self.buses, self.branches
        return y[n : n + m] + 1j * y[n + m : n + 2 * m]
