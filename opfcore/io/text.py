"""The bytes of a text file as text, however it was saved."""

import codecs
import unicodedata
from typing import NamedTuple

from opfcore.errors import CaseError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PADDING = "\0\x1a"  # what DOS editors and some copying tools leave at the end


class Decoded(NamedTuple):
    text: str
    """The text, with every line end as a line feed."""
    guessed: bool
    """Whether letters outside ASCII rest on a guess of the code page."""


def decode(data: bytes) -> Decoded:
    try:
        text, guessed = data.decode(_encoding(data)), False
    except UnicodeDecodeError:
        text, guessed = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", "replace"), True
    text = text.lstrip("\ufeff").rstrip(_PADDING)
    if "\0" in text:
        raise CaseError("It is not a text file, nor a MAT-file, a workbook or a ZIP file.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if "\n" not in text:
        text = text.replace("\x85", "\n").replace("\u2028", "\n")
    return Decoded(text, guessed)


def printable(name: str) -> str:
    """Put a question mark for each character that would steer a terminal or end a line."""
    steering = ("Cc", "Cf", "Cs", "Zl", "Zp")
    return "".join("?" if unicodedata.category(letter) in steering else letter for letter in name)


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII letter.
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if 2 * zeros.count(0) > len(zeros) > 2 * letters.count(0):
            return encoding
    return "utf-8"
