"""What an algorithm has to say, as a code with values. `report.notes` makes the sentence."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Note:
    """One finding of an algorithm, for a program to read.

    Attributes
    ----------
    code : str
        What was found, such as "no_feasible_point".
    values : mapping
        Its details by name: numbers, text, other notes, and tuples of these.

    Examples
    --------
    >>> import opfcore
    >>> [note.code for note in opfcore.solve("case9", bound="none").reasons][-1]
    'no_bound_computed'
    """

    code: str
    values: Mapping[str, Any] = field(default_factory=dict)


def note(code: str, /, **values: Any) -> Note:
    return Note(code, values)
