"""The tokenizer. Inside brackets it turns spaces into commas and line ends into semicolons."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from opfcore.errors import CaseError
from opfcore.io.limits import MAX_TOKENS, OBJECT_SIZE, Budget
from opfcore.io.matlab.literal_rows import name_rows, number_rows
from opfcore.io.matlab.source import Source

_SPACE = re.compile(r"(?:[ \t]++|(?:\.\.\.|\u2026)[^\n]*+\n?(?:[ \t]*+%[^\n]*+\n)*+|[%#][^\n]*+)*+")
_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]++(?:\.(?![*/^']|\.\.)[0-9]*+)?|\.[0-9]++)(?:[eEdD][-+]?[0-9]++)?)"
    r"|(?P<name>[A-Za-z][A-Za-z0-9_]*+)"
    r"|(?P<symbol>\.[*/^']|[=~!<>]=|&&|\|\||[-+*/^'<>=~!&|:,;.()\[\]{}\n])"
)
_STRING = re.compile(
    r"""'(?:[^'\n]++|'')*+'|"(?:[^"\n]++|"")*+"|"""
    r"[\u2018\u2019][^\u2018\u2019\n]*+[\u2018\u2019]|[\u201c\u201d][^\u201c\u201d\n]*+[\u201c\u201d]"
)
_COMMAND = re.compile(
    r"(?:format|clear|clearvars|close|warning|more|echo|diary|hold|grid|disp|display|fprintf|pkg)"
    r"[ \t]++(?=[A-Za-z']|-[A-Za-z])(?:[^,;\n%#']++|'[^'\n]*+')*+"
)
_BLANK_LINES = re.compile(r"(?:[ \t\n]++|%[^\n]*+)*+")
_ROWS_PER_TOKEN = 5
_OCTAVE = {"!": "~", "!=": "~="}
_CLOSING = {"(": ")", "[": "]", "{": "}"}
_VALUE_ENDS = {"number", "name", "string", ")", "]", "}", "'", ".'"}
_VALUE_STARTS = {"number", "name", "string", "(", "[", "{", "~"}


class Token(NamedTuple):
    kind: str
    """"number", "name", "string", "rows", "command", "end of file", or the symbol itself."""
    position: int
    value: Any = None


def tokenize(source: Source, budget: Budget) -> Iterator[Token]:
    tokenizer = _Tokenizer(source, budget)
    for count, token in enumerate(tokenizer.tokens()):
        if count + tokenizer.literal_rows // _ROWS_PER_TOKEN > MAX_TOKENS:
            problem = f"the file has more than {MAX_TOKENS:,} words and symbols, the limit"
            raise source.fault(token.position, problem)
        yield token


class _Tokenizer:
    def __init__(self, source: Source, budget: Budget) -> None:
        self.source, self.budget = source, budget
        self.position = 0
        self.slow_until = 0
        self.literal_rows = 0
        self.open: list[Token] = []
        self.last = "\n"

    def tokens(self) -> Iterator[Token]:
        while True:
            bracket = self.open[-1].kind if self.open else ""
            in_table = bracket in ("[", "{")
            at_row_start = in_table and self.last in (bracket, ";")
            if at_row_start and (rows := self._literal_rows(bracket)):
                yield rows
                continue
            spaced = self._skip(_BLANK_LINES if self.last == "\n" else _SPACE)
            spaced |= self._skip(_SPACE)
            if self.position == len(self.source.code):
                break
            after_value = self.last in _VALUE_ENDS
            token = self._next(may_transpose=after_value and not (in_table and spaced))
            if in_table and after_value and spaced and self._starts_value(token):
                yield Token(",", token.position)
            if in_table and token.kind == "\n":
                token = Token(";", token.position)
            self._match_brackets(token)
            self.last = token.kind
            yield token
        if self.open:
            raise self._unclosed()
        yield Token("end of file", self.position)

    def _skip(self, pattern: re.Pattern[str]) -> bool:
        match, start = pattern.match(self.source.code, self.position), self.position
        self.position = match.end() if match else start
        return self.position > start

    def _literal_rows(self, bracket: str) -> Token | None:
        start = self.position
        if start < self.slow_until:
            return None
        rows, self.slow_until = (number_rows if bracket == "[" else name_rows)(self.source, start)
        if rows is None or self.slow_until == start:
            return None
        code, self.position = self.source.code, self.slow_until
        self.literal_rows += max(code.count(mark, start, self.position) for mark in ";\n")
        blank = _BLANK_LINES.match(code, start, self.position)
        first_row = blank.end() if blank else start
        try:
            self.budget.spend(rows.size * (1 if bracket == "[" else OBJECT_SIZE))
        except CaseError as error:
            raise self.source.fault(first_row, error) from None
        return Token("rows", first_row, rows)

    def _next(self, may_transpose: bool) -> Token:
        code, start = self.source.code, self.position
        starts_statement = not self.open and self.last in ("\n", ";", ",")
        if starts_statement and (match := _COMMAND.match(code, start)):
            self.position = match.end()
            return Token("command", start, tuple(match[0].replace("'", " ").split(maxsplit=100)))
        if not (may_transpose and code[start] == "'"):
            if match := _STRING.match(code, start):
                self.position, quote = match.end(), code[start]
                text = self.source.text[start + 1 : match.end() - 1]
                return Token("string", start, text.replace(2 * quote, quote))
            if code[start] in "'\"":
                raise self.source.fault(start, "a quotation mark is never closed")
        if (match := _TOKEN.match(code, start)) is None:
            raise self.source.fault(start, f"the character {code[start]!r} is not supported")
        self.position = match.end()
        if match.lastgroup == "number":
            return Token("number", start, float(match[0].lower().replace("d", "e")))
        if match.lastgroup == "name":
            return Token("name", start, match[0])
        return Token(_OCTAVE.get(match[0], match[0]), start)

    def _starts_value(self, token: Token) -> bool:
        """Say whether a token after a space starts a cell: [1 -2] has two, and [1 - 2] has one."""
        if token.kind in ("+", "-"):
            return not self.source.code.startswith((" ", "\t", "..."), self.position)
        return token.kind in _VALUE_STARTS

    def _match_brackets(self, token: Token) -> None:
        if token.kind in _CLOSING:
            self.open.append(token)
        elif token.kind in (")", "]", "}"):
            if not self.open or _CLOSING[self.open.pop().kind] != token.kind:
                raise self.source.fault(token.position, f"this {token.kind} matches no bracket")
        elif self.open and token.kind in ("=", "\n") and not self._in_loop_header(token):
            raise self._unclosed()

    def _in_loop_header(self, token: Token) -> bool:
        """Say whether a token is the = of a bracketed loop header, as in `for (k = 1:3)`."""
        start = self.open[-1].position
        before = self.source.code[max(start - 20, 0) : start]
        return token.kind == "=" and before.rstrip().endswith("for")

    def _unclosed(self) -> CaseError:
        bracket = self.open[-1]
        return self.source.fault(bracket.position, f"this {bracket.kind} is never closed")
