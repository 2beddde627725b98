"""What the studies return. Costs are in $/h and never include the penalty.

Arrays are in per unit and follow the elements in service: see `bus_ids` and `generator_ids`.
A new field has a default and goes last, so that programs and saved studies keep working.
"""

from opfcore.results.approximation import Approximation
from opfcore.results.bound import Bound
from opfcore.results.info import Info
from opfcore.results.point import BatchPoint, Point
from opfcore.results.proof import Proof, ProofStep, Verification
from opfcore.results.solution import Solution
from opfcore.results.sweep import Batch, Sweep, Threshold
from opfcore.results.theory import ActiveSet, Hypothesis, Theorem, Theory, Trial, Verdict
from opfcore.results.tuning import Bracket, Cell, Edge, Survey, Tuning
from opfcore.results.tuning_grid import Grid

__all__ = [
    "ActiveSet",
    "Approximation",
    "Batch",
    "BatchPoint",
    "Bound",
    "Bracket",
    "Cell",
    "Edge",
    "Grid",
    "Hypothesis",
    "Info",
    "Point",
    "Proof",
    "ProofStep",
    "Solution",
    "Survey",
    "Sweep",
    "Theorem",
    "Theory",
    "Threshold",
    "Trial",
    "Tuning",
    "Verdict",
    "Verification",
]
