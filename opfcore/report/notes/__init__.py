"""Notes as sentences. Each module here words the codes of one topic, and is found by itself."""

import pkgutil
from collections.abc import Callable
from dataclasses import fields, is_dataclass, replace
from importlib import import_module
from typing import Any, TypeVar, cast

from opfcore.notes import Note
from opfcore.report.notes.table import LABELLERS, sentence
from opfcore.units import in_units_of, units

__all__ = ["in_words", "sentence", "worded"]

Result = TypeVar("Result")

_LISTS_OF_SENTENCES = {"notes", "dependent"}
_PARAGRAPHS = {"message", "finding", "evidence"}

for _topic in pkgutil.iter_modules(__path__, f"{__name__}."):
    import_module(_topic.name)


def worded(result: Result) -> Result:
    """Return the result with its text fields written from its `reasons`, in its parts too.

    A result that does not yet name its objective gets the one in force.
    """
    if isinstance(result, tuple):
        parts = tuple(map(worded, result))
        unchanged = all(new is old for new, old in zip(parts, result, strict=True))
        return result if unchanged else cast(Result, parts)
    if not is_dataclass(result) or isinstance(result, type):
        return result
    held = {each.name: getattr(result, each.name) for each in fields(result) if each.init}
    changes: dict[str, Any] = {
        name: new for name, old in held.items() if (new := worded(old)) is not old
    }
    if "objective" in held and held["objective"] is None:
        changes["objective"] = units().objective
    with in_units_of(result):
        sentences = tuple(map(sentence, held.get("reasons", ())))
    if sentences:
        changes |= dict.fromkeys(_LISTS_OF_SENTENCES & held.keys(), sentences)
        changes |= dict.fromkeys(_PARAGRAPHS & held.keys(), " ".join(sentences))
    if labeller := LABELLERS.get(type(result)):
        changes |= labeller(result)
    return replace(result, **changes) if changes else result


def in_words(listener: Callable[[str], object] | None) -> Callable[[Note], object]:
    """Wrap a user's callback, which takes text, as one that takes an algorithm's notes."""
    if listener is None:
        return lambda _: None
    return lambda note: listener(sentence(note))
