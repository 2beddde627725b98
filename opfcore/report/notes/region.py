"""The feasible region in a plane."""

from opfcore.report.notes.table import wording
from opfcore.report.numbers import listed
from opfcore.settings import CONE_LABELS


@wording
def region_found(points: int, missed: int, outlines: int) -> str:
    found = f"Local solves found {points:,} feasible point{'s' * (points != 1)}."
    sentences = [found if points else "No feasible point has been found."]
    if outlines:
        which = "any" if outlines > 1 else "the"
        sentences.append(f"It is proven that none, found or not, lies outside {which} outline.")
    if missed:
        sentences.append(
            f"At {missed:,} of the grid's points the search found none, which proves nothing."
        )
    return " ".join(sentences)


@wording
def region_is_empty() -> str:
    return "It is proven that the case has no feasible point, so its region is empty."


@wording
def region_without_outline(cones: tuple[str, ...]) -> str:
    names = listed([CONE_LABELS[cone] for cone in cones], "or")
    return f"No outline could be proven with {names}: limits may be missing, or the solver failed."


@wording
def region_outline_loose(cones: tuple[str, ...]) -> str:
    names = listed([CONE_LABELS[cone] for cone in cones])
    return f"Some bounds of {names} were weak, so an outline may be wider than its relaxation."


@wording
def region_unfinished(stopped: str) -> str:
    cause = "The time limit" if stopped == "time_limit" else "An interruption"
    return f"{cause} ended the work early, so the picture is coarser than was asked for."
