"""A study as one JSON file, and back from a file of any released format."""

import hashlib
import json
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from opfcore.algorithms.provenance import numbered
from opfcore.errors import OpfError
from opfcore.io.output_files import FilePath
from opfcore.network.build import network_of
from opfcore.network.model import Network
from opfcore.results import Bound, Point, Solution
from opfcore.storage.saved import sizes
from opfcore.storage.saved.fields import conforms
from opfcore.storage.saved.format1.migration import to_format_2
from opfcore.storage.saved.format2 import to_format_3
from opfcore.storage.saved.study import VERSION, SavedResult, Study
from opfcore.storage.saved.values import MAX_NESTING, Decoder, UnknownError, encode
from opfcore.storage.sealed_file import MB, DamagedError, SealedFile

MIGRATIONS: dict[int, Callable[[dict[str, Any]], dict[str, Any]]] = {1: to_format_2, 2: to_format_3}
"""For each older format, from the JSON of its content to that of the next format."""

MAX_SETTING_LETTERS = 100_000
_MALFORMED = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError)


def checksum(file: Mapping[str, Any]) -> str:
    content = {part: value for part, value in file.items() if part not in ("format", "version")}
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()


# The dashboard takes uploads of 200 MB. A solution for 82,000 buses has about 2,200,000 items.
STUDY_FILE = SealedFile("study", VERSION, checksum, max_bytes=200 * MB, max_items=4_000_000)


def study_json(study: Study) -> str:
    """Write a study as JSON. A result that could not be read back is named in `skipped`."""
    results, skipped, decoder = [], list(study.skipped), Decoder()
    for result in study.results:
        try:
            entry: dict[str, Any] = {"kind": result.kind, "request": dict(result.request)}
            entry |= {"unchecked": result.unchecked, "value": encode(result.value)}
            _result(entry, decoder)
            results.append(entry)
        except (TypeError, ValueError) as error:
            skipped.append(f"A result of the kind {result.kind} was not saved: {error}")
    content = {
        "page": study.page,
        "settings": dict(study.settings),
        "defaults": {page: dict(values) for page, values in study.defaults.items()},
        "case": encode(study.case),
        "attachments": {name: encode(value) for name, value in study.attachments.items()},
        "results": results,
        "skipped": skipped,
    }
    return STUDY_FILE.text(content)


def read_study(source: bytes | FilePath) -> Study:
    """Read a study. Raise OpfError if the file is none, is damaged, or is of a newer format."""
    try:
        file = STUDY_FILE.read(source)
        return _without_misfits(_study(_current_content(file), file["version"]))
    except DamagedError as error:
        what = "is not a saved study, or it" if error.code == "unreadable" else "study"
        raise OpfError(f"This {what} is damaged: {error}.") from None
    except _MALFORMED:
        raise OpfError("This study is damaged: a part is missing or malformed.") from None


def _current_content(file: dict[str, Any]) -> dict[str, Any]:
    _require_texts(file["settings"])
    for older in range(file["version"], VERSION):
        file = MIGRATIONS[older](file)
    return file


def _require_texts(settings: Any) -> None:
    if not conforms(settings, dict[str, str]):
        raise DamagedError("its settings are not text")
    if sum(map(len, (*settings, *settings.values()))) > MAX_SETTING_LETTERS:
        raise DamagedError(f"its settings have more than {MAX_SETTING_LETTERS:,} letters")


def _study(content: dict[str, Any], version: int) -> Study:
    decoder = Decoder()
    page, skipped = content["page"], list(decoder.decode(content["skipped"]))
    if not all(isinstance(text, str) for text in (page, *skipped)):
        raise DamagedError("its page or its list of skipped results is not text")
    for defaults in content["defaults"].values():
        _require_texts(defaults)
    case = decoder.decode(content["case"])
    sizes.require_whole_case(case)
    results = []
    for entry in content["results"]:
        try:
            results.append(_result(entry, decoder))
        except UnknownError as error:
            skipped.append(f"A result of the kind {entry['kind']:.40} was not read: {error}.")
    return Study(
        page=page,
        settings=content["settings"],
        case=case,
        results=tuple(results),
        defaults=content["defaults"],
        attachments={name: decoder.decode(data) for name, data in content["attachments"].items()},
        skipped=tuple(skipped),
        version=version,
    )


def _result(entry: dict[str, Any], decoder: Decoder) -> SavedResult:
    kind, request, unchecked = entry["kind"], entry["request"], entry["unchecked"]
    if not conforms((kind, request, unchecked), tuple[str, dict[str, Any], bool]):
        raise DamagedError("a result has no kind or no request")
    _require_plain(request, decoder)
    value = decoder.decode(entry["value"])
    sizes.require_whole_result(value)
    return SavedResult(kind, request, value, unchecked)


def _require_plain(value: Any, decoder: Decoder, depth: int = 0) -> None:
    """Hold a request's numbers and nesting to the same limits as those of a result."""
    if isinstance(value, dict | list) and depth <= MAX_NESTING:
        for item in value.values() if isinstance(value, dict) else value:
            _require_plain(item, decoder, depth + 1)
    else:
        decoder.decode(value, depth)


def _without_misfits(study: Study) -> Study:
    """Skip each result whose arrays have other sizes than the network, as a page would fail."""
    try:
        case = study.edited_case
        network = network_of(case)
    except OpfError:  # no page will draw this case, and its results can still be listed
        return study
    results, skipped = [], list(study.skipped)
    for result in study.results:
        if "case" in result.request:
            results.append(result)
        elif sizes.fits(result.value, case, network):
            results.append(_with_bus_numbers(result, network))
        else:
            skipped.append(f"A result of the kind {result.kind:.40} does not fit the case.")
    return replace(study, results=tuple(results), skipped=tuple(skipped))


def _with_bus_numbers(result: SavedResult, network: Network) -> SavedResult:
    """Add the bus numbers to a result of format 1, which did not save them."""
    value: Any = result.value
    if isinstance(value, Bound | Point | Solution) and value.bus_ids is None:
        return replace(result, value=numbered(result.value, network))
    return result


def open_study(path: str | os.PathLike[str]) -> Study:
    """Read a file that the dashboard's Save study button wrote. Nothing is solved.

    Parameters
    ----------
    path : str or path
        A study of any released format. It may be gzipped.

    Returns
    -------
    Study
        Its case, its settings and its results, each with the request that it answers.

    Raises
    ------
    OpfError
        If the file is no study, is damaged or too large, or is from a newer opfcore.

    Examples
    --------
    >>> import opfcore
    >>> from opfcore.paths import ASSETS
    >>> study = opfcore.open_study(ASSETS / "example.study.json")
    >>> {result.request["cone"]: round(result.value.bound) for result in study.results}
    {'sdp': 5297, 'socp': 5297, 'parabolic': 5216}
    """
    return read_study(path)
