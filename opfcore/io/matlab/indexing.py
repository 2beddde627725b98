"""Reading, assigning and deleting parts of an array. A subscript of None is a lone colon."""

from collections.abc import Sequence

import numpy as np

from opfcore.arrays import Ints
from opfcore.errors import CaseError
from opfcore.io.limits import MAX_ARRAY, Budget
from opfcore.io.matlab.values import Array, Value, array_of, is_cell, numbers, shape_text

Subscripts = Sequence[Value | None]


def extents(array: Array, count: int) -> tuple[int, ...]:
    """Return what `end` means in each of `count` subscripts."""
    if count not in (1, 2):
        raise CaseError("one or two subscripts are needed")
    return (array.size,) if count == 1 else array.shape


def select(array: Array, subscripts: Subscripts, budget: Budget) -> Array:
    places = _places(array, subscripts, budget, inside=True)
    if len(places) == 2:
        budget.spend(*map(len, places))
        return np.asarray(array[np.ix_(*places)])
    chosen = array[_cells(array, places[0])]
    if subscripts[0] is None:
        return chosen[:, None]
    index = array_of(subscripts[0])
    shape = index.shape
    if index.dtype == bool:
        shape = (1, len(chosen)) if len(index) == 1 else (len(chosen), 1)
    if 1 in shape and 1 in array.shape and array.size != 1:  # a vector keeps its direction
        shape = (1, len(chosen)) if len(array) == 1 else (len(chosen), 1)
    return chosen.reshape(shape, order="F")


def assign(array: Array, subscripts: Subscripts, value: Array, budget: Budget) -> Array:
    """Assign to part of an array: in place, unless it has to grow or change its type."""
    if array.size and is_cell(array) != is_cell(value):
        raise CaseError("cells and numbers cannot be mixed")
    if array.dtype != value.dtype and (array.dtype == bool or not array.size):
        budget.spend(*array.shape)
        array = array.astype(value.dtype)
    if array.shape == (0, 0) and len(subscripts) == 2:  # a colon then takes its length from value
        lengths = value.shape if all(s is None for s in subscripts) else (value.size,) * 2
        subscripts = [
            np.arange(1.0, length + 1)[None, :] if subscript is None else subscript
            for subscript, length in zip(subscripts, lengths, strict=True)
        ]
    places = _places(array, subscripts, budget, inside=False)
    counts = [len(place) for place in places]
    if len(places) == 1:
        fits = counts[0] == value.size
    else:
        fits = [n for n in counts if n != 1] == [n for n in value.shape if n != 1]
    if not (fits or value.size == 1):
        target = "×".join(map(str, counts))
        raise CaseError(f"a {shape_text(value)} array does not fit {target} places")
    budget.spend(*counts)
    if 0 in counts:
        return array
    array = _grown(array, [int(place.max()) + 1 for place in places], budget)
    cells = np.ix_(*places) if len(places) == 2 else _cells(array, places[0])
    array[cells] = value.reshape(counts if fits else 1, order="F").copy()
    return array


def delete(array: Array, subscripts: Subscripts, budget: Budget) -> Array:
    places = _places(array, subscripts, budget, inside=True)
    budget.spend(*array.shape)
    if len(places) == 1:
        if subscripts[0] is None or not len(places[0]):
            return array[:0, :0] if subscripts[0] is None else array
        kept = np.delete(array.ravel(order="F"), places[0])
        return kept[:, None] if array.shape[1] == 1 else kept[None, :]
    whole = [len(np.unique(place)) == n for place, n in zip(places, array.shape, strict=True)]
    if subscripts[1] is None or (subscripts[0] is not None and whole[1]):
        return np.delete(array, places[0], axis=0)
    if whole[0]:
        return np.delete(array, places[1], axis=1)
    raise CaseError("only whole rows or columns can be deleted")


def _cells(array: Array, places: Ints) -> tuple[Ints, Ints]:
    """Turn linear indices, which count down the columns, into rows and columns."""
    column, row = np.divmod(places, max(len(array), 1))
    return row, column


def _places(array: Array, subscripts: Subscripts, budget: Budget, *, inside: bool) -> list[Ints]:
    places = []
    for subscript, extent in zip(subscripts, extents(array, len(subscripts)), strict=True):
        budget.spend(extent if subscript is None else array_of(subscript).size)
        place = np.arange(extent) if subscript is None else _from_zero(array_of(subscript))
        if inside and len(place) and place.max() >= extent:
            raise CaseError(f"index {place.max() + 1} is outside a {shape_text(array)} array")
        places.append(place)
    return places


def _from_zero(index: Array) -> Ints:
    if index.dtype == bool:
        return np.flatnonzero(index.ravel(order="F"))
    flat = numbers(index).ravel(order="F")
    if (bad := (flat != np.round(flat)) | (flat < 1) | (flat > MAX_ARRAY)).any():
        raise CaseError(f"index {flat[bad][0]:g} is not a whole number from 1 to {MAX_ARRAY:,}")
    return flat.astype(np.intp) - 1


def _grown(array: Array, needed: list[int], budget: Budget) -> Array:
    if len(needed) == 1:
        if needed[0] <= array.size:
            return array
        if min(array.shape) > 1:
            raise CaseError(f"index {needed[0]} is outside a {shape_text(array)} array")
        needed = [needed[0], 1] if len(array) > 1 else [1, needed[0]]
    shape = max(needed[0], array.shape[0]), max(needed[1], array.shape[1])
    if shape == array.shape:
        return array
    budget.spend(*shape)
    grown = np.full(shape, "" if is_cell(array) else 0, dtype=array.dtype)
    grown[: array.shape[0], : array.shape[1]] = array
    return grown
