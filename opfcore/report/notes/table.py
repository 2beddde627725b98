"""The table from a note's code to its sentence."""

from collections.abc import Callable
from typing import Any, TypeVar

from opfcore.notes import Note

Wording = TypeVar("Wording", bound=Callable[..., str])
WORDINGS: dict[str, Callable[..., str]] = {}
Labeller = Callable[[Any], dict[str, str]]
LABELLERS: dict[type, Labeller] = {}


def wording(function: Wording) -> Wording:
    """The function's name is the code, and its parameters are the note's values."""
    assert function.__name__ not in WORDINGS, function.__name__
    WORDINGS[function.__name__] = function
    return function


def labels(kind: type) -> Callable[[Labeller], Labeller]:
    """For a function that gives, by field, the fixed texts of a result of this kind."""
    return lambda function: LABELLERS.setdefault(kind, function)


def sentence(note: Note) -> str:
    return WORDINGS[note.code](**note.values)
