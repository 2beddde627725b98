"""`opfcore study`."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import is_dataclass
from typing import Any

import click

import opfcore
from opfcore.cli import options
from opfcore.cli.output import notify, print_facts, print_json, print_table
from opfcore.io.records import json_ready
from opfcore.units import DOLLARS, units

_ONLY_COUNTED = ("cell", "edge", "survey", "layout", "lesson")
_HEADINGS = ("Kind", "Case", "Model", "mu", "alpha", "Status", "Tight", "Feasible", "Cost", "Bound")


@click.command()
@click.argument("file")
@options.as_json
def study(file: str, as_json: bool) -> None:
    """Show the settings and results of a study that the dashboard saved."""
    from opfcore.report.notes.saved import solvers_word

    found = opfcore.open_study(file)
    if as_json:
        print_json(_record(found))
        return
    counts = Counter(result.kind for result in found.results)
    print_facts(
        [
            ("Format", found.version),
            ("Case", found.case.name),
            ("Page", found.page),
            ("Settings", " ".join(map("=".join, found.settings.items())) or "the defaults"),
            ("Results", ", ".join(f"{kind}: {count}" for kind, count in counts.items()) or "none"),
        ]
    )
    listed = [result for result in found.results if result.kind not in _ONLY_COUNTED]
    if listed:
        unit = units(*(result.value for result in listed), found.case)
        title = "Costs are in $/h" if unit is DOLLARS else f"In MW, the costs are {unit.meaning}"
        print_table(_HEADINGS, [_row(result, found) for result in listed], title)
    notify([solvers_word()] * any(result.unchecked for result in listed))
    notify(found.skipped)


def _row(result: "opfcore.SavedResult", found: "opfcore.Study") -> list[str]:
    from opfcore.report.terminal.numbers import ABSENT, bound_money, money, number, yes_no

    value = getattr(result.value, "point", result.value)  # a trial holds its point

    def cell(name: str, spell: Any = str) -> str:
        field = getattr(value, name, None)
        return ABSENT if field is None else spell(field)

    # A threshold's cost is that of a verified point. A theory's "feasible" is about its start.
    is_solution = getattr(value, "feasible", result.kind == "threshold")
    mark = " (not checked)" * result.unchecked
    bound = cell("bound", lambda bound: bound_money(bound).split()[0])
    return [
        result.kind,
        str(result.request.get("case", found.case.name))[:30],
        cell("cone"),
        cell("mu", number),
        cell("alpha", number),
        cell("status") + (mark if bound == ABSENT else ""),
        cell("tight", yes_no),
        ABSENT if result.kind == "theory" else cell("feasible", yes_no),
        cell("cost", money) if is_solution else ABSENT,
        bound if bound == ABSENT else bound + mark,
    ]


def _record(found: "opfcore.Study") -> dict[str, Any]:
    return {
        "version": found.version,
        "page": found.page,
        "case": found.case.name,
        "settings": found.settings,
        "defaults": found.defaults,
        "attachments": list(found.attachments),
        "results": [
            {
                "kind": result.kind,
                "request": result.request,
                "unchecked": result.unchecked,
                "value": _shown(result.value),
            }
            for result in found.results
        ],
        "skipped": found.skipped,
    }


def _shown(value: Any) -> Any:
    """Convert a saved value to JSON's types, with its tables and without its arrays."""
    from opfcore.results.base import Result, tables_of

    if isinstance(value, Mapping):
        return {str(name): _shown(item) for name, item in value.items()}
    if isinstance(value, tuple | list):
        return [_shown(item) for item in value]
    if isinstance(value, complex):
        return [value.real, value.imag]
    if hasattr(value, "shape"):
        return None
    if isinstance(value, Result):
        return _shown(json_ready(value) | tables_of(value) | {"objective": value.objective})
    return _shown(json_ready(value)) if is_dataclass(value) else value
