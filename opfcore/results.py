"""What the studies return. Costs are in $/h and never include the penalty.

Arrays are in per unit and follow the in-service elements of `network_of(case)`.
"""

from dataclasses import dataclass, field

from opfcore.arrays import Floats
from opfcore.network.model import OperatingPoint
from opfcore.network.report import BranchResult, BusResult, GeneratorResult, Limit
from opfcore.notes import Note
from opfcore.relaxation.certificate import Certificate
from opfcore.relaxation.lifted_matrix import LiftedMatrix
from opfcore.solvers.status import Status


@dataclass(frozen=True, eq=False)
class Bound:
    """A relaxation without penalty."""

    cone: str
    status: Status
    bound: float | None
    """No feasible point costs less. None unless the solver converged."""
    seconds: float
    message: str = ""
    """Why there is no bound."""
    lifted: LiftedMatrix | None = field(default=None, repr=False)
    state: OperatingPoint | None = field(default=None, repr=False)
    """Voltages read from W along a spanning tree: no operating point unless W has rank one."""
    max_violation: float | None = None
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    """What `message` says, as codes with values."""


@dataclass(frozen=True, eq=False)
class Point:
    """One penalized relaxation: a point of a sweep, or a round of the sequential algorithm."""

    cone: str
    mu: float
    alpha: float
    status: Status
    method: str
    """`certificate` (a smooth solve, proven to solve the relaxation) or `conic`."""
    seconds: float
    cost: float | None = None
    rank_gap: float | None = None
    """tr(W - vv*); exactly 0 where the certificate holds."""
    tight: bool = False
    feasible: bool = False
    max_violation: float | None = None
    refined: bool = False
    """Whether the values come from the KKT conditions of the smooth problem."""
    message: str = ""
    """Why there are no values."""
    state: OperatingPoint | None = field(default=None, repr=False)
    bus_gap: Floats | None = field(default=None, repr=False)
    """W_ii - |v_i|^2."""
    lifted: LiftedMatrix | None = field(default=None, repr=False)
    """None where the certificate holds, for then W = vv*."""
    certificate: Certificate | None = field(default=None, repr=False)
    """None where no smooth solve was tried or none converged."""
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    """What `message` says, as codes with values."""


@dataclass(frozen=True, eq=False)
class Sweep:
    points: tuple[Point, ...]
    """By cone, then by rising mu."""


@dataclass(frozen=True, eq=False)
class Threshold:
    """The smallest mu at which one round is tight."""

    cone: str
    alpha: float
    status: Status
    mu: float | None
    cost: float | None
    message: str
    """The finding in a sentence, with the reason where none was found."""
    tight_ranges: tuple[tuple[float, float], ...] = ()
    """Every tight interval of mu found in the range searched."""


@dataclass(frozen=True, eq=False)
class Solution:
    """The best verified point of a run; failing that, its last round, with `feasible` false."""

    status: Status
    feasible: bool
    tight: bool
    cost: float | None
    rank_gap: float | None
    max_violation: float | None
    refined: bool
    cone: str
    mu: float
    alpha: float
    automatic: bool
    stopped: str
    """`converged`, `paper_rule`, `rounds`, `time_limit`, `interrupted`, `stalled` or `failed`."""
    notes: tuple[str, ...]
    """What was chosen and why, and what is missing and why, in sentences."""
    seconds: float
    rounds: tuple[Point, ...] = field(repr=False)
    best_round: int | None = None
    """The round, from 1, whose point this is."""
    bound: float | None = None
    bound_cone: str | None = None
    gap_percent: float | None = None
    """The proven optimality gap, 100 (cost - bound) / cost."""
    best_known_cost: float | None = None
    k_f: int | None = None
    """The first feasible round, from 1; `c_f` is its cost."""
    k_p: int | None = None
    """The round at which the paper's 0.01% rule ends; `c_p` is its cost."""
    c_f: float | None = None
    c_p: float | None = None
    gfb: float | None = None
    """Percent gaps of c_f and c_p to the best known cost (b) and to the SDP bound (s)."""
    gfs: float | None = None
    gpb: float | None = None
    gps: float | None = None
    losses_mw: float | None = None
    state: OperatingPoint | None = field(default=None, repr=False)
    buses: tuple[BusResult, ...] = field(default=(), repr=False)
    generators: tuple[GeneratorResult, ...] = field(default=(), repr=False)
    branches: tuple[BranchResult, ...] = field(default=(), repr=False)
    binding: tuple[Limit, ...] = field(default=(), repr=False)
    reasons: tuple[Note, ...] = field(default=(), repr=False)
    """What `notes` says, as codes with values."""
