"""A PYPOWER case file. Its syntax tree is read; Python never runs it."""

import ast
import warnings
from typing import Any

import numpy as np

from opfcore.errors import CaseError
from opfcore.io import columns
from opfcore.io.limits import Budget, check_nesting
from opfcore.io.matlab.interpreter import VERSION_1_OUTPUTS

_CONSTANTS = {"inf": np.inf, "Inf": np.inf, "nan": np.nan, "NaN": np.nan, "pi": np.pi}
_CONSTANTS |= {name: n for name, n in vars(columns).items() if name.isupper() and type(n) is int}
_MODULES = ("np", "numpy", "math")
_OPERATORS = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.float_power,
}
_ARRAY_MAKERS = ("array", "asarray", "matrix", "float")


def pypower_fields(text: str) -> dict[str, Any]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about escapes in docstrings
            module = ast.parse(text)
    except SyntaxError as error:
        raise CaseError(f"Line {error.lineno}: this is not valid Python ({error.msg}).") from None
    except (ValueError, RecursionError, MemoryError):
        raise CaseError("The Python text is nested too deeply.") from None
    functions = [node for node in module.body if isinstance(node, ast.FunctionDef)]
    if len(functions) > 1:
        raise CaseError("It defines several functions; a PYPOWER case file has one.")
    reader = _Reader(text)
    reader.read([node for node in module.body if node not in functions])
    return reader.read(functions[0].body if functions else [])


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.budget = text, Budget()
        self.variables: dict[str, Any] = {}

    def read(self, body: list[ast.stmt]) -> dict[str, Any]:
        """Evaluate the statements. Return what they return, or else the variables."""
        for statement in body:
            try:
                with np.errstate(all="ignore"):
                    if isinstance(statement, ast.Return) and statement.value:
                        return self._returned(statement.value)
                    self._statement(statement)
            except (ValueError, TypeError, LookupError, OverflowError):
                raise self._fault(statement, "these values do not fit together") from None
        return self.variables

    def _fault(self, node: ast.stmt | ast.expr, problem: str = "") -> CaseError:
        line = " ".join(self.text.split("\n")[node.lineno - 1].split())
        shown = "".join(letter if letter.isprintable() else "?" for letter in line[:90])
        if problem:
            return CaseError(f"Line {node.lineno}: {problem}: {shown}")
        return CaseError(
            f"Line {node.lineno}: only tables and arithmetic are read from a Python file, and it "
            f"is never run. Run it yourself, and give its case to opfcore.load_case: {shown}"
        )

    def _returned(self, node: ast.expr) -> dict[str, Any]:
        if isinstance(node, ast.Tuple) and len(node.elts) in VERSION_1_OUTPUTS:
            values = map(self._value, node.elts)
            return dict(zip(VERSION_1_OUTPUTS[len(node.elts)], values, strict=True))
        return {"mpc": self._value(node)}

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Import() | ast.ImportFrom() | ast.Pass() | ast.Expr(ast.Constant()):
                pass
            case ast.If(ast.Compare(ast.Name("__name__"), [ast.Eq()]), _, []):
                pass
            case ast.Assign([target], value):
                self._store(target, self._value(value))
            case ast.AugAssign(target, operator, value):
                self._store(
                    target, self._value(ast.copy_location(ast.BinOp(target, operator, value), node))
                )
            case _:
                raise self._fault(node)

    def _store(self, target: ast.expr, value: Any) -> None:
        match target:
            case ast.Name(name):
                self.variables[name] = value
            case ast.Subscript(holder, index):
                whole = self._value(holder)
                whole[self._index(whole, index, 0)] = value
            case _:
                raise self._fault(target)

    def _value(self, node: ast.expr, depth: int = 0) -> Any:
        if isinstance(node, ast.Constant) and isinstance(node.value, int | float | str | None):
            return node.value
        check_nesting(depth := depth + 1)
        match node:
            case ast.Name(name) if name in self.variables:
                return self.variables[name]
            case ast.Name() | ast.Attribute() if _bare_name(node) in _CONSTANTS:
                return _CONSTANTS[_bare_name(node)]
            case ast.List(items) | ast.Tuple(items):
                return self._array([self._value(item, depth) for item in items])
            case ast.Dict(keys, values) if all(isinstance(key, ast.Constant) for key in keys):
                names = [self._value(key) for key in keys if key]
                return dict(zip(names, (self._value(v, depth) for v in values), strict=True))
            case ast.UnaryOp(ast.USub() | ast.UAdd() as sign, operand):
                factor = -1.0 if isinstance(sign, ast.USub) else 1.0
                return self._computed(np.multiply, factor, self._value(operand, depth))
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS and not (
                isinstance(left, ast.List) or isinstance(right, ast.List)  # Python joins lists
            ):
                operands = self._value(left, depth), self._value(right, depth)
                return self._computed(_OPERATORS[type(operator)], *operands)
            case ast.Call(function, [argument]) if _bare_name(function) in _ARRAY_MAKERS:
                if all(_is_float_type(keyword) for keyword in node.keywords):
                    return self._computed(np.positive, self._value(argument, depth))
            case ast.Call(function, [argument], []) if _bare_name(function) == "sqrt":
                return self._computed(np.sqrt, self._value(argument, depth))
            case ast.Subscript(holder, index):
                whole = self._value(holder, depth)
                return whole[self._index(whole, index, depth)]
        raise self._fault(node)

    def _array(self, items: list[Any]) -> Any:
        self.budget.spend(sum(getattr(item, "size", 1) for item in items))
        is_text = bool(items) and all(isinstance(item, str) for item in items)
        return np.array(items, dtype=object if is_text else float)

    def _computed(self, function: np.ufunc, *operands: Any) -> Any:
        arrays = [np.asarray(operand, dtype=float) for operand in operands]
        self.budget.spend(np.broadcast(*arrays).size)
        return function(*arrays)

    def _index(self, whole: Any, node: ast.expr, depth: int) -> Any:
        if isinstance(whole, dict):
            return self._value(node, depth)
        places: list[Any] = []
        size = 1
        parts = node.elts if isinstance(node, ast.Tuple) else [node]
        for part in parts:
            if isinstance(part, ast.Slice):
                ends = (part.lower, part.upper, part.step)
                places.append(slice(*(end and int(self._value(end, depth)) for end in ends)))
            else:
                numbers = np.asarray(self._value(part, depth), dtype=float)
                places.append(numbers.astype(int)[()])
                size *= numbers.size
        self.budget.spend(max(size, 1), max(np.shape(whole)))
        self.budget.spend(np.size(whole) if all(isinstance(p, slice) for p in places) else 1)
        return tuple(places)


def _bare_name(node: ast.expr) -> str:
    """Return a name without its module: "array" for `array` and for `np.array` alike."""
    match node:
        case ast.Name(name):
            return name
        case ast.Attribute(ast.Name(module), name) if module in _MODULES:
            return name
    return ""


def _is_float_type(keyword: ast.keyword) -> bool:
    return keyword.arg == "dtype" and _bare_name(keyword.value) in ("float", "float64")
