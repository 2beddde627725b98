"""The paper's theorems, checked at one start."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from opfcore.arrays import Ints, Sparse
from opfcore.network.model import OperatingPoint
from opfcore.notes import Note
from opfcore.results.base import Result
from opfcore.results.point import Point


class Verdict(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Hypothesis:
    name: str
    statement: str
    verdict: Verdict
    evidence: str
    reasons: tuple[Note, ...] = field(default=(), repr=False, compare=False)
    """What `evidence` says, as codes with values."""


@dataclass(frozen=True)
class Theorem:
    number: int
    promise: str
    verdict: Verdict
    """Whether all its hypotheses hold. If not, the theorem says nothing either way."""
    hypotheses: tuple[Hypothesis, ...]


@dataclass(frozen=True, eq=False)
class ActiveSet:
    """The equalities and the limits within some distance of a point."""

    distance: float
    """How near a limit must be to count: 0, or delta for the generalized sets."""
    counts: dict[str, int]
    """How many limits of each kind are active."""
    limits: dict[str, Ints] = field(repr=False)
    """The active limits' positions among the buses, generators, branches or dispatch rules."""
    jacobian: Sparse = field(repr=False)
    """One row per equality and active limit."""
    sigma: float
    """The Jacobian's smallest singular value; 0 where its rows are dependent."""
    dependent: tuple[str, ...]
    """The constraints with the largest part in one dependence; empty if rows outnumber columns."""
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    """What `dependent` says, as codes with values."""

    @property
    def independent(self) -> bool:
        return self.sigma > 0


@dataclass(frozen=True, eq=False)
class Trial:
    """One round with one penalty."""

    penalty: str
    point: Point
    finding: str
    margins: tuple[tuple[float, float], ...] = field(repr=False)
    """Pairs of mu and the certificate's margin, which is positive where tightness is proven."""
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    """What `finding` says, as codes with values."""


@dataclass(frozen=True, eq=False)
class Theory(Result):
    """The hypotheses of the paper's two theorems at a start, and what one round does from it.

    Distances and singular values are in p.u. M is the penalty matrix. LICQ means that the
    gradients of the active constraints are linearly independent.

    Attributes
    ----------
    cone : str
        The relaxation.
    alpha, eta : float
        The two settings that define M.
    feasible : bool
        Whether the start is feasible.
    max_violation : float
        By how much the start misses an AC equation or a limit.
    start_cost : float or None
        In $/h. None unless the start is feasible.
    sensitivity : float
        The paper's P, which bounds how fast the gradients of the constraints change.
    delta : float or None
        An upper bound on the distance from the start to the feasible set. None if no feasible
        point was found.
    delta_lower : float
        A lower bound on it. It equals `delta` where `projection` is proven to be the nearest.
    sigma : float or None
        The smallest singular value of the gradients, with every limit within `delta` counted as
        active. It is a lower bound on the paper's sigma.
    sigma_upper : float
        The same with the limits within `delta_lower`: an upper bound.
    delta_allowed : float
        Theorem 2 allows no larger distance than this: `sigma_upper` / (4 P `penalty_norm`).
    licq, generalized_licq : str
        "holds", "fails" or "unknown": for the limits reached, and for all within delta.
    penalty_norm : float
        The largest eigenvalue of M.
    penalty_in_dual_cone, penalty_less_identity_in_dual_cone : bool
        Whether M, and M - I, lie inside the dual cone.
    smallest_alpha, smallest_alpha_less_identity : float
        M, and M - I, lie inside it for every larger alpha.
    theorems : tuple of Theorem
        Each has a `number`, a `promise`, a `verdict` and `hypotheses`. Each hypothesis has a
        `name`, a `statement`, a `verdict` and `evidence`.
    notes : tuple of str
        How to read the verdicts.
    active : ActiveSet
        The limits that the start reaches or passes, with their `counts` and `jacobian`.
    generalized_active : ActiveSet or None
        Those within `delta` of it.
    start : OperatingPoint
        `voltage`, `p` and `q` of the start.
    projection : OperatingPoint or None
        The nearest feasible point found.
    trials : tuple of Trial
        One round with the "full" penalty and one with "voltage". Each has a `penalty`, a `point`,
        a `finding` and the certificate's `margins` by mu.
    reasons : tuple of Note
        What `notes` says, as codes with values.
    settings : mapping
        The arguments of `theory` that made this result, by name, with defaults filled in.
    bus_ids : array of int or None
        The bus number of each voltage.
    generator_ids : array of int or None
        The generator of each entry of `p` and `q`: its row in the file, from 1. The end of a DC
        line has 0.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.theory("nesta_case5_pjm", mu=1000)
    >>> found.feasible, found.penalty_in_dual_cone
    (False, True)
    """

    cone: str
    alpha: float
    eta: float
    feasible: bool
    max_violation: float
    start_cost: float | None
    sensitivity: float
    delta: float | None
    delta_lower: float
    sigma: float | None
    sigma_upper: float
    delta_allowed: float
    licq: Verdict
    generalized_licq: Verdict
    penalty_norm: float
    penalty_in_dual_cone: bool
    smallest_alpha: float
    penalty_less_identity_in_dual_cone: bool
    smallest_alpha_less_identity: float
    theorems: tuple[Theorem, ...]
    notes: tuple[str, ...]
    active: ActiveSet
    generalized_active: ActiveSet | None
    start: OperatingPoint = field(repr=False)
    projection: OperatingPoint | None = field(repr=False)
    trials: tuple[Trial, ...] = ()
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    settings: Mapping[str, Any] = field(default_factory=dict, repr=False)
    bus_ids: Ints | None = field(default=None, repr=False)
    generator_ids: Ints | None = field(default=None, repr=False)

    _details = ("notes", "sensitivity", "delta_lower", "sigma_upper", "penalty_norm")
