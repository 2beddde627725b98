"""The smallest mu at which one round is tight, and tested advice where there is none."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from opfcore.algorithms.mu.advice import ways_out
from opfcore.algorithms.mu.sweep.fitting import MuRange, threshold_brackets
from opfcore.algorithms.mu.threshold import find_threshold
from opfcore.algorithms.mu.tight_mu import lasting_mu
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation, Start, start_point
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.notes import Note, note
from opfcore.report.notes import in_words, worded
from opfcore.results import Threshold
from opfcore.settings import (
    CONES,
    DEFAULT_ALPHA,
    DEFAULT_SOLVER,
    PenaltyName,
    Settings,
    require_choice,
    require_mu_range,
)
from opfcore.studies.recording import recorded
from opfcore.studies.solve import DEFAULT_ROUNDS
from opfcore.units import ObjectiveName


@recorded
def threshold(
    case: CaseSource,
    cone: ConeName = "sdp",
    *,
    alpha: float = DEFAULT_ALPHA,
    eta: float = 0.0,
    penalty: PenaltyName = "voltage",
    solver: str = DEFAULT_SOLVER,
    start: Start = "flat",
    mu_min: float = 1e-2,
    mu_max: float = 1e8,
    on_progress: Callable[[str], None] | None = None,
    advice: bool = False,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Threshold:
    """Find the smallest penalty weight mu at which one round is tight.

    A round can stop being tight at a larger mu, so every tight range is reported.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    cone : {"sdp", "socp", "parabolic"}
        The relaxation. SDP is the strongest and slowest, parabolic the weakest and fastest.
    alpha : float
        What each branch adds to the diagonal of the penalty matrix M.
    eta : float
        The share of active losses in the penalty matrix: at least 0 and below 1.
    penalty : {"voltage", "full"}
        Penalize the distance from the start in voltages alone, or in dispatch and flows too.
    solver : str
        "auto", "clarabel", "scs", or the name of another solver that CVXPY finds installed.
    start : {"flat", "file"}, Point, Solution or Proof
        The point that the penalty draws towards: 1 p.u. at every bus, the point in the case file,
        or an earlier result.
    mu_min, mu_max : float
        The range of mu to search.
    on_progress : callable, optional
        Called with a line of text at each step.
    advice : bool
        Add the pages' advice to `message` and `reasons`. It needs the flat start. Where no mu is
        tight, it lists what was tried and works. Otherwise it names a larger mu, if later rounds
        need one to stay tight.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Threshold
        Its `mu` is None if no mu in the range is tight, and its `message` then says why.

    Examples
    --------
    >>> import opfcore
    >>> round(opfcore.threshold("nesta_case5_pjm", "socp", mu_min=100, mu_max=1e4).mu)
    1257
    """
    require_choice("cone", cone, CONES)
    require_mu_range(mu_min, mu_max)
    settings = Settings(alpha=alpha, eta=eta, penalty=penalty, solver=solver)
    if advice and start != "flat":
        raise SettingsError("Advice is for the flat start: leave out the start.")
    case = load_case(case)
    relaxation = _relaxation(case, settings, start)
    found = find_threshold(relaxation, cone, mu_min, mu_max, in_words(on_progress))
    tips: list[Note] = []
    if advice and found.mu is None:
        said = {reason.code for reason in found.reasons}  # both may prove the case infeasible
        tips = [tip for tip in advise(case, settings, cone, on_progress) if tip.code not in said]
    elif advice and found.mu and (mu := mu_for_rounds(case, settings, cone, found.mu)) > found.mu:
        tips = [note("later_rounds_need", mu=mu)]
    return worded(replace(found, reasons=(*found.reasons, *tips)))


def locate_thresholds(case: Case, settings: Settings, rough: bool = False) -> dict[str, MuRange]:
    """Bracket the threshold of each cone from a flat start, to fit a range of mu to the case."""
    return threshold_brackets(_relaxation(case, settings), rough)


def advise(
    case: Case, settings: Settings, cone: str, on_progress: Callable[[str], None] | None = None
) -> tuple[Note, ...]:
    """Say what to try where no round from a flat start is tight."""
    return ways_out(case, settings, cone, DEFAULT_ROUNDS, in_words(on_progress))


def mu_for_rounds(case: Case, settings: Settings, cone: str, mu: float) -> float:
    """Return a larger weight if later rounds need it to stay tight, and otherwise `mu`."""
    return lasting_mu(_relaxation(case, settings), cone, mu) or mu


def _relaxation(case: Case, settings: Settings, start: Start = "flat") -> PenalizedRelaxation:
    network = network_of(case)
    return PenalizedRelaxation(network, settings, start_point(network, start))
