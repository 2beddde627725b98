"""A scan's rows on disk. Only their places in the file are held in memory."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import astuple, fields
from typing import Any

from opfcore.algorithms.scan.rows import Wanted
from opfcore.algorithms.scan.scenarios import Scenarios
from opfcore.io.case import Case
from opfcore.io.demand import demand
from opfcore.io.output_files import FilePath
from opfcore.io.records import json_ready
from opfcore.results.scan import VERDICTS, ScanRow
from opfcore.storage.journal import LockedLines


def block_digest(case: Case, wanted: Wanted, block: Scenarios) -> str:
    """Digest all that the rows of a block depend on."""
    asked = repr((case.fingerprint, case.objective, astuple(wanted))).encode()
    parts = [asked, demand(case).tobytes(), *block.content()]
    return hashlib.sha256(b"".join(hashlib.sha256(p).digest() for p in parts)).hexdigest()[:16]


class ScanJournal(LockedLines):
    """A row is filed under the digest of its block, and its place in that block."""

    study = "scan"

    def __init__(self, path: FilePath) -> None:
        self._offsets: dict[str, dict[int, int]] = defaultdict(dict)
        super().__init__(path)

    def holds(self, block: str, count: int) -> bool:
        return all(place in self._offsets[block] for place in range(count))

    def add(self, case: Case, block: str, rows: Sequence[ScanRow]) -> None:
        """Add a block's rows, but not those that a killed scan had written already."""
        offsets = self._offsets[block]
        for place, row in enumerate(rows):
            if place not in offsets:
                filed = {"objective": case.objective, "block": block, "place": place}
                offsets[place] = self._append({"case": case.name, **json_ready(row), **filed})

    def rows(self, block: str, count: int) -> Iterator[ScanRow]:
        for place in range(count):
            self._file.seek(self._offsets[block][place])
            yield _scan_row(json.loads(self._file.readline()))

    def _take(self, row: Any, offset: int) -> None:
        _scan_row(row)
        self._offsets[row["block"]][row["place"]] = offset


def _scan_row(values: dict[str, Any]) -> ScanRow:
    known = {each.name: values[each.name] for each in fields(ScanRow) if each.repr}
    if known["verdict"] not in VERDICTS:
        raise ValueError(known["verdict"])
    known["binding"] = tuple(known["binding"])
    return ScanRow(**known)
