"""Where each name of `opfcore.__all__` comes from."""

from opfcore.algorithms.rank.result import RankGaps
from opfcore.io.case import Case
from opfcore.io.catalog import CatalogEntry
from opfcore.io.catalog import catalog as cases
from opfcore.io.load import load_case
from opfcore.notes import Note
from opfcore.results import (
    Approximation,
    Batch,
    Bound,
    Info,
    Point,
    Proof,
    ProofStep,
    Solution,
    Sweep,
    Theory,
    Threshold,
    Tuning,
    Verification,
)
from opfcore.solvers.status import Status
from opfcore.storage.exports.pandapower_results import to_pandapower
from opfcore.storage.exports.results import export
from opfcore.storage.saved.study import SavedResult, Study
from opfcore.studies.batch import batch
from opfcore.studies.bound import bound
from opfcore.studies.dc import dc
from opfcore.studies.info import info
from opfcore.studies.prove import prove
from opfcore.studies.rank import rank_gaps
from opfcore.studies.saved import open_study
from opfcore.studies.solve import solve
from opfcore.studies.sweep import sweep
from opfcore.studies.theory import theory
from opfcore.studies.threshold import threshold
from opfcore.studies.tuning import tune
from opfcore.studies.verify import verify
