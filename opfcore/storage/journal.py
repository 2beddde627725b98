"""A batch's results on disk: one JSON object to a line, appended as each point finishes."""

import json
from contextlib import suppress
from dataclasses import fields
from pathlib import Path
from typing import Any, TypeAlias

from opfcore.errors import OpfError, SettingsError
from opfcore.io.output_files import FilePath, writing
from opfcore.io.records import json_text, plain
from opfcore.results import BatchPoint
from opfcore.solvers.status import Status

Key: TypeAlias = tuple[str, str, float]
"""The digest of a problem, a cone and a mu."""

_LINE_START = b'{"case": '
_FIRST_FIELDS = {"cost", "rank_gap", "tight", "feasible", "max_violation", "refined", "message"}
"""Every release has written these, so a line without them is no result."""


def batch_point(values: dict[str, Any]) -> BatchPoint:
    """A field that is newer than the journal takes its default."""
    missing = _FIRST_FIELDS.difference(values)
    if missing:
        raise KeyError(missing)
    shown = (each.name for each in fields(BatchPoint) if each.repr)
    known = {name: values[name] for name in shown if name in values}
    known["status"] = Status(known["status"])
    return BatchPoint(**known)


class Journal:
    """Opening one checks that it can be written, and drops a line that a kill cut short."""

    def __init__(self, path: FilePath) -> None:
        if Path(path).suffix.lower() != ".jsonl":
            raise SettingsError(f"A batch writes JSON Lines: '{path}' must end in .jsonl.")
        self.path = path
        self.points: dict[Key, BatchPoint] = {}
        with writing(path) as target, target.open("a+b") as file:
            file.seek(0)
            for number, line in enumerate(file, start=1):
                if self._read(line):
                    if not line.endswith(b"\n"):
                        file.write(b"\n")
                elif _cut_short(line):
                    file.truncate(file.tell() - len(line))
                elif line.strip():
                    raise OpfError(
                        f"Line {number} of '{path}' is not a result of a batch. The file was left "
                        "as it is: remove that line, or choose another output."
                    )

    def add(self, problem: str, point: BatchPoint, settings: dict[str, Any]) -> None:
        row = {"case": point.case, **plain(point), "settings": settings, "problem": problem}
        with writing(self.path) as target, target.open("ab") as file:
            file.write(json_text(row, indent=None).encode())
        self.points[problem, point.cone, point.mu] = point

    def _read(self, line: bytes) -> bool:
        try:
            row = json.loads(line)
            self.points[row["problem"], row["cone"], row["mu"]] = batch_point(row)
        except (ValueError, TypeError, KeyError, RecursionError):
            return False
        return True


def _cut_short(line: bytes) -> bool:
    written = line.rstrip(b"\0")  # after a power cut, a file may end in zeros
    with suppress(ValueError, RecursionError):
        json.loads(written)
        return False
    return not line.endswith(b"\n") and _LINE_START.startswith(written[: len(_LINE_START)])
