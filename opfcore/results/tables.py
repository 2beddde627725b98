"""Which fields of a result are tables."""

from dataclasses import is_dataclass
from functools import cache
from typing import Any, get_args, get_origin, get_type_hints

from opfcore.notes import Note


@cache
def table_names(kind: Any) -> tuple[str, ...]:
    """Return the fields of a result type that hold rows: tuples of dataclasses, notes aside."""
    declared = get_type_hints(kind).items()
    rows = {name: get_args(hint)[0] for name, hint in declared if get_origin(hint) is tuple}
    return tuple(name for name, row in rows.items() if is_dataclass(row) and row is not Note)
