"""`prove` for a watcher who may end the process at any moment, and keep what was proven."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from opfcore.algorithms.provenance import numbered
from opfcore.algorithms.proving.run import Listeners, ProofRun
from opfcore.certificates.proof import ProofTree
from opfcore.executors.choice import executor_for
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.notes import note
from opfcore.report.notes import in_words, worded
from opfcore.results import Proof
from opfcore.solvers.control import time_limited
from opfcore.studies.prove import prove
from opfcore.studies.recording import settings_of

_SEARCHING_PER_REPORTING = 10
"""A long proof is slow to pass on. The search gets at least this many times that time."""


@dataclass(frozen=True, eq=False)
class Reached:
    """What is known at one moment, and the content of the file that proves it."""

    proof: Proof
    tree: ProofTree

    def as_stopped(self) -> Proof:
        """Return the proof that stands if the search is ended at this moment."""
        if self.proof.stopped != "running":
            return self.proof
        reasons = (*self.proof.reasons, note("interrupted"))
        return worded(replace(self.proof, stopped="interrupted", reasons=reasons))


def prove_live(
    case: Case,
    gap: float,
    time_limit: float,
    on_reached: Callable[[Reached], object] | None = None,
    on_progress: Callable[[str], object] | None = None,
) -> Proof:
    """Run `prove`, and pass what is proven so far to `on_reached`, finally with the result."""
    next_report = 0.0

    def report(found: Proof) -> Proof:
        settings = settings_of(prove, gap=gap, time_limit=time_limit)
        finished = replace(worded(numbered(found, network_of(case))), settings=settings)
        if on_reached:
            on_reached(Reached(finished, run.tree()))
        return finished

    def report_if_due(found: Proof) -> None:
        nonlocal next_report
        if (began := time.monotonic()) >= next_report:
            report(found)
            next_report = began + _SEARCHING_PER_REPORTING * (time.monotonic() - began)

    with executor_for() as executor, time_limited(time_limit):
        run = ProofRun(case, gap, executor, 1, Listeners(in_words(on_progress), report_if_due))
        return report(run.run(None))
