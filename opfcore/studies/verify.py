"""Check a saved proof."""

import time
from collections.abc import Callable, Iterable
from math import inf, isfinite
from pathlib import Path

from opfcore import exact_check
from opfcore.certificates.proof import tables_of
from opfcore.certificates.replay import Refused, replay
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.io.output_files import FilePath
from opfcore.network.build import network_of
from opfcore.notes import Note, note
from opfcore.report.notes import worded
from opfcore.results import Verification
from opfcore.results.measures import percent_gap
from opfcore.storage.proof_file import read_proof
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName


@recorded
def verify(
    case: CaseSource,
    proof: FilePath,
    *,
    exact: bool = False,
    on_progress: Callable[[int, int], object] | None = None,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Verification:
    """Replay a proof that `prove` saved, with sparse algebra and no optimizer.

    Parameters
    ----------
    case : str, path, Case or dict
        The case that the proof is for, with the same edits.
    proof : str or path
        The file.
    exact : bool
        Also run a second checker, which uses exact arithmetic and shares no code with the first.
        The proof is then valid only if both accept it.
    on_progress : callable, optional
        Gets the number of steps checked and the number in all. Each checker counts its own.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Verification
        Check `valid`. A proof for another case, or one that was changed, is not valid.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.prove("two_bus", proof="two_bus.proof.json")
    >>> checked = opfcore.verify("two_bus", "two_bus.proof.json")
    >>> checked.valid, checked.bound == found.bound
    (True, True)
    """
    loaded, began = load_case(case), time.perf_counter()
    progress = on_progress or (lambda done, total: None)
    try:
        tree = read_proof(proof)
        replay(loaded, tree, progress)
        confirmed = [_confirm_exactly(loaded, proof, progress)] if exact else []
    except Refused as refusal:
        seconds = time.perf_counter() - began
        return worded(Verification(False, None, False, None, None, seconds, "", (refusal.reason,)))
    bound = tree.bound if isfinite(tree.bound) else None
    cost = None if tree.point is None else network_of(loaded).cost(tree.point.dispatch)
    gap, seconds = percent_gap(cost, bound), time.perf_counter() - began
    reasons = [note("proof_valid", bound=tree.bound, cost=cost, gap=gap), *confirmed]
    if left_out := network_of(loaded).left_out:
        reasons.append(note("proof_leaves_out", left_out=left_out))
    infeasible = tree.bound == inf
    return worded(
        Verification(True, bound, infeasible, cost, gap, seconds, "", tuple(reasons), left_out)
    )


def _confirm_exactly(case: Case, proof: FilePath, progress: Callable[[int, int], object]) -> Note:
    """Run the exact checker, which reads the file for itself. Raise `Refused` if it disagrees."""
    found = exact_check.check(Path(proof).expanduser(), tables_of(case), progress)
    if not found["valid"]:
        code = "proof_refused_exactly" if found["covered"] else "proof_not_covered"
        raise Refused(note(code, cause=found["reason"]))
    return note("proof_valid_exactly", bound=found["bound"])
