"""What there is to say about a power flow."""

from opfcore.notes import Note
from opfcore.report.notes.models import limits_counted
from opfcore.report.notes.table import sentence, wording


@wording
def flow_within_limits() -> str:
    return "The power flow obeys every limit."


@wording
def flow_violates(counts: tuple[tuple[str, int], ...], worst: Note) -> str:
    return (
        f"The power flow violates {limits_counted(counts)}. The largest violation is "
        f"{sentence(worst)}. `solve` looks for set points that obey them all."
    )


@wording
def flow_held_at_limits(held: int) -> str:
    return f"{_generators(held)} held at a reactive limit, and so not at the set voltage."


@wording
def flow_diverged() -> str:
    return (
        "Newton's method found no solution at these set points, from the case's voltages or from "
        "flat ones. That does not prove that there is none."
    )


@wording
def flow_lacks_reactive_power(held: int) -> str:
    return (
        f"The power flow has a solution without reactive limits, but none was found once "
        f"{_generators(held)} held at one. Run it without them to see where reactive power lacks."
    )


@wording
def after_failed_flow() -> str:
    return (
        "Next, try `solve`: it looks for other set points that serve this load, or proves that "
        "there are none. `loadability` finds how much load the network can serve."
    )


def _generators(count: int) -> str:
    return "1 generator is" if count == 1 else f"{count} generators are"
