"""How much load a network can serve."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from opfcore.algorithms.proving.loadability import LoadabilityRun
from opfcore.algorithms.proving.run import Listeners
from opfcore.errors import CaseError
from opfcore.executors.choice import executor_for
from opfcore.io.demand import ScalableCase, constant_power_demand
from opfcore.io.load import CaseSource, load_case
from opfcore.io.output_files import FilePath
from opfcore.network.build import network_of
from opfcore.report.notes import sentence, worded
from opfcore.results import Proof
from opfcore.results.loadability import Loadability
from opfcore.settings import DEFAULT_GAP, DEFAULT_PROOF_SECONDS
from opfcore.solvers.control import time_limited
from opfcore.studies.prove import require_search_settings, save_proof
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName


@recorded
def loadability(
    case: CaseSource,
    *,
    gap: float = DEFAULT_GAP,
    time_limit: float | None = DEFAULT_PROOF_SECONDS,
    proof: FilePath | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    on_step: Callable[[Loadability], object] | None = None,
    on_progress: Callable[[str], object] | None = None,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Loadability:
    """Bracket the largest factor on the loads that some dispatch can serve within all limits.

    The factor is on active and reactive demand alike. Fixed generation and shunts stay as they are.
    A local solve finds the lower end, and the search of `prove` brings down the upper end.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    gap : float
        Stop when the bracket is no wider than this, in percent.
    time_limit, proof, workers, scheduler : optional
        As for `prove`. `verify` checks the saved proof of both ends.
    on_step : callable, optional
        Gets the `Loadability` so far after each step.
    on_progress : callable, optional
        Gets that as a line of text.
    edits, objective : optional
        Changes to the case, as `load_case` takes them. Costs play no part here.

    Returns
    -------
    Loadability
        Its bracket is true also after Ctrl-C or the time limit.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.loadability("case9")
    >>> round(found.reached, 3), found.width_percent <= 0.01
    (2.181, True)
    """
    require_search_settings(gap, proof)
    scalable = ScalableCase.of(load_case(case))
    if not constant_power_demand(scalable)[network_of(scalable).buses.rows].any():
        raise CaseError(f"{scalable.title} has no load of constant power for a factor to scale.")

    def report(so_far: Proof) -> None:
        bracket = run.bracket(so_far)
        if on_progress:
            on_progress(sentence(bracket.reasons[0]))
        if on_step:
            on_step(worded(bracket))

    with time_limited(time_limit), executor_for(workers, scheduler) as executor:
        run = LoadabilityRun(scalable, gap, executor, workers, Listeners(lambda _: None, report))
        searched = run.run(None)
    found = run.bracket(searched)
    unsaved = () if proof is None else save_proof(proof, run, searched, scalable.title)
    return worded(replace(found, reasons=found.reasons + unsaved))
