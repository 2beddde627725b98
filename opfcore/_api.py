"""Where each name of `opfcore.__all__` comes from."""

from opfcore.algorithms.rank.result import RankGaps
from opfcore.io.case import Case
from opfcore.io.catalog import CatalogEntry
from opfcore.io.catalog import catalog as cases
from opfcore.io.load import load_case
from opfcore.results import Bound, Point, Solution, Sweep, Threshold
from opfcore.solvers.status import Status
from opfcore.storage.export import export
from opfcore.studies.bound import bound
from opfcore.studies.info import Info, info
from opfcore.studies.rank import rank_gaps
from opfcore.studies.solve import solve
from opfcore.studies.sweep.batch import Batch, batch
from opfcore.studies.sweep.study import sweep
from opfcore.studies.theory import Theory, theory
from opfcore.studies.threshold import threshold
from opfcore.studies.tuning.results import Tuning
from opfcore.studies.tuning.study import tune
