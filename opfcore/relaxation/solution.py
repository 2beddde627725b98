"""The solution of a relaxation: the entries of W that it knows, and what goes with them."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Ints, Sparse
from opfcore.formulation.opf import Formulation
from opfcore.formulation.rescaled import for_conic_solvers
from opfcore.formulation.rows import Multipliers, Ranges
from opfcore.network.graph import angles_along_tree, spanning_tree
from opfcore.network.model import Network, OperatingPoint
from opfcore.notes import Note
from opfcore.solvers.status import Status


@dataclass(frozen=True, eq=False)
class LiftedMatrix:
    """W on its diagonal and on bus pairs: `entries` stands for v[first] conj(v[second])."""

    diagonal: Floats
    first: Ints
    second: Ints
    entries: Complexes

    def matrix(self) -> Sparse:
        """Return W as a sparse Hermitian matrix, with the unknown entries left out."""
        size = len(self.diagonal)
        half = sparse.csr_array((self.entries, (self.first, self.second)), shape=(size, size))
        return (
            half + half.conj().T + sparse.diags_array(self.diagonal.astype(np.complex128))
        ).tocsr()


@dataclass(frozen=True, eq=False)
class Relaxed:
    """What a conic solver found. The values are None unless the status has values."""

    status: Status
    ending: Note
    lower_bound: float = np.nan
    """The solver's word on the objective, unchecked; only meaningful without a penalty."""
    state: OperatingPoint | None = None
    lifted: LiftedMatrix | None = None
    bus_gap: Floats | None = None
    """W_ii - |v_i|^2; None without a penalty, where there is no v."""
    multipliers: Multipliers | None = None
    """The last multipliers, whatever the status; if infeasible, a Farkas certificate."""
    cuts: Mapping[str, Ranges] = field(default_factory=dict)
    """Rows that the model added and the multipliers name. Every operating point obeys them."""
    z: Floats | None = None
    """The solution, in the variables of `priced`. The CVXPY model gives none."""
    solved_by: str | None = None

    def priced(self, formulation: Formulation) -> Formulation:
        """Return the formulation that was solved, with the rows that the multipliers belong to."""
        return for_conic_solvers(formulation.with_rows(self.cuts) if self.cuts else formulation)


def voltages_of(network: Network, lifted: LiftedMatrix) -> Complexes:
    """Read magnitudes from W's diagonal, and angles along a spanning tree: exact at rank one."""
    parents, children = spanning_tree(network)
    differences = np.angle(lifted.matrix()[children, parents]) if len(parents) else np.zeros(0)
    angles = angles_along_tree(network, differences)
    voltage: Complexes = np.sqrt(np.maximum(lifted.diagonal, 0)) * np.exp(1j * angles)
    return voltage
