"""What the Sweep and Tuning pages compute before they choose a range or give advice.

All of it is from a flat start, as tasks for a worker.
"""

from collections.abc import Callable

from opfcore.algorithms.mu.advice import ways_out
from opfcore.algorithms.mu.lasting_mu import lasting_mu
from opfcore.algorithms.mu.sweep.fitting import MuRange, threshold_brackets
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation, start_point
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.notes import Note
from opfcore.report.notes import in_words
from opfcore.settings import Settings
from opfcore.studies.solve import DEFAULT_ROUNDS


def locate_thresholds(case: Case, settings: Settings, rough: bool = False) -> dict[str, MuRange]:
    return threshold_brackets(_relaxation(case, settings), rough)


def advise(
    case: Case, settings: Settings, cone: str, on_progress: Callable[[str], None] | None = None
) -> tuple[Note, ...]:
    return ways_out(case, settings, cone, DEFAULT_ROUNDS, in_words(on_progress))


def mu_for_rounds(case: Case, settings: Settings, cone: str, mu: float) -> float:
    """`mu` itself, unless a larger one keeps the later rounds tight and it does not."""
    return lasting_mu(_relaxation(case, settings), cone, mu) or mu


def _relaxation(case: Case, settings: Settings) -> PenalizedRelaxation:
    network = network_of(case)
    return PenalizedRelaxation(network, settings, start_point(network, "flat"))
