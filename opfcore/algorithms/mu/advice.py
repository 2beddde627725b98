"""What does give a feasible point where one round is not tight. Each way is tried first."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

from opfcore.algorithms.bounds.lower_bound import lower_bound
from opfcore.algorithms.mu.least_alpha import least_alpha
from opfcore.algorithms.mu.sweep.fitting import scan, searched_range
from opfcore.algorithms.rounds.penalized import PenalizedRelaxation, start_point
from opfcore.algorithms.rounds.sequential import PAPER_RULE, Run, rounds_at
from opfcore.algorithms.rounds.solve import Request, solve_case
from opfcore.algorithms.sizes import CONIC_ROUNDS_UP_TO, SMALL_NETWORK, affordable_cone
from opfcore.formulation.opf import typical_price
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.notes import Note, note
from opfcore.results import Point
from opfcore.results.measures import saving
from opfcore.settings import Settings
from opfcore.solvers.status import Status

Progress = Callable[[Note], object]

_ALPHA_FACTORS = (10.0, 0.1, 100.0, 1000.0)
_ABOVE_LEAST_ALPHA = 4.0
_MOST_ROUNDS = 10
_MU_FOR_ROUNDS = (1.0, 10.0)
"""The values of mu at which several rounds are tried, as multiples of the typical price."""


def ways_out(
    case: Case, settings: Settings, cone: str, automatic_rounds: int, on_progress: Progress
) -> tuple[Note, ...]:
    """Find what gives a feasible point where one round from a flat start has not been tight."""
    network = network_of(case)
    on_progress(note("trying_other_mu"))
    if point := _tight_round(network, settings, cone):
        return (note("other_mu_helps", cone=cone, mu=point.mu, alpha=point.alpha),)

    on_progress(note("trying_automatic_mode"))
    request = Request(settings=settings, bound="none")
    automatic = solve_case(case, request, Run(lambda _: None, lambda _: None, automatic_rounds))
    if not automatic.feasible and (proof := _infeasibility(network, settings, on_progress)):
        return proof

    low, high = searched_range(network)
    found = [note("no_mu_helps", cone=cone, alpha=settings.alpha, mu_min=low, mu_max=high)]
    if not automatic.feasible:
        return (*found, note("nothing_helps"))
    found += islice(_other_alphas(network, settings, cone, on_progress), 1)
    on_progress(note("trying_other_start"))
    if point := _tight_round(network, settings, cone, "file"):
        found.append(note("other_start_helps", cone=cone, mu=point.mu, alpha=point.alpha))
    found += islice(_more_rounds(network, settings, cone, on_progress), 1)
    found.append(note("automatic_mode_helps", cost=automatic.cost))
    return (*found, *_cuts(network, settings, cone, on_progress))


def _tight_round(
    network: Network, settings: Settings, cone: str, start: str = "flat"
) -> Point | None:
    """Return the round at the least mu that the certificate accepts, if tight and feasible."""
    relaxation = PenalizedRelaxation(network, settings, start_point(network, start))
    search = scan(relaxation, [cone], 2 if len(network.buses) <= SMALL_NETWORK else 1)[cone]
    if not search.tight:
        return None
    point = relaxation.solve(cone, min(search.tight))
    return point if point.tight and point.feasible else None


def _infeasibility(network: Network, settings: Settings, on_progress: Progress) -> tuple[Note, ...]:
    """Try to prove the case infeasible, as a stronger cone may where a weak one is feasible."""
    on_progress(note("trying_to_prove_infeasible"))
    strongest = lower_bound(network, affordable_cone(network), settings.solver, cuts=True)
    if strongest.status is not Status.INFEASIBLE:
        return ()
    return (*strongest.reasons, note("no_setting_can_help"))


def _other_alphas(
    network: Network, settings: Settings, cone: str, on_progress: Progress
) -> Iterator[Note]:
    least = least_alpha(network, cone, settings.eta)
    base = max(settings.alpha, _ABOVE_LEAST_ALPHA * least / _ALPHA_FACTORS[0])
    for alpha in (float(f"{base * factor:.2g}") for factor in _ALPHA_FACTORS):
        on_progress(note("trying_other_alpha", alpha=alpha))
        if point := _tight_round(network, replace(settings, alpha=alpha), cone):
            yield note("other_alpha_helps", cone=cone, mu=point.mu, alpha=alpha)


def _more_rounds(
    network: Network, settings: Settings, cone: str, on_progress: Progress
) -> Iterator[Note]:
    if len(network.buses) > CONIC_ROUNDS_UP_TO:  # automatic mode gets there far sooner
        return
    for mu in (10.0 ** math.ceil(math.log10(k * typical_price(network))) for k in _MU_FOR_ROUNDS):
        relaxation = PenalizedRelaxation(network, settings, start_point(network, "flat"))
        for number, point in enumerate(islice(rounds_at(relaxation, cone, mu), _MOST_ROUNDS), 1):
            on_progress(note("solving_round", number=number, mu=mu))
            if point.feasible:
                yield note("rounds_help", cone=cone, mu=mu, alpha=settings.alpha, number=number)
                break


def _cuts(network: Network, settings: Settings, cone: str, on_progress: Progress) -> Iterator[Note]:
    """Yield a note if cuts raise the lower bound. The rounds are solved without them."""
    if len(network.buses) > SMALL_NETWORK:
        return
    on_progress(note("trying_cuts"))
    before, after = (lower_bound(network, cone, settings.solver, x).bound for x in (False, True))
    if before is not None and after is not None and saving(after, before) > PAPER_RULE:
        yield note("cuts_help", cone=cone, before=before, after=after)
