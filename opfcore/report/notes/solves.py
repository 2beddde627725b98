"""How one solve of a relaxation ended."""

from opfcore.notes import Note
from opfcore.report.notes.table import sentence, wording


def clause(note: Note) -> str:
    return sentence(note).rstrip(".")


@wording
def solver_ended(solver: str, word: str) -> str:
    return f"{solver} ended with {word}."


@wording
def solver_at_limit(solver: str) -> str:
    return f"{solver} ended with its limit, far from converged."


@wording
def own_solver_ended(status: str) -> str:
    endings = {"optimal": "converged", "limit": "was stopped early"}
    return f"The SDP solver {endings.get(status, 'did not converge')}."


@wording
def solver_crashed(solver: str, error: str) -> str:
    return f"{solver} failed: {error.rstrip('.')}."


@wording
def solve_raised(kind: str, error: str) -> str:
    return f"The solve ended in {kind}: {error}"


@wording
def worker_lost() -> str:
    return "The worker process crashed on this task repeatedly; memory may have run out."


@wording
def time_limit() -> str:
    return "The time limit was reached."


@wording
def short_of_tolerance(ending: Note) -> str:
    return f"{clause(ending)}, short of its tolerance."


@wording
def faint_penalty() -> str:
    return "The penalty is below the solver's tolerance, so the rank gap is not reliable."


@wording
def refined(ending: Note, rank_gap: float) -> str:
    return f"Refined after {clause(ending)}, at a rank gap of {rank_gap:.1e}."
