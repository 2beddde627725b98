"""Linear rows that every operating point obeys, but a cone alone does not.

A real current has |i|^2 |v|^2 = |s|^2. The cones ask only for ">=", so a relaxation can burn power
in current that does not exist. Each cut gives back part of "<=".
"""

from functools import lru_cache

import numpy as np
from scipy import sparse

from opfcore.arrays import Floats, Sparse
from opfcore.formulation.opf import Formulation, formulate
from opfcore.formulation.rows import Ranges, at_least, at_most
from opfcore.network.equations import equations_of, selection
from opfcore.network.model import Network

_ROOM = 1e-13
"""Each cut is eased by this share of its size, more than the rounding of its coefficients."""


@lru_cache(maxsize=8)
def formulate_with_cuts(network: Network) -> Formulation:
    plain = formulate(network)
    terms = sparse.eye_array(plain.term_count, len(plain.cost.linear), format="csr")
    cuts = {"current_cut": _current_cuts(network, terms), "angle_cut": _angle_cuts(network, terms)}
    return plain.with_rows(cuts)


def has_cuts(network: Network) -> bool:
    """A network without ratings and angle limits has none."""
    return len(formulate_with_cuts(network).stack.lower) > len(formulate(network).stack.lower)


def _current_cuts(network: Network, terms: Sparse) -> Ranges:
    """|i|^2 is at most rating^2 / |v|^2, so it is below that curve's chord (Gopinath et al.)."""
    buses, branches, equations = network.buses, network.branches, equations_of(network)
    bus, rating = np.concatenate([branches.from_bus, branches.to_bus]), np.tile(branches.rating, 2)
    low, high = buses.v_min[bus] ** 2, buses.v_max[bus] ** 2
    # The current of an end includes that of its shunt, which a rating on power does not limit.
    plain = True if branches.end_shunts is None else branches.end_shunts.ravel() == 0
    ends = np.flatnonzero(np.isfinite(rating) & (low > 0) & np.isfinite(high) & plain)
    slope = rating[ends] ** 2 / (low[ends] * high[ends])
    left = equations.current_squared[ends] + selection(bus[ends], terms.shape[0], slope)
    return at_most(left @ terms, slope * (low + high)[ends] * (1 + _ROOM))


def _angle_cuts(network: Network, terms: Sparse) -> Ranges:
    """The lifted nonlinear cuts (Coffrin, Hijazi and Van Hentenryck), two for each angle range."""
    buses, branches = network.buses, network.branches
    capped = np.isfinite(buses.v_max[branches.from_bus] + buses.v_max[branches.to_bus])
    kept = np.flatnonzero(capped & (branches.angle_max - branches.angle_min < np.pi))
    least, most = branches.angle_min[kept], branches.angle_max[kept]
    middle, narrowness = (least + most) / 2, np.cos((most - least) / 2)
    i, j = branches.from_bus[kept], branches.to_bus[kept]
    low, high = buses.v_min, buses.v_max
    sums = low + high

    turn = selection(kept, len(branches), sums[i] * sums[j] * np.exp(-1j * middle))
    aligned = (turn @ equations_of(network).cross).real
    spread = low[i] * low[j] - high[i] * high[j]

    def cut(corner: Floats, sign: int) -> tuple[Sparse, Floats]:
        at_from = selection(i, terms.shape[0], narrowness * corner[j] * sums[j])
        at_to = selection(j, terms.shape[0], narrowness * corner[i] * sums[i])
        floor = sign * narrowness * corner[i] * corner[j] * spread
        return aligned - at_from - at_to, floor - _ROOM * (sums[i] * sums[j]) ** 2

    rows, floors = zip(cut(high, 1), cut(low, -1), strict=True)
    return at_least(sparse.vstack(rows, format="csr") @ terms, np.concatenate(floors))
