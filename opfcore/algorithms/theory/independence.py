"""Active sets, and whether the gradients of the active constraints are independent (LICQ)."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from opfcore.algorithms.theory.jacobians import Jacobians
from opfcore.arrays import Floats, Sparse
from opfcore.network.model import Network
from opfcore.notes import Note, note
from opfcore.results import ActiveSet
from opfcore.results.elements import BINDING_TOLERANCE, element_name

SINGULAR_BELOW = 1e-7
"""A smaller singular value cannot be told from zero at a point that a solver found."""

_ELEMENTS = {
    "active_balance": "voltage",
    "reactive_balance": "voltage",
    "from_active": "flow",
    "from_reactive": "flow",
    "to_active": "flow",
    "to_reactive": "flow",
    "voltage": "voltage",
    "active_power": "active_power",
    "reactive_power": "reactive_power",
    "from_flow": "flow",
    "to_flow": "flow",
    "current": "current",
    "angle_min": "angle",
    "angle_max": "angle",
    "rule": "rule",
}
"""For each kind of constraint, the kind by which `element_name` knows its elements."""

_NAMED = 6


def active_set(network: Network, jacobians: Jacobians, distance: float = 0.0) -> ActiveSet:
    chosen = [(part, np.arange(len(part.value))) for part in jacobians.equalities]
    near = [
        (part, np.flatnonzero(part.within(distance, BINDING_TOLERANCE)))
        for part in jacobians.limits
    ]
    chosen += near
    matrix = sparse.vstack([part.jacobian[rows] for part, rows in chosen], format="csr")
    matrix.eliminate_zeros()
    limits = {part.kind: part.elements[rows] for part, rows in near}
    counts = {kind: len(elements) for kind, elements in limits.items()}
    found = ActiveSet(distance, counts, limits, matrix, 0.0, ())
    if matrix.shape[0] > matrix.shape[1]:
        return found
    sigma, combination = smallest_singular_pair(matrix)
    if sigma >= SINGULAR_BELOW:
        return replace(found, sigma=sigma)

    row_names = [(part.kind, int(index)) for part, rows in chosen for index in part.elements[rows]]
    share = abs(combination) / abs(combination).max()
    # Limits are what a user can change, so they are named before the equations that link them.
    is_limit = np.arange(len(share)) >= len(share) - sum(counts.values())
    ranked = np.argsort(-(share + is_limit) * (share > 1e-3), kind="stable")[:_NAMED]
    names = tuple(_constraint(network, *row_names[row]) for row in ranked if share[row] > 1e-3)
    return replace(found, reasons=names)


def _constraint(network: Network, kind: str, index: int) -> Note:
    return note("constraint_of", kind=kind, element=element_name(network, _ELEMENTS[kind], index))


def smallest_singular_pair(matrix: Sparse) -> tuple[float, Floats]:
    """Return the least singular value of a wide matrix J, and the unit y with |J'y| that small."""
    from scipy.sparse.linalg import LinearOperator, eigsh, splu

    rows, columns = matrix.shape
    # Solving with J J' would square the condition number; this bordered system does not. Its
    # corner shifts J J' by a trifle, so that dependent rows can still be factorized.
    weight, shift = 1e-3, (SINGULAR_BELOW / 10) ** 2
    bordered = sparse.block_array(
        [
            [weight * sparse.eye_array(columns), matrix.T],
            [matrix, -shift / weight * sparse.eye_array(rows)],
        ],
        format="csc",
    )
    factor = splu(bordered)

    def inverse(vector: Floats) -> Floats:
        solved: Floats = factor.solve(np.concatenate([np.zeros(columns), -vector.ravel()]))
        return solved[columns:]

    guess = np.random.default_rng(0).standard_normal(rows)
    operator = LinearOperator((rows, rows), matvec=inverse, dtype=float)
    combination = eigsh(operator, k=1, v0=guess, tol=1e-6)[1][:, 0]
    return float(np.linalg.norm(matrix.T @ combination)), combination
