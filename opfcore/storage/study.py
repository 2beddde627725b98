"""A saved study: a case, the settings and the results, as one versioned JSON file."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from opfcore.errors import OpfError
from opfcore.io.case import Case
from opfcore.storage.values import decode, encode

FORMAT = "opfcore-study"
VERSION = 1


@dataclass(frozen=True)
class SavedResult:
    function: str
    """The name of the function that gave it."""
    value: Any


@dataclass(frozen=True)
class Study:
    page: str
    settings: Mapping[str, str]
    """The parameters of the dashboard's URL, the what-if edits among them."""
    case: Case
    """Before the edits."""
    results: Mapping[str, SavedResult]
    """By a digest of the call that gave each."""


def study_json(study: Study) -> str:
    content = {
        "page": study.page,
        "settings": dict(study.settings),
        "case": encode(study.case),
        "results": {
            key: {"function": result.function, "value": encode(result.value)}
            for key, result in study.results.items()
        },
    }
    head = {"format": FORMAT, "version": VERSION, "sha256": _checksum(content)}
    return json.dumps(head | content, allow_nan=False, separators=(",", ":"))


def read_study(data: bytes | str) -> Study:
    """Raises OpfError for a file that is not a study, is damaged, or is from a newer opfcore."""
    try:
        file = json.loads(data)
    except (ValueError, RecursionError):
        raise OpfError("This is not a saved study, or it is damaged: it is not JSON.") from None
    if not isinstance(file, dict) or file.get("format") != FORMAT:
        raise OpfError("This is not a saved study.")
    version = file.get("version")
    if isinstance(version, int) and version > VERSION:
        raise OpfError(
            f"This study was saved by a newer opfcore (format {version}; this one reads up to "
            f"{VERSION}). Upgrade opfcore to open it."
        )
    try:
        return _study(file)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        cause = error if type(error) is ValueError else "a part is missing or malformed"
        raise OpfError(f"This study is damaged: {cause}.") from None


def _study(file: dict[str, Any]) -> Study:
    content = {part: file[part] for part in ("page", "settings", "case", "results")}
    if file["version"] != VERSION or file["sha256"] != _checksum(content):
        raise ValueError("its content has changed since it was saved")
    case, settings = decode(file["case"]), file["settings"]
    if not isinstance(case, Case) or not case.fingerprint:
        raise ValueError("it holds no case")
    results = {
        key: SavedResult(str(result["function"]), decode(result["value"]))
        for key, result in file["results"].items()
    }
    return Study(str(file["page"]), {k: str(v) for k, v in settings.items()}, case, results)


def _checksum(content: Mapping[str, Any]) -> str:
    """Of the content, not of its layout: a file that was only reformatted still opens."""
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()
