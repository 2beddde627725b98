"""What the interior-point method asks of a smooth program, and what it returns."""

from dataclasses import dataclass
from typing import Protocol

from opfcore.arrays import Floats, Sparse
from opfcore.solvers.nlp.kkt import KktSystem


@dataclass(frozen=True, eq=False)
class Values:
    objective: float
    equalities: Floats
    inequalities: Floats


class SmoothProgram(Protocol):
    """Minimize an objective with equalities at 0 and inequalities at most 0."""

    kkt: KktSystem

    def values(self, x: Floats) -> Values: ...

    def derivatives(self, x: Floats) -> tuple[Floats, Sparse, Sparse]:
        """Return the objective's gradient and both Jacobians, always in the same CSR pattern."""

    def hessian(self, x: Floats, equality_duals: Floats, inequality_duals: Floats) -> Floats:
        """Return the Lagrangian's second derivatives, at the positions that `kkt` was given."""


@dataclass(frozen=True, eq=False)
class Iterate:
    x: Floats
    equality_duals: Floats
    inequality_duals: Floats | None = None
    """The multipliers of the inequalities, or None for a cold start."""
