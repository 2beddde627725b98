"""What is said about results that a study of format 1 took on the solver's word."""

from opfcore.report.notes.table import wording
from opfcore.results import Bound, Solution


@wording
def solvers_word() -> str:
    return (
        "Not proven: this study is from an earlier opfcore, which took lower bounds, gaps and "
        '"infeasible" from the solver without checking them.'
    )


def bound_meaning(*, unchecked: bool) -> str:
    return solvers_word() if unchecked else "No feasible point costs less."


def is_unchecked(result: Bound | Solution) -> bool:
    return any(note.code == solvers_word.__name__ for note in result.reasons)
