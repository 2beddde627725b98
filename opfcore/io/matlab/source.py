"""The text of a program, and messages that point into it."""

import re

from opfcore.errors import CaseError
from opfcore.io.limits import MAX_TOKENS

# What word processors and PDF files put in place of a space or a minus sign.
_SPACES = "\f\v\xa0\u202f\u205f\u2060\u3000\ufeff" + "".join(map(chr, range(0x2000, 0x200C)))
_MINUSES = "\u2010\u2011\u2012\u2013\u2014\u2212\ufe63\uff0d"
_TO_ASCII = dict.fromkeys(_SPACES, " ") | dict.fromkeys(_MINUSES, "-")
_BLOCK_MARK = re.compile(r"^[ \t]*+[%#]([{}])[ \t]*+$", re.MULTILINE)
_EXCERPT = 90


class Source:
    def __init__(self, text: str) -> None:
        self.text = text
        """The text as written, which strings and messages quote."""
        for character, replacement in _TO_ASCII.items():
            text = text.replace(character, replacement)
        self.code = self._without_block_comments(text) if "%{" in text or "#{" in text else text
        """The text at the same length, with ASCII spaces and minus signs and no block comments."""

    def fault(self, position: int, problem: object) -> CaseError:
        """Return the error that names the line at `position` and quotes it."""
        position = min(position, len(self.text.rstrip()))
        start = max(self.text.rfind("\n", 0, position) + 1, position - _EXCERPT // 2)
        line = self.text[start : start + 4 * _EXCERPT].partition("\n")[0]
        words = " ".join(line.split())[:_EXCERPT]
        shown = "".join(letter if letter.isprintable() else "?" for letter in words)
        number = self.text.count("\n", 0, position) + 1
        return CaseError(f"Line {number}: {problem}: {shown}")

    def _without_block_comments(self, code: str) -> str:
        parts, depth, done, opened = [], 0, 0, 0
        for count, mark in enumerate(_BLOCK_MARK.finditer(code)):
            if count > MAX_TOKENS:
                raise self.fault(mark.start(), "the number of block comments is past the limit")
            if mark[1] == "{":
                opened = opened if depth else mark.start()
                depth += 1
            elif depth and not (depth := depth - 1):
                parts += [code[done:opened], "%" * (mark.end() - opened)]
                done = mark.end()
        if depth:
            raise self.fault(opened, "this block comment is never closed")
        return "".join([*parts, code[done:]])
