"""The numbers of a cost, which may stand under their headings or be listed from the left.

MATPOWER, and `matpowercaseframes` with it, starts each row's numbers in the first cost column. A
person follows the headings. The two differ for a linear cost under C2, C1 and C0, for example.
"""

import numpy as np

from opfcore.arrays import Floats
from opfcore.io import columns as col


def cost_numbers(row: Floats, headings: list[str]) -> Floats:
    """Return the cells after `NCOST` in MATPOWER's order. An empty cell is NaN.

    Raises ValueError, with a clause, if both readings fit the row or neither does.
    """
    cells, count = row[col.COST :], row[col.NCOST]
    if count not in range(1, len(headings) + 1):
        return cells  # refused later, if the generator is in service
    if row[col.MODEL] == col.POLYNOMIAL:
        wanted = [f"C{power}" for power in reversed(range(int(count)))]
    else:
        wanted = [f"{axis}{point}" for point in range(1, int(count) + 1) for axis in "XY"]
    leftmost = headings[: len(wanted)]
    has_own_columns = any(heading[0] == wanted[0][0] for heading in headings)
    if wanted == leftmost or not has_own_columns or len(wanted) > len(headings):
        return cells

    given = {
        heading: cell for heading, cell in zip(headings, cells, strict=True) if not np.isnan(cell)
    }
    nonzero = {heading for heading, cell in given.items() if cell}
    is_named = nonzero <= set(wanted) and bool(given.keys() & wanted)
    is_listed = nonzero <= set(leftmost) <= given.keys() and wanted[-1] in headings
    if is_listed and not (is_named and nonzero and wanted[-1] in given):
        return cells
    if is_named and not is_listed:
        named = [given.get(heading, 0.0) for heading in wanted]
        return np.pad(named, (0, len(cells) - len(named)))
    raise ValueError(
        f"NCOST is {count:g}, so it is not clear whether its numbers go by their headings or from "
        f"the left, as in MATPOWER. Fill {', '.join(wanted):.60} only, and leave the others empty"
    )
