"""The types that a saved study may hold, each under the tag that the file calls it by.

To save a new frozen dataclass or enum, add a line. A tag never changes, so its class is free to be
renamed or moved, and to gain fields that have defaults. Renaming or removing a field needs a
migration: see docs/saved-studies.md.
"""

from typing import Any

from opfcore.certificates.tightness import Certificate
from opfcore.io.case import Case
from opfcore.network.model import OperatingPoint
from opfcore.notes import Note
from opfcore.relaxation.solution import LiftedMatrix
from opfcore.results import (
    ActiveSet,
    Approximation,
    Bound,
    Cell,
    Edge,
    Hypothesis,
    Point,
    Proof,
    ProofStep,
    Solution,
    Survey,
    Theorem,
    Theory,
    Threshold,
    Trial,
    Verdict,
)
from opfcore.results.elements import BranchResult, BusResult, GeneratorResult, Limit
from opfcore.solvers.status import Status

TYPES: dict[str, type[Any]] = {
    "active_set": ActiveSet,
    "approximation": Approximation,
    "bound": Bound,
    "branch": BranchResult,
    "bus": BusResult,
    "case": Case,
    "cell": Cell,
    "certificate": Certificate,
    "edge": Edge,
    "generator": GeneratorResult,
    "hypothesis": Hypothesis,
    "lifted_matrix": LiftedMatrix,
    "limit": Limit,
    "note": Note,
    "operating_point": OperatingPoint,
    "point": Point,
    "proof": Proof,
    "proof_step": ProofStep,
    "solution": Solution,
    "status": Status,
    "survey": Survey,
    "theorem": Theorem,
    "theory": Theory,
    "threshold": Threshold,
    "trial": Trial,
    "verdict": Verdict,
}


def tag_of(kind: type) -> str:
    for tag, listed in TYPES.items():
        if listed is kind:
            return tag
    raise TypeError(f"A {kind.__name__} cannot be saved: list it in opfcore/storage/saved/tags.py.")
