"""A result as JSON, as CSV or as a solved MATPOWER file: in memory, or at a path."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from opfcore.algorithms.provenance import require_result_of
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.io.output_files import FilePath, require_writable, write_atomically
from opfcore.io.records import csv_bytes, json_text, plain
from opfcore.io.write import case_text
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint
from opfcore.results import Solution, Sweep, Tuning
from opfcore.results.base import table_names
from opfcore.results.elements import Limit
from opfcore.storage.exports.solved_case import solved_case
from opfcore.storage.exports.tuning import tuning_tables

FORMATS = {Solution: ("json", "csv", "m"), Sweep: ("json", "csv")}


def record(case: Case, result: object) -> dict[str, Any]:
    """What `--json` prints for any result: the case, the result's fields, and what made them."""
    return {
        "case": case.name,
        **fields_and_tables(result),
        **_with_labels(case, result),
        "left_out": list(network_of(case).left_out),
        "notices": list(network_of(case).notices),
        "edits": list(case.edits),
        "settings": settings_record(result),
    }


def fields_and_tables(result: object) -> dict[str, Any]:
    """Return the fields that a result's repr shows, and its tables, in JSON's types."""
    tables = {name: getattr(result, name) for name in table_names(type(result))}
    if isinstance(result, Tuning):
        tables = tuning_tables(result)
    return {**plain(result), **plain(tables)}


def _with_labels(case: Case, result: object) -> dict[str, list[dict[str, Any]]]:
    """A solution's rows, with the `name` and the `source` that the case gives each."""
    tables = {}
    for name, table in (("buses", "bus"), ("generators", "gen"), ("branches", "branch")):
        if name not in table_names(type(result)):
            continue
        tables[name] = rows = plain(getattr(result, name))
        for label in ("name", "source"):
            for row, text in zip(rows, case.labels.get(f"{table}_{label}", ()), strict=False):
                row[label] = text
    return tables


def settings_record(result: object) -> dict[str, Any]:
    """Return a result's settings for JSON. A start that was given as a point is called "given"."""
    settings = getattr(result, "settings", {})
    return {
        name: "given" if isinstance(value, OperatingPoint) else plain(value)
        for name, value in settings.items()
    }


def export_bytes(case: Case, result: Solution | Sweep, kind: str, name: str | None = None) -> bytes:
    """The content of a `json`, `csv` or `m` file. MATLAB wants `name` to be the file's stem."""
    if type(result) not in FORMATS:
        raise SettingsError(f"Only results of solve and sweep export, not {type(result).__name__}.")
    _require_format(kind, FORMATS[type(result)])
    for each in result.points if isinstance(result, Sweep) else [result]:
        require_result_of(network_of(case), each)
    if kind == "json":
        return json_text(record(case, result)).encode()
    if isinstance(result, Sweep):
        more = _left_out_cell(case) | case_cells(case)
        return csv_bytes(plain(point) | more for point in result.points)
    if kind == "csv":
        return csv_bytes(row | case_cells(case) for row in _solution_rows(case, result))
    solved = replace(solved_case(case, result), name=name or f"{case.name}_solved")
    return case_text(solved).encode(errors="replace")


def require_export_path(path: FilePath, formats: Sequence[str]) -> None:
    """Refuse now, before solving, a path that `export` would refuse."""
    _require_format(_format_of(path), formats)
    require_writable(path)


def export(case: CaseSource, result: Solution | Sweep, path: FilePath) -> None:
    """Write a result to a file, whole or not at all.

    Parameters
    ----------
    case : str, path, Case or dict
        The case that the result is of.
    result : Solution or Sweep
        What `solve` or `sweep` returned.
    path : str or path
        Its ending chooses the format: `.json`, `.csv`, or for a feasible solution `.m`, a solved
        MATPOWER file.

    Returns
    -------
    None

    Examples
    --------
    >>> import opfcore
    >>> opfcore.export("case9", opfcore.solve("case9"), "solved.m")
    >>> opfcore.info("solved.m").buses
    9
    """
    write_atomically(path, export_bytes(load_case(case), result, _format_of(path), Path(path).stem))


def _format_of(path: FilePath) -> str:
    return Path(path).suffix.lower().removeprefix(".")


def _require_format(kind: str, formats: Sequence[str]) -> None:
    if kind not in formats:
        endings = ", ".join(f".{each}" for each in formats)
        raise SettingsError(f"The output's name must end in one of {endings}.")


def case_cells(case: Case) -> dict[str, str]:
    """What each row of a CSV file says about its case."""
    return {"case": case.name, "edits": ",".join(case.edits)}


def _left_out_cell(case: Case) -> dict[str, str]:
    left_out = network_of(case).left_out
    return {"left_out": "; ".join(left_out)} if left_out else {}


def _limit_row(limit: Limit) -> dict[str, Any]:
    """In this file `element` says what a row is, so the limit's element goes under `name`."""
    row: dict[str, Any] = plain(limit)
    del row["index"]
    row["name"] = row.pop("element")
    return row


def _solution_rows(case: Case, solution: Solution) -> list[dict[str, Any]]:
    """One rectangle: `element` says what a row is, and every row says whether it is feasible."""
    summary = ("status", "tight", "cost", "bound", "gap_percent", "rank_gap", "max_violation")
    labelled = _with_labels(case, solution)
    tables: dict[str, Any] = {
        "summary": [{key: getattr(solution, key) for key in summary} | _left_out_cell(case)],
        "bus": labelled["buses"],
        "generator": labelled["generators"],
        "branch": labelled["branches"],
        "limit": [_limit_row(limit) for limit in solution.binding],
    }
    return [
        {"element": element, "row": number, "feasible": solution.feasible, **plain(row)}
        for element, rows in tables.items()
        for number, row in enumerate(rows, start=1)
    ]
