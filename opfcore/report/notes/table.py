"""The table from a note's code to its sentence."""

from collections.abc import Callable
from typing import Any, TypeVar

from opfcore.notes import Note

Wording = TypeVar("Wording", bound=Callable[..., str])
WORDINGS: dict[str, Callable[..., str]] = {}
Labeller = Callable[[Any], dict[str, str]]
LABELLERS: dict[type, Labeller] = {}


def wording(function: Wording) -> Wording:
    """Register a function as the sentence of the note that has its name and its parameters."""
    assert function.__name__ not in WORDINGS, function.__name__
    WORDINGS[function.__name__] = function
    return function


def labels(kind: type) -> Callable[[Labeller], Labeller]:
    """Register a function that returns, by field, the fixed texts of a result of this type."""
    return lambda function: LABELLERS.setdefault(kind, function)


def sentence(note: Note) -> str:
    return WORDINGS[note.code](**note.values)
