"""The words and numbers that define a relaxation, validated in one place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, cast, get_args

from opfcore.errors import SettingsError
from opfcore.models import CONES as CONES
from opfcore.models import MODELS, ConeName

ALL_CONES = cast(tuple[ConeName, ...], CONES)
CONE_LABELS = {cone: MODELS[cone].label for cone in CONES}
PenaltyName = Literal["voltage", "full"]
MethodName = Literal["auto", "conic"]
StartName = Literal["flat", "file"]
ScaleName = Literal["log", "linear"]
PENALTIES: tuple[PenaltyName, ...] = get_args(PenaltyName)
METHODS: tuple[MethodName, ...] = get_args(MethodName)
STARTS: tuple[StartName, ...] = get_args(StartName)
SCALES: tuple[ScaleName, ...] = get_args(ScaleName)

DEFAULT_ALPHA = 5.0
DEFAULT_SOLVER = "auto"
OWN_SOLVER = "opfcore"
"""What a result's `solved_by` says where one of our own interior-point methods ran."""
DEFAULT_GAP = 0.01
"""The gap, in percent, at which `prove` calls a point optimal."""
DEFAULT_PROOF_SECONDS = 120.0
DEFAULT_GRID, FINEST_GRID = 17, 65
"""The points along each side of the grid that `region` fills."""
CVXPY_PREFIX = "cvxpy:"
"""This prefix sends a solver through CVXPY, even if we can call it directly."""

FEASIBILITY_TOLERANCE = 1e-6
"""The largest violation of an AC equation or limit, in p.u., that still counts as feasible."""
RANK_TOLERANCE = 1e-7
"""The paper's limit on tr(W - vv*) for a tight relaxation."""
_WIDEST = (1e-100, 1e100)
"""The range of a positive setting. Beyond it, products of settings overflow."""


def _shown(value: object) -> str:
    return f"the text {value!r}" if isinstance(value, str) else str(value)


def require_positive(name: str, value: float) -> None:
    if not (isinstance(value, Real) and 0 < value < math.inf):
        raise SettingsError(f"{name} must be a finite number above 0, not {_shown(value)}.")
    if not _WIDEST[0] <= value <= _WIDEST[1]:
        raise SettingsError(f"{name} must be at least {_WIDEST[0]:g} and at most {_WIDEST[1]:g}.")


def require_count(name: str, value: int) -> None:
    if not (isinstance(value, Integral) and value >= 1):
        raise SettingsError(f"{name} must be a whole number of at least 1, not {_shown(value)}.")


def require_choice(name: str, value: str, choices: Sequence[str]) -> None:
    if value not in choices:
        raise SettingsError(f"{name} must be one of {', '.join(choices)}, not {value!r}.")


def require_mu_range(mu_min: float, mu_max: float) -> None:
    require_positive("The smallest mu", mu_min)
    require_positive("The largest mu", mu_max)
    if mu_min >= mu_max:
        raise SettingsError(f"The mu range is empty: {mu_min:g} is not below {mu_max:g}.")


@dataclass(frozen=True)
class Settings:
    """Everything about a penalized solve but its cone, its weight mu and its start."""

    alpha: float = DEFAULT_ALPHA
    """What each branch adds to the diagonal of the penalty matrix M."""
    eta: float = 0.0
    """The share of active losses, beside reactive ones, in M."""
    penalty: str = "voltage"
    """`voltage` as in the paper's experiments; `full` adds dispatch and flows."""
    solver: str = DEFAULT_SOLVER
    """`auto`, `clarabel`, `scs`, or the name of another solver that CVXPY finds installed."""
    method: str = "auto"
    """`auto` first tries a local solve and its certificate; `conic` always calls the solver."""
    refine: bool = True
    """Whether a nearly tight conic solution is refined and put to the certificate."""

    def __post_init__(self) -> None:
        require_positive("alpha", self.alpha)
        if not (isinstance(self.eta, Real) and 0 <= self.eta < 1):
            raise SettingsError(f"eta must be at least 0 and below 1, not {_shown(self.eta)}.")
        require_choice("penalty", self.penalty, PENALTIES)
        require_choice("method", self.method, METHODS)

    @property
    def tries_certificate_first(self) -> bool:
        # Whoever names another solver, or asks for raw output, wants to see that solver's work.
        return self.method == "auto" and self.solver == DEFAULT_SOLVER and self.refine

    @property
    def conic_solver(self) -> str:
        """The solver of a round's relaxation. Raw output is Clarabel's, unless another is named."""
        is_raw = self.solver == DEFAULT_SOLVER and not self.tries_certificate_first
        return "clarabel" if is_raw else self.solver
