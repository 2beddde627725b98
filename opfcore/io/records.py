"""Results as strict JSON, and tables as CSV that a spreadsheet will not execute."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, is_dataclass
from enum import Enum
from typing import Any

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")  # noqa: RUF001


def json_ready(value: Any) -> Any:
    """Return `value` in JSON's types. A number that is not finite becomes None.

    Of a dataclass, only the fields that its repr shows: the others are arrays for plotting.
    """
    if isinstance(value, Enum):
        return value.value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if is_dataclass(value):
        return {f.name: json_ready(getattr(value, f.name)) for f in fields(value) if f.repr}
    if isinstance(value, Mapping):
        return {key: json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    return json_ready(value.tolist()) if hasattr(value, "tolist") else value


def json_text(value: Any, *, indent: int | None = 2) -> str:
    return json.dumps(json_ready(value), indent=indent, allow_nan=False) + "\n"


def spreadsheet_safe(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would take for a formula."""
    if isinstance(cell, str) and (
        cell.lstrip().startswith(_FORMULA_STARTS) or cell.startswith(("\t", "\r", "\n"))
    ):
        return f"'{cell}"
    return cell


def csv_bytes(rows: Iterable[Any], columns: Sequence[str] | None = None) -> bytes:
    """Write dictionaries or dataclasses, one to a row; of a DataFrame, `to_dict("records")`.

    UTF-8 with a byte order mark, without which Excel garbles names.
    """
    records = [json_ready(row) for row in rows]
    if columns is None:
        columns = list(dict.fromkeys(key for record in records for key in record))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(spreadsheet_safe, columns))
    writer.writerows([spreadsheet_safe(record.get(key)) for key in columns] for record in records)
    return text.getvalue().encode("utf-8-sig", errors="replace")
