"""Runs a case file. It reaches nothing but its own variables and the catalog."""

from collections.abc import Iterator, Sequence

import numpy as np

from opfcore.errors import CaseError
from opfcore.io.limits import MAX_STEPS, Budget, check_nesting
from opfcore.io.matlab import indexing, operators, syntax, values
from opfcore.io.matlab.case_functions import Catalog, defined_constants
from opfcore.io.matlab.evaluation import Evaluator
from opfcore.io.matlab.parser import parse
from opfcore.io.matlab.source import Source
from opfcore.io.matlab.values import Value

VERSION_1_OUTPUTS = {
    4: ("baseMVA", "bus", "gen", "branch"),
    5: ("baseMVA", "bus", "gen", "branch", "gencost"),
    6: ("baseMVA", "bus", "gen", "branch", "areas", "gencost"),
}
_ONLY_PRINT = {"clc", "disp", "display", "warning", "fprintf", "printf", "puts", "fflush"}
_ONLY_PRINT |= {"format", "close", "more", "echo", "diary", "tic", "toc", "whos"}
_CLEARING = ("clear", "clearvars")


def run(text: str, catalog: Catalog = lambda _: None) -> dict[str, Value]:
    """Return a script's variables, or a function's outputs, named by their order in version 1."""
    source, budget = Source(text), Budget()
    program = parse(source, budget)
    interpreter = _Interpreter(source, budget, catalog)
    with np.errstate(all="ignore"):  # 1/0 is Inf in MATLAB too
        interpreter.execute(program.body)
    variables = interpreter.variables
    if program.outputs and program.outputs[0] not in variables:
        raise CaseError(f"The function returns {program.outputs[0][:63]}, but never sets it.")
    names = program.outputs or tuple(variables)
    meanings = zip(VERSION_1_OUTPUTS.get(len(program.outputs), names), names, strict=True)
    return {meaning: variables[name] for meaning, name in meanings if name in variables}


class _Interpreter(Evaluator):
    def execute(self, body: Sequence[syntax.Statement]) -> str | None:
        """Run the statements. Return `return`, `break` or `continue` if one ended them early."""
        for statement in body:
            jump = None
            self.steps += bool(self.open_loops)
            match statement:
                case syntax.Assignment():
                    with self._at(statement.position):
                        self._assignment(statement)
                case syntax.If():
                    jump = self.execute(self._chosen(statement))
                case syntax.Loop():
                    jump = self._loop(statement)
                case syntax.Jump(word):
                    jump = word
                case syntax.Command(words) if words[0] in _CLEARING:
                    self._clear(words[1:])
            if jump:
                return jump
        return None

    def _loop(self, loop: syntax.Loop) -> str | None:
        jump = None
        self.open_loops += 1
        with self._at(loop.position):
            for _ in self._passes(loop):
                self.steps += 1
                if self.steps > MAX_STEPS:
                    raise CaseError(f"the loops take more than {MAX_STEPS:,} steps, the limit")
                if (jump := self.execute(loop.body)) in ("break", "return"):
                    break
        self.open_loops -= 1
        return jump if jump == "return" else None

    def _passes(self, loop: syntax.Loop) -> Iterator[None]:
        if loop.variable is None:
            while self._holds(loop.header):
                yield
            return
        array = values.array_of(values.copy_of(self._evaluate(loop.header), self.budget))
        for k in range(array.shape[1] if array.size else 0):  # MATLAB takes it column by column
            self.variables[loop.variable] = array[:, [k]]
            yield

    def _holds(self, condition: syntax.Expression) -> bool:
        false = operators.unary("~", self._evaluate(condition), self.budget)
        return bool(false.size) and not false.any()

    def _clear(self, names: Sequence[str]) -> None:
        if not names or names[0] in ("all", "variables", "-all"):
            self.variables.clear()
        elif not any(name.startswith("-") for name in names):
            for name in names:
                self.variables.pop(name, None)

    def _chosen(self, statement: syntax.If) -> Sequence[syntax.Statement]:
        for branch in statement.branches:
            if branch.condition is None:
                return branch.body
            with self._at(branch.position):
                if self._holds(branch.condition):
                    return branch.body
        return ()

    def _assignment(self, statement: syntax.Assignment) -> None:
        node, targets = statement.value, statement.targets
        if isinstance(node, syntax.Reference) and node.name not in self.variables:
            if not targets and node.name == "define_constants":
                self.variables.update(defined_constants())
                return
            if not targets and node.name in _ONLY_PRINT:
                return
            if not targets and node.name in _CLEARING and not node.steps:
                self._clear(())
                return
            results = self._call(node, len(targets))
        else:
            results = [self._evaluate(node)]
        if len(results) < len(targets):
            raise CaseError(f"one value cannot fill {len(targets)} variables")
        deleting = isinstance(node, syntax.Matrix) and not node.rows and not node.braces
        for target, result in zip(targets, results, strict=False):
            if target is not None:
                self._store(target, result, deleting)

    def _store(self, target: syntax.Reference, value: Value, deleting: bool) -> None:
        path = [target.name, *target.steps]
        last = path.pop() if isinstance(path[-1], syntax.Subscripts) else None
        names = [step for step in path if isinstance(step, str)]
        if len(names) != len(path):
            raise CaseError("arrays of structs are not supported")
        check_nesting(len(names))
        if isinstance(last, syntax.Subscripts):
            value = self._with_part(self._current(names), last, value, deleting)
        else:
            value = values.copy_of(value, self.budget, len(names))
        holder = self.variables
        for name in names[:-1]:
            if not values.size_of(holder.setdefault(name, {})):
                holder[name] = {}
            if not isinstance(inner := holder[name], dict):
                raise CaseError(f"{name} is not a struct")
            holder = inner
        holder[names[-1]] = value

    def _current(self, names: list[str]) -> Value:
        value: Value = self.variables
        for name in names:
            value = value[name] if isinstance(value, dict) and name in value else np.zeros((0, 0))
        return value

    def _with_part(
        self, whole: Value, part: syntax.Subscripts, value: Value, deleting: bool
    ) -> Value:
        array = values.array_of(whole)
        subscripts = self._subscripts(array, part)
        if deleting and not part.braces:
            return indexing.delete(array, subscripts, self.budget)
        new = values.cell_of(value, self.budget) if part.braces else values.array_of(value)
        return indexing.assign(array, subscripts, new, self.budget)
