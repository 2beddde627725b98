"""What reading one saved study may use. Each limit is tested before the memory is taken."""

import gzip
import io
import json
import zlib
from typing import Any, NoReturn

from opfcore.errors import OpfError

MAX_BYTES = 200 * 2**20
"""The largest file that the dashboard lets a browser upload."""
MAX_BYTES_NOT_ASCII = MAX_BYTES // 4
"""One letter outside ASCII can make Python spend four bytes on every letter. opfcore saves none."""
MAX_ITEMS = 4_000_000
"""Commas and opening brackets. A solution for 82,000 buses has about 2,200,000."""
MAX_NESTING = 32
MAX_SIDES = 20_000_000
"""Rows and columns of all sparse or empty arrays, which take memory but no room in the file."""
MAX_SETTING_LETTERS = 100_000

_GZIP_MARK = b"\x1f\x8b"


class DamagedError(ValueError):
    """Its text completes "This study is damaged: ..."."""


def parse(data: bytes) -> Any:
    """The JSON in `data`, which may be gzipped."""
    if data.startswith(_GZIP_MARK):
        data = _unzipped(data)
    limit = MAX_BYTES if data.isascii() else MAX_BYTES_NOT_ASCII
    if len(data) > limit:
        raise OpfError(f"This study is too large: the limit is {limit // 2**20} MB.")
    if sum(map(data.count, (b",", b"[", b"{"))) > MAX_ITEMS:
        raise OpfError(f"This study is too large: the limit is {MAX_ITEMS:,} items.")
    try:
        return json.loads(data, parse_constant=_not_json)
    except (ValueError, RecursionError):
        _not_json()


def _unzipped(data: bytes) -> bytes:
    try:
        with gzip.open(io.BytesIO(data)) as file:
            return file.read(MAX_BYTES + 1)
    except (OSError, EOFError, zlib.error):
        _not_json()


def _not_json(*_: object) -> NoReturn:
    raise OpfError("This is not a saved study, or it is damaged: it is not JSON.") from None
