"""Small changes to a case, as unedited data with a compact text form.

`load*1.1` scales every load, `rating@3=120` sets the rating in row 3 of the branch table and
`gen_on@2=0` takes the generator in row 2 out of service. A name may stand for the number, as in
`rating@line 4=120`, and so may the two buses of a branch, as in `branch_on@4-5=0`.
"""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.errors import CaseError
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.demand import demand, scale_demand, set_demand, with_shunts_edited
from opfcore.io.grid import with_shunts_switched
from opfcore.io.names import NOUNS, row_name, rows_named, spellable
from opfcore.io.tables import with_all_columns


class Quantity(NamedTuple):
    table: str
    label: str
    unit: str
    columns: tuple[int, ...] = ()
    operators: str = "=*"
    """Whether it may be set, scaled, or both."""
    signed: bool = True

    @property
    def owner(self) -> str:
        """The table that lists the elements: a cost belongs to a generator."""
        return self.table.removesuffix("cost")


QUANTITIES = {
    "load": Quantity("bus", "load", "", (col.PD, col.QD), "*"),
    "pd": Quantity("bus", "active load", "MW", (col.PD,)),
    "qd": Quantity("bus", "reactive load", "MVAr", (col.QD,)),
    "vmin": Quantity("bus", "lowest voltage", "p.u.", (col.VMIN,), signed=False),
    "vmax": Quantity("bus", "highest voltage", "p.u.", (col.VMAX,), signed=False),
    "gs": Quantity("bus", "shunt conductance", "MW at 1 p.u.", (col.GS,)),
    "bs": Quantity("bus", "shunt susceptance", "MVAr at 1 p.u.", (col.BS,)),
    "pmin": Quantity("gen", "lowest active power", "MW", (col.PMIN,)),
    "pmax": Quantity("gen", "highest active power", "MW", (col.PMAX,)),
    "qmin": Quantity("gen", "lowest reactive power", "MVAr", (col.QMIN,)),
    "qmax": Quantity("gen", "highest reactive power", "MVAr", (col.QMAX,)),
    "gen_on": Quantity("gen", "status", "", (col.GEN_STATUS,), "="),
    "cost": Quantity("gencost", "cost", "", (), "*"),
    "c0": Quantity("gencost", "fixed cost", "$/h"),
    "c1": Quantity("gencost", "linear cost", "$/MWh"),
    "c2": Quantity("gencost", "quadratic cost", "$/MW²h", signed=False),
    "rating": Quantity("branch", "rating", "MVA", (col.RATE_A,), signed=False),
    "angle": Quantity("branch", "angle limit", "degrees", (col.ANGMIN, col.ANGMAX), "=", False),
    "r": Quantity("branch", "resistance", "p.u.", (col.BR_R,)),
    "x": Quantity("branch", "reactance", "p.u.", (col.BR_X,)),
    "b": Quantity("branch", "charging susceptance", "p.u.", (col.BR_B,)),
    "tap": Quantity("branch", "tap ratio", "p.u.", (col.TAP,), signed=False),
    "shift": Quantity("branch", "phase shift", "degrees", (col.SHIFT,)),
    "branch_on": Quantity("branch", "status", "", (col.BR_STATUS,), "="),
}
_DEMANDS = ("load", "pd", "qd")
_TEXT = re.compile(r"(\w+) ?(?:@([^=*]{1,200}))?([=*])([-+.0-9eE ]+)")
_CHOICES_SHOWN = 5
_LARGEST = 1e15


@dataclass(frozen=True)
class Edit:
    """Set or scale one quantity. `str(edit)` is its text form, which `Edit.parse` reads."""

    quantity: str
    """A key of `QUANTITIES`."""
    value: float
    element: int | str | None = None
    """A bus number, a row of the gen or branch table from 1, or a name. None means all."""
    scale: bool = False
    """Whether `value` is a factor."""

    def __post_init__(self) -> None:
        if not isinstance(self.quantity, str) or self.quantity not in QUANTITIES:
            known = ", ".join(QUANTITIES)
            raise CaseError(f"An edit cannot change {self.quantity!r:.40}; choose from {known}.")
        if problem := self._problem():
            raise CaseError(f"An edit of {self.quantity} {problem}.")
        object.__setattr__(self, "value", float(self.value))
        if self.element is not None:
            object.__setattr__(self, "element", _number_or_name(self.element))

    def _problem(self) -> str | None:
        quantity = QUANTITIES[self.quantity]
        value: Any = self.value
        if not isinstance(value, Real) or not -_LARGEST <= self.value <= _LARGEST:
            return f"needs a number between -{_LARGEST:g} and {_LARGEST:g}"
        element: Any = self.element
        is_number = isinstance(element, Integral) and 0 <= int(element) < 1e16
        if not (element is None or is_number or (isinstance(element, str) and spellable(element))):
            return "needs a bus number, a row number or a name as its element"
        if not isinstance(self.scale, bool) or "=*"[self.scale] not in quantity.operators:
            return "takes a factor" if quantity.operators == "*" else "takes a value"
        if quantity.label == "status" and self.value not in (0, 1):
            return "takes 0 (out of service) or 1 (in service)"
        if self.value < 0 and (self.scale or not quantity.signed):
            return "cannot be negative"
        if self.quantity == "rating" and self.scale and self.value == 0:
            return "needs a factor above 0, since a rating of 0 means no limit"
        if self.quantity == "tap" and self.value == 0:
            return "needs a number above 0"
        return None

    @classmethod
    def parse(cls, text: str) -> "Edit":
        match = _TEXT.fullmatch(" ".join(text.split())) if isinstance(text, str) else None
        try:
            value = float(match[4].replace(" ", "")) if match else math.nan
        except ValueError:
            match = None
        if match is None:
            raise CaseError(f"{text!r:.60} is not an edit; write load*1.1 or rating@3=120.")
        return cls(match[1].lower(), value, match[2], match[3] == "*")

    def __str__(self) -> str:
        element = "" if self.element is None else f"@{self.element}"
        value = repr(self.value).removesuffix(".0").replace("e+", "e")
        return f"{self.quantity}{element}{'=*'[self.scale]}{value}"

    def describe(self, case: Case | None = None) -> str:
        """Describe the edit in one line. With the case, also say where its element is."""
        quantity = QUANTITIES[self.quantity]
        noun = NOUNS[quantity.owner]
        if self.element is None:
            target = f"every {noun}"
        elif case is not None:
            target = _placed_name(case, quantity.owner, _rows(case, self)[0])
        else:
            target = f"{noun} {self.element!r}"
        if quantity.label == "status":
            return f"Put {target} in service" if self.value else f"Take {target} out of service"
        subject = f"the {quantity.label} of {target}"
        if self.scale:
            return f"Scale {subject} by {self.value:g}"
        if self.quantity in ("rating", "angle") and self.value == 0:
            return f"Remove {subject}"
        sign = "±" if self.quantity == "angle" else ""
        return f"Set {subject} to {sign}{self.value:g} {quantity.unit}"


def _number_or_name(element: int | str) -> int | str:
    if not isinstance(element, str):
        return int(element)
    name = spellable(element)
    return int(name) if re.fullmatch("[0-9]{1,16}", name) else name


def _placed_name(case: Case, table: str, row: int) -> str:
    if table == "bus":
        return f"bus {case.bus[row, col.BUS_I]:.0f}"
    buses = case.branch[row, :2] if table == "branch" else case.gen[row, :1]
    return f"{row_name(case, table, row)} (bus {' to '.join(f'{bus:.0f}' for bus in buses)})"


def edits_text(edits: Iterable[Edit]) -> str:
    return ",".join(map(str, edits))


def parse_edits(text: str) -> tuple[Edit, ...]:
    """Read the edits in a comma-separated text, as `edits_text` writes it."""
    if not isinstance(text, str):
        raise CaseError("Edits must be a text such as load*1.1,rating@3=120.")
    return tuple(Edit.parse(part) for part in text.split(",") if part.strip())


def apply_edits(case: Case, edits: Iterable[Edit]) -> Case:
    """Return a copy with the edits made in order. Its best known cost is unknown."""
    if not (edits := tuple(edits)):
        return case
    edited = case = with_all_columns(case)
    for edit in edits:
        edited = _changed(edited, _rows(case, edit), edit)
    edited = replace(edited, best_known_cost=None, edits=(*case.edits, *map(str, edits)))
    return with_all_columns(with_shunts_switched(case, edited))


def _changed(case: Case, rows: Ints, edit: Edit) -> Case:
    name, columns = QUANTITIES[edit.quantity].table, QUANTITIES[edit.quantity].columns
    if edit.quantity in _DEMANDS:
        return _change_demand(case, rows, edit)
    if name == "gencost":
        return replace(case, gencost=_change_cost(case, rows, edit))
    if edit.quantity in ("gs", "bs"):
        case = with_shunts_edited(case, rows, columns[0], edit.value if edit.scale else 0.0)
    tables: dict[str, Any] = {name: _change_columns(np.array(getattr(case, name)), rows, edit)}
    return replace(case, **tables)


def present_value(case: Case, quantity: str, element: int) -> float | None:
    """Return the value that an edit would replace, if that is one finite number of a table."""
    name, columns = QUANTITIES[quantity].table, QUANTITIES[quantity].columns
    if not columns or quantity == "load":
        return None
    try:
        row = _rows(case, Edit(quantity, 1, element))[0]
    except CaseError:
        return None
    if quantity in _DEMANDS:
        power = demand(case)[row]
        return float(power.real if quantity == "pd" else power.imag)
    value = float(getattr(with_all_columns(case), name)[row, columns[-1]])
    if quantity == "tap" and value == 0:
        return 1.0
    return value if math.isfinite(value) else None


def changed_rows(unedited: Case, edited: Case, edit: Edit) -> Ints:
    """Return the rows that an edit names, less those it left unchanged, such as a load of 0."""
    name, columns = QUANTITIES[edit.quantity].table, QUANTITIES[edit.quantity].columns
    rows = _rows(edited, edit)
    if not columns:
        return rows
    if edit.quantity in _DEMANDS:
        change = (demand(edited) - demand(unedited))[rows]
        return np.asarray(
            rows[{"pd": change.real, "qd": change.imag}.get(edit.quantity, change) != 0]
        )
    cells = np.ix_(rows, np.array(columns))
    before, after = (getattr(with_all_columns(case), name)[cells] for case in (unedited, edited))
    changed: Ints = rows[(before != after).any(axis=1)]
    return changed


def _editable_costs(case: Case) -> Floats:
    if case.gencost is None:  # the costs that such a case is solved with
        return np.tile([col.POLYNOMIAL, 0.0, 0.0, 2.0, 1.0, 0.0], (len(case.gen), 1))
    if len(case.gencost) < len(case.gen):
        raise CaseError("The costs cannot be edited: gencost has fewer rows than gen.")
    return np.array(case.gencost)


def _rows(case: Case, edit: Edit) -> Ints:
    table = QUANTITIES[edit.quantity].owner
    every_row = np.arange(len(getattr(case, table)))
    if edit.element is None:
        return every_row
    numbers = case.bus[:, col.BUS_I] if table == "bus" else every_row + 1
    is_name = isinstance(edit.element, str)
    rows = (
        rows_named(case, table, str(edit.element))
        if is_name
        else every_row[numbers == edit.element]
    )
    if not len(rows):
        raise _misfit(edit, f"the case has no {NOUNS[table]} {edit.element!r}")
    if is_name and len(rows) > 1:
        choices = "; ".join(
            f"@{numbers[row]:.0f} for {_placed_name(case, table, row)}"
            for row in rows[:_CHOICES_SHOWN]
        )
        raise _misfit(edit, f"{edit.element!r} has {len(rows)} meanings. Write {choices}")
    return rows


def _misfit(edit: Edit, reason: str) -> CaseError:
    return CaseError(f"The edit {edit} does not fit: {reason}.")


def _change_demand(case: Case, rows: Ints, edit: Edit) -> Case:
    columns = QUANTITIES[edit.quantity].columns
    if not edit.scale:
        return set_demand(case, rows, columns[0], edit.value)
    factors = np.ones((2, len(case.bus)))
    for column in columns:
        factors[column - col.PD, rows] = edit.value
    return scale_demand(case, *factors)


def _change_columns(table: Floats, rows: Ints, edit: Edit) -> Floats:
    cells = np.ix_(rows, np.array(QUANTITIES[edit.quantity].columns))
    if edit.quantity == "tap":  # MATPOWER writes 0 for a ratio of 1
        table[cells] = np.where(table[cells] == 0, 1.0, table[cells])
    if edit.quantity == "angle":
        table[cells] = [-edit.value, edit.value]
    elif edit.scale and edit.value:
        table[cells] *= edit.value
    else:  # also for a factor of 0, which would make NaN of an infinite limit
        table[cells] = edit.value
    return table


def _change_cost(case: Case, rows: Ints, edit: Edit) -> Floats:
    table = _editable_costs(case)
    piecewise = table[rows, col.MODEL] == col.PW_LINEAR
    if edit.quantity == "cost":
        table[rows[piecewise], col.COST + 1 :: 2] *= edit.value
        table[rows[~piecewise], col.COST :] *= edit.value
        return table
    if piecewise.any():
        unit = row_name(case, "gen", rows[piecewise][0])
        raise _misfit(edit, f"{unit} has a piecewise cost, which can only be scaled as a whole")
    power = int(edit.quantity[1])
    room = table.shape[1] - col.COST
    table = np.pad(table, ((0, 0), (0, max(power + 1 - room, 0))))
    for row in rows:
        if table[row, col.NCOST] not in range(room + 1):
            raise CaseError(f"Table gencost, row {row + 1}: NCOST does not fit the row.")
        count = int(table[row, col.NCOST])
        terms = np.pad(table[row, col.COST :][:count], (max(power + 1 - count, 0), 0))
        terms[-1 - power] = edit.value * (terms[-1 - power] if edit.scale else 1.0)
        table[row, col.NCOST : col.COST + len(terms)] = [len(terms), *terms]
    return table
