"""The table from a note's code to its sentence."""

from collections.abc import Callable
from typing import TypeVar

from opfcore.notes import Note

Wording = TypeVar("Wording", bound=Callable[..., str])
WORDINGS: dict[str, Callable[..., str]] = {}


def wording(function: Wording) -> Wording:
    """The function's name is the code, and its parameters are the note's values."""
    assert function.__name__ not in WORDINGS, function.__name__
    WORDINGS[function.__name__] = function
    return function


def sentence(note: Note) -> str:
    return WORDINGS[note.code](**note.values)
