"""The elements of a case in their owner's words: `line 4` of a pandapower network, or `branch 5`.

Rows count from 0 here. Only the names of a case without sources count them from 1.
"""

import re
from collections.abc import Mapping
from typing import Protocol

import numpy as np

from opfcore.arrays import Bools, Ints
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.text import printable

NOUNS = {"bus": "bus", "gen": "generator", "branch": "branch", "dcline": "DC line"}
_LONGEST_NAME = 80


class Labelled(Protocol):
    """A `Case` or a `Network`."""

    @property
    def labels(self) -> Mapping[str, tuple[str, ...]]: ...


def row_name(owner: Labelled, table: str, row: int) -> str:
    """Return the name of a row of `gen`, `branch` or `dcline`, such as "gen 1" or "generator 2"."""
    sources = owner.labels.get(f"{table}_source", ())
    source = without_markup(sources[row]) if 0 <= row < len(sources) else ""
    return source or f"{NOUNS[table]} {row + 1}"


def short_name(owner: Labelled, table: str, row: int) -> str:
    """Return "gen 1" or only "2", for a column or an axis whose title says "Generator"."""
    return row_name(owner, table, row).removeprefix(f"{NOUNS[table]} ")


def without_markup(source: str) -> str:
    """Return a file's name for an element without the marks that a page or a figure would obey."""
    return " ".join(re.sub(r"[^\w.#+-]|__+", " ", source[:_LONGEST_NAME]).split())


def is_transformer(case: Case) -> Bools:
    """Return whether each row of `branch` is a transformer, and not a line or a switch."""
    if sources := case.labels.get("branch_source"):
        return np.array([source.startswith(("trafo", "transformer")) for source in sources])
    ratio, shifts = case.branch[:, col.TAP], case.branch[:, col.SHIFT] != 0
    if (ratio == 0).any():  # MATPOWER's mark of a line
        return np.asarray((ratio != 0) | shifts)
    # Other programs give a line the ratio 1.
    kv = dict(case.bus[:, [col.BUS_I, col.BASE_KV]].tolist())
    steps = [kv.get(start) != kv.get(end) for start, end in case.branch[:, :2].tolist()]
    return np.asarray((ratio != 1) | shifts | np.array(steps, dtype=bool))


def rows_named(case: Case, table: str, text: str) -> Ints:
    """Return the rows of `bus`, `gen` or `branch` that a user may mean by `text`.

    It is a name, a source such as "line 4", or the buses of a branch, such as "4-5". Letter case,
    spaces and the order of the two buses do not matter.
    """
    wanted = _key(text)
    found = {row for names in _names(case, table) for row in _matches(names, wanted)}
    if table == "branch":
        found |= _branches_between(case, wanted)
    return np.array(sorted(found), dtype=np.intp)


def spellable(name: str) -> str:
    """Return a name with spaces in place of the marks that an edit's text keeps for itself."""
    return " ".join(re.sub(r"""[,;|=*"']""", " ", printable(" ".join(name.split()))).split())


def _key(name: str) -> str:
    return "".join(spellable(name).casefold().split())


def _matches(names: tuple[str, ...], wanted: str) -> list[int]:
    return [row for row, name in enumerate(names) if name and _key(name) == wanted]


def _names(case: Case, table: str) -> list[tuple[str, ...]]:
    """Return each set of names that the rows of the table go by."""
    if table == "bus":
        return [case.bus_names or (), tuple(f"bus {n:.0f}" for n in case.bus[:, col.BUS_I])]
    own = tuple(row_name(case, table, row) for row in range(len(getattr(case, table))))
    return [own, case.labels.get(f"{table}_name", ())]


def _branches_between(case: Case, wanted: str) -> set[int]:
    """Find the branches that "A-B" means. Each hyphen is tried, as a bus's name may hold one."""
    found: set[int] = set()
    start, end = case.branch[:, col.F_BUS], case.branch[:, col.T_BUS]
    for hyphen in re.finditer("[-–]", wanted):
        one = _bus_numbers(case, wanted[: hyphen.start()])
        other = _bus_numbers(case, wanted[hyphen.end() :])
        forward = np.isin(start, one) & np.isin(end, other)
        backward = np.isin(start, other) & np.isin(end, one)
        found.update(np.flatnonzero(forward | backward).tolist())
    return found


def _bus_numbers(case: Case, text: str) -> list[float]:
    if re.fullmatch("[0-9]+", text):
        return [float(text)]
    return list(case.bus[rows_named(case, "bus", text), col.BUS_I])
