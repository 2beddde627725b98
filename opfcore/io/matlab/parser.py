"""A recursive descent parser, with MATLAB's operator precedence."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from opfcore.errors import CaseError
from opfcore.io.limits import Budget, check_nesting
from opfcore.io.matlab import syntax
from opfcore.io.matlab.source import Source
from opfcore.io.matlab.syntax import Expression, Statement
from opfcore.io.matlab.tokens import Token, tokenize

_LEVELS = (
    ("||",),
    ("&&",),
    ("|",),
    ("&",),
    ("==", "~=", "<", "<=", ">", ">="),
    (":",),
    ("+", "-"),
    ("*", "/", ".*", "./"),
)
_LEVEL_OF = {operator: level for level, operators in enumerate(_LEVELS) for operator in operators}
_SIGNS = ("+", "-", "~")
_SEPARATORS = (";", ",", "\n")
_BLOCK_ENDS = ("end", "endif", "endfor", "endwhile", "endfunction", "else", "elseif", "function")
_UNSUPPORTED = ("do", "switch", "try", "global", "persistent", "classdef")


def parse(source: Source, budget: Budget) -> syntax.Program:
    return _Parser(source, budget).program()


class _Parser:
    def __init__(self, source: Source, budget: Budget) -> None:
        self.source = source
        self.tokens = tokenize(source, budget)
        self.token = next(self.tokens)
        self.depth = 0
        self.open_loops = 0
        self.ahead: Token | None = None

    def program(self) -> syntax.Program:
        self._skip_separators()
        is_function = self._at_word("function")
        outputs = self._header() if is_function else ()
        body = self._block()
        if is_function and self._at_word("end", "endfunction"):
            self._advance()
            self._skip_separators()
        # Local functions may follow. They do nothing unless called, and a call is refused.
        if self.token.kind != "end of file" and not (is_function and self._at_word("function")):
            raise self._unexpected()
        return syntax.Program(outputs, body)

    def _advance(self) -> Token:
        token = self.token
        self.token, self.ahead = self.ahead or next(self.tokens, token), None
        return token

    def _peek(self) -> str:
        self.ahead = self.ahead or next(self.tokens, self.token)
        return self.ahead.kind

    def _accept(self, *kinds: str) -> Token | None:
        return self._advance() if self.token.kind in kinds else None

    def _expect(self, kind: str) -> Token:
        if self.token.kind != kind:
            raise self._unexpected()
        return self._advance()

    def _at_word(self, *words: str) -> bool:
        return self.token.kind == "name" and self.token.value in words

    def _skip_separators(self) -> None:
        while self._accept(*_SEPARATORS):
            pass

    def _unexpected(self) -> CaseError:
        kind, position, value = self.token
        names = {"\n": "end of line", "name": f"word {value!r:.40}"}
        return self.source.fault(position, f"unexpected {names.get(kind, kind)}")

    @contextmanager
    def _nested(self) -> Iterator[None]:
        self.depth += 1
        try:
            check_nesting(self.depth)
        except CaseError as error:
            raise self.source.fault(self.token.position, error) from None
        yield
        self.depth -= 1

    def _header(self) -> tuple[str, ...]:
        self._advance()
        words = []
        while self.token.kind not in ("=", "\n", "end of file"):
            words.append(self._advance())
        if not self._accept("="):
            return ()
        # MATLAB goes by the file's name, so the name here may be anything, such as "my-case".
        while self.token.kind not in (";", "\n", "end of file") and not self._accept(")"):
            self._advance()
        return tuple(word.value for word in words if word.kind == "name")

    def _block(self) -> tuple[Statement, ...]:
        body = []
        self._skip_separators()
        while self.token.kind != "end of file" and not self._at_word(*_BLOCK_ENDS):
            body.append(self._statement())
            if self.token.kind not in (*_SEPARATORS, "end of file") and not self._at_word("end"):
                raise self._unexpected()
            self._skip_separators()
        return tuple(body)

    def _statement(self) -> Statement:
        position = self.token.position
        if self._at_word(*_UNSUPPORTED):
            raise self.source.fault(position, f"'{self.token.value}' is not supported")
        if self._at_word("if"):
            return self._if()
        if self._at_word("for", "parfor", "while"):
            return self._loop()
        if self._at_word("break", "continue") and not self.open_loops:
            raise self.source.fault(position, f"'{self.token.value}' stands outside a loop")
        if self._at_word("return", "break", "continue"):
            return syntax.Jump(self._advance().value)
        if command := self._accept("command"):
            return syntax.Command(command.value)
        left = self._expression()
        if not self._accept("="):
            return syntax.Assignment((), left, position)
        several = isinstance(left, syntax.Matrix) and len(left.rows) == 1 and not left.braces
        cells = left.rows[0].cells if several and isinstance(left, syntax.Matrix) else (left,)
        targets = tuple(self._target(cell, position) for cell in cells)
        return syntax.Assignment(targets, self._expression(), position)

    def _target(self, node: Expression, position: int) -> syntax.Reference | None:
        if not isinstance(node, syntax.Reference):
            raise self.source.fault(position, "the left side cannot be assigned to")
        return None if node.name == "~" else node

    def _if(self) -> syntax.If:
        branches: list[syntax.Branch] = []
        words: tuple[str, ...] = ("if",)
        with self._nested():
            while self._at_word(*words):
                word = self._advance()
                condition = None if word.value == "else" else self._expression()
                branches.append(syntax.Branch(condition, self._block(), word.position))
                words = () if condition is None else ("elseif", "else")
        if not self._at_word("end", "endif"):
            raise self.source.fault(branches[0].position, "this 'if' has no 'end'")
        self._advance()
        return syntax.If(tuple(branches))

    def _loop(self) -> syntax.Loop:
        word, variable, bracket = self._advance(), None, None
        if word.value != "while":
            bracket = self._accept("(")
            variable = self._expect("name").value
            self._expect("=")
        header = self._expression()
        if bracket:
            self._expect(")")
        self.open_loops += 1
        with self._nested():
            body = self._block()
        self.open_loops -= 1
        if not self._at_word("end", "endfor", "endwhile"):
            raise self.source.fault(word.position, f"this '{word.value}' has no 'end'")
        self._advance()
        return syntax.Loop(variable, header, body, word.position)

    def _expression(self, lowest: int = 0) -> Expression:
        node = self._unary()
        while (level := _LEVEL_OF.get(self.token.kind, -1)) >= lowest:
            rest = []
            while operator := self._accept(*_LEVELS[level]):
                rest.append((operator.kind, self._expression(level + 1)))
            if rest[0][0] != ":":
                node = syntax.Chain(node, tuple(rest))
            elif len(rest) <= 2:
                node = syntax.Range((node, *(operand for _, operand in rest)))
            else:
                raise self.source.fault(self.token.position, "a range has two or three parts")
        return node

    def _unary(self) -> Expression:
        if self.token.kind == "~" and self._peek() in (",", "]"):
            return syntax.Reference("~", (), self._advance().position)
        if sign := self._accept(*_SIGNS):
            with self._nested():
                return syntax.Unary(sign.kind, self._unary())
        node = self._primary()
        rest: list[tuple[str, Expression | None]] = []
        while operator := self._accept("^", ".^", "'", ".'"):
            rest.append((operator.kind, self._exponent() if "^" in operator.kind else None))
        return syntax.Chain(node, tuple(rest)) if rest else node

    def _exponent(self) -> Expression:
        if not (sign := self._accept(*_SIGNS)):
            return self._primary()
        node = syntax.Unary(sign.kind, self._primary())
        if self.token.kind in ("^", ".^"):  # MATLAB and Octave group a^-b^c differently
            raise self.source.fault(sign.position, "put brackets around a signed exponent")
        return node

    def _primary(self) -> Expression:
        if token := self._accept("number"):
            return syntax.Constant(np.array([[token.value]]))
        if token := self._accept("string"):
            return syntax.Constant(token.value)
        if token := self._accept("name"):
            return self._reference(token)
        with self._nested():
            if token := self._accept("[", "{"):
                return self._matrix(braces=token.kind == "{")
            self._expect("(")
            node = self._expression()
            self._expect(")")
            return node

    def _reference(self, name: Token) -> syntax.Reference:
        steps: list[str | syntax.Subscripts] = []
        while token := self._accept(".", "(", "{"):
            if token.kind == ".":
                steps.append(self._expect("name").value)
                continue
            items: list[Expression] = []
            with self._nested():
                while not self._accept(")" if token.kind == "(" else "}"):
                    if items:
                        self._expect(",")
                    items.append(syntax.Everything() if self._accept(":") else self._expression())
            steps.append(syntax.Subscripts(tuple(items), braces=token.kind == "{"))
        return syntax.Reference(name.value, tuple(steps), name.position)

    def _matrix(self, braces: bool) -> syntax.Matrix:
        closing, rows = "}" if braces else "]", []
        while not self._accept(closing):
            position = self.token.position
            if literals := self._accept("rows"):
                rows.append(syntax.Row((syntax.Constant(literals.value),), position))
            elif not self._accept(";"):
                cells = []
                while self.token.kind not in (";", closing):
                    cells.append(self._expression())
                    if self.token.kind not in (";", closing):
                        self._expect(",")
                rows.append(syntax.Row(tuple(cells), position))
        return syntax.Matrix(tuple(rows), braces)
