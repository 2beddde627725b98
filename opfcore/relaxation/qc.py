"""The quadratic convex (QC) relaxation of Coffrin, Hijazi and Van Hentenryck (2016).

It is the SOCP relaxation, plus convex envelopes of W_ij = v_i v_j (cos a + i sin a), where v are
the voltage magnitudes and a is the angle across a branch, from the middle of its range. The
envelopes have variables of their own, y, which come after the formulation's z.
"""

import numpy as np
from scipy import sparse

from opfcore.arrays import Ints, Sparse
from opfcore.formulation.cuts import formulate_with_cuts, rated_ends
from opfcore.formulation.opf import Formulation, Objective, convex_angle_limits
from opfcore.formulation.rows import Ranges, at_least, at_most, between, equal
from opfcore.network.equations import equations_of, selection
from opfcore.network.graph import bus_pairs
from opfcore.network.loops import angle_links, largest_swings
from opfcore.network.model import Network
from opfcore.network.zero_impedance import has_zero_impedance
from opfcore.notes import Note, note
from opfcore.relaxation.extension import Extension, Variables
from opfcore.relaxation.solution import Relaxed

_NARROWEST = 1e-3
"""In radians. A narrower half range is widened to this, which keeps the envelopes well scaled."""


def relax(formulation: Formulation, objective: Objective, solver: str) -> Relaxed:
    network = formulation.network
    cuts = {
        "angle_cut": formulate_with_cuts(network).rows["angle_cut"],
        "rated_current": _rated_currents(formulation),
    }
    return _envelopes(formulation).solve(formulation, cuts, objective, solver)


def caveats(network: Network) -> tuple[Note, ...]:
    missing = int((~convex_angle_limits(network.branches)).sum())
    return (note("qc_without_angle_limits", branches=missing, of=len(network.branches)),) * (
        missing > 0
    )


def _rated_currents(formulation: Formulation) -> Ranges:
    """Limit the current at each from end to the rating over the lowest voltage."""
    network = formulation.network
    ends, bus, rating = rated_ends(network)
    kept = np.isin(ends, np.flatnonzero(~has_zero_impedance(network)))
    terms = sparse.eye_array(formulation.term_count, len(formulation.cost.linear))
    most = (rating / network.buses.v_min[bus]) ** 2 * (1 + 1e-13)
    return at_most(equations_of(network).current_squared[ends[kept]] @ terms, most[kept])


def _enveloped(network: Network) -> Ints:
    """Pick for each pair of buses the branch with the narrowest angle range, if it has limits."""
    branches, v_max = network.branches, network.buses.v_max
    capped = np.isfinite(v_max[branches.from_bus] + v_max[branches.to_bus])
    usable = np.flatnonzero(convex_angle_limits(branches) & capped)
    usable = usable[np.argsort((branches.angle_max - branches.angle_min)[usable], kind="stable")]
    return usable[np.unique(bus_pairs(network).of_branch[usable], return_index=True)[1]]


def _envelopes(formulation: Formulation) -> Extension:
    network, chosen = formulation.network, _enveloped(formulation.network)
    branches, equations = network.branches, equations_of(network)
    ends = np.column_stack([branches.from_bus[chosen], branches.to_bus[chosen]])
    buses, places = np.unique(ends, return_inverse=True)
    i, j = places.reshape(-1, 2).T
    low, high = network.buses.v_min[buses], network.buses.v_max[buses]
    least, most = branches.angle_min[chosen], branches.angle_max[chosen]
    centre, half = (least + most) / 2, np.clip((most - least) / 2, _NARROWEST, np.pi / 2)
    reached = np.minimum(half, largest_swings(network)[chosen])
    links = angle_links(len(buses), np.column_stack([i, j]), centre, reached)

    model = Extension(
        formulation,
        v=(low, high),
        bus_angle=(-links.largest, links.largest),
        angle=(-half, half),
        vv=(low[i] * low[j], high[i] * high[j]),
        cos=(np.cos(half), np.ones(len(half))),
        sin=(-np.sin(half), np.sin(half)),
    )
    v, bus_angle, angle, vv, cos, sin = model.variables.values()
    w = equations.magnitude[buses] @ model.terms
    w_ij = selection(chosen, len(branches), np.exp(-1j * centre)) @ equations.cross @ model.terms

    # w = v^2 lies above the parabola and below its chord.
    model.square_at_most(v, np.ones(len(buses)), w, np.zeros(len(buses)))
    model.rows["chord"] = at_most(w - v.times(low + high), -low * high)

    # The cosine lies below a parabola through its ends, the sine between two tangents.
    dip = 2 * np.sin(half / 2) ** 2  # 1 - cos(half)
    model.square_at_most(angle, half**-2, cos.times(-1 / dip), 1 / dip)
    slope = np.cos(half / 2)
    room = np.sin(half / 2) - slope * half / 2
    model.rows["sine"] = between(-room, sin.matrix - angle.times(slope), room)

    across = bus_angle.matrix[i] - bus_angle.matrix[j] - angle.matrix
    model.rows["loops"] = equal(across[links.linked], links.offset[links.linked])
    model.rows["magnitudes"] = _product(v.at(i), v.at(j), vv.matrix)
    model.rows["real_part"] = _product(vv, cos, w_ij.real)
    model.rows["imaginary_part"] = _product(vv, sin, w_ij.imag)
    return model


def _product(x: Variables, y: Variables, xy: Sparse) -> Ranges:
    """Return McCormick's (1976) envelope: (x - a)(y - b) has a known sign at each corner (a, b)."""
    corners = (
        (x.lower, y.lower, 1),
        (x.upper, y.upper, 1),
        (x.lower, y.upper, -1),
        (x.upper, y.lower, -1),
    )
    rows = [sign * (xy - x.times(b) - y.times(a)) for a, b, sign in corners]
    floors = [-sign * a * b for a, b, sign in corners]
    return at_least(sparse.vstack(rows, format="csr"), np.concatenate(floors))
