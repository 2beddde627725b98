"""The value of an expression."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from opfcore.errors import CaseError
from opfcore.io.limits import Budget
from opfcore.io.matlab import indexing, operators, syntax, values
from opfcore.io.matlab.case_functions import Catalog
from opfcore.io.matlab.functions import call
from opfcore.io.matlab.source import Source
from opfcore.io.matlab.values import Value


class _PlacedError(CaseError):
    """A fault that already names its line."""


class Evaluator:
    def __init__(self, source: Source, budget: Budget, catalog: Catalog) -> None:
        self.source, self.budget, self.catalog = source, budget, catalog
        self.steps = self.open_loops = 0
        self.variables: dict[str, Value] = {}
        self.ends: list[int] = []

    @contextmanager
    def _at(self, position: int) -> Iterator[None]:
        try:
            yield
        except _PlacedError:
            raise
        except CaseError as error:
            raise _PlacedError(str(self.source.fault(position, error))) from None

    def _evaluate(self, node: syntax.Expression) -> Value:
        self.steps += bool(self.open_loops)
        match node:
            case syntax.Constant(constant):
                value: Value = constant
                return value
            case syntax.Reference():
                with self._at(node.position):
                    return self._reference(node)
            case syntax.Unary(operator, operand):
                return operators.unary(operator, self._evaluate(operand), self.budget)
            case syntax.Chain():
                return self._chain(node)
            case syntax.Range(parts):
                return operators.number_range([self._evaluate(p) for p in parts], self.budget)
            case syntax.Matrix():
                return self._matrix(node)
        raise CaseError("a colon stands alone only in a subscript")

    def _chain(self, node: syntax.Chain) -> Value:
        value = self._evaluate(node.first)
        for operator, operand in node.rest:
            if operand is None:
                value = values.array_of(value).T
            elif operator in ("&&", "||"):
                truth = self._truth(value)
                undecided = truth == (operator == "&&")
                value = values.scalar(self._truth(self._evaluate(operand)) if undecided else truth)
            else:
                value = operators.binary(operator, value, self._evaluate(operand), self.budget)
        return value

    @staticmethod
    def _truth(value: Value) -> bool:
        return bool(values.logical(values.scalar(values.one_number(value))).item())

    def _reference(self, node: syntax.Reference) -> Value:
        if node.name == "end" and self.ends and not node.steps:
            return values.scalar(self.ends[-1])
        if node.name not in self.variables:
            return self._call(node, 1)[0]
        value = self.variables[node.name]
        for step in node.steps:
            if isinstance(step, str):
                if not isinstance(value, dict) or step not in value:
                    raise CaseError(f"there is no field {step[:63]}")
                value = value[step]
                continue
            array = values.array_of(value)
            value = indexing.select(array, self._subscripts(array, step), self.budget)
            if step.braces:
                if not values.is_cell(value) or value.size != 1:
                    raise CaseError("braces must pick one element of a cell array")
                value = value[0, 0]
        return value

    def _call(self, node: syntax.Reference, outputs: int) -> list[Value]:
        match node.steps:
            case ():
                arguments = []
            case (syntax.Subscripts(items, braces=False),):
                arguments = [self._evaluate(item) for item in items]
            case _:
                raise CaseError(f"{node.name[:63]} is not defined")
        return call(node.name, arguments, outputs, self.budget, self.catalog)

    def _subscripts(self, array: values.Array, part: syntax.Subscripts) -> list[Value | None]:
        subscripts = []
        for item, extent in zip(part.items, indexing.extents(array, len(part.items)), strict=True):
            self.ends.append(extent)
            subscripts.append(None if isinstance(item, syntax.Everything) else self._evaluate(item))
            self.ends.pop()
        return subscripts

    def _matrix(self, node: syntax.Matrix) -> Value:
        rows = []
        for row in node.rows:
            with self._at(row.position):
                cells = [self._evaluate(cell) for cell in row.cells]
                if node.braces:
                    cells = [
                        cell if values.is_cell(cell) else values.cell_of(cell, self.budget)
                        for cell in cells
                    ]
                rows.append(values.joined(cells, 1, self.budget))
        self._check_widths(node, rows)
        if node.braces and not rows:
            return np.empty((0, 0), dtype=object)
        return values.joined(rows, 0, self.budget)

    def _check_widths(self, node: syntax.Matrix, rows: list[Value]) -> None:
        """Refuse rows of unequal width, blaming one that differs from most: maybe the first."""
        shapes = [
            (*value.shape, row.position)
            for row, value in zip(node.rows, rows, strict=True)
            if isinstance(value, np.ndarray) and value.size
        ]
        heights: dict[int, int] = {}
        for height, width, _ in shapes:
            heights[width] = heights.get(width, 0) + height
        usual = max(heights, key=heights.__getitem__, default=0)
        for _, width, position in shapes:
            if width != usual:
                with self._at(position):
                    raise CaseError(f"this row has {width} columns where others have {usual}")
