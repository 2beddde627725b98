"""The functions that make text, as case files use them for names."""

import re
import sys

import numpy as np

from opfcore.errors import CaseError
from opfcore.io.limits import Budget
from opfcore.io.matlab.values import Value, numbers, one_number

_PLACE = re.compile(r"(%[-+0]?[0-9]{0,2}(?:\.[0-9]{1,2})?[dgfes])")


def text_of(value: Value) -> str:
    if not isinstance(value, str):
        raise CaseError("a text is needed")
    return value


def char(_: Budget, value: Value) -> str:
    if isinstance(value, str):
        return value
    codes = numbers(value)
    if len(codes) > 1 or not np.all((codes >= 0) & (codes <= sys.maxunicode) & (codes % 1 == 0)):
        raise CaseError("char needs a row of character codes")
    return "".join(chr(int(code)) for code in codes.ravel())


def num2str(_: Budget, value: Value) -> str:
    if isinstance(value, str):
        return value
    number = one_number(value)
    return f"{number:.0f}" if number.is_integer() else f"{number:.4f}".rstrip("0")


def sprintf(_: Budget, form: Value, *values: Value) -> str:
    parts = _PLACE.split(text_of(form), maxsplit=len(values) + 1)
    if len(parts) != 2 * len(values) + 1:
        raise CaseError("sprintf needs one value for each %d, %g, %f, %e or %s")
    for k, value in enumerate(values):
        place = parts[2 * k + 1]
        if place.endswith("s"):
            parts[2 * k + 1] = place % text_of(value)
        else:
            number = one_number(value)
            parts[2 * k + 1] = (place if number.is_integer() else place.replace("d", "g")) % number
    return "".join(parts)
