"""An operating point's generators, buses, branches and limits as tables."""

from collections.abc import Iterator, Sequence
from typing import Any

from opfcore.report.terminal.blocks import Block, Sentences, Table
from opfcore.report.terminal.numbers import number
from opfcore.results.elements import Limit
from opfcore.units import units

MORE_TABLES = Sentences(["", "--tables prints every table; --output writes them to a file."])
_SHORT_TABLE = 14
_FORMATS = {"vm": ".5f", "loading_percent": ".1f", "bus": ".0f", "from_bus": ".0f", "to_bus": ".0f"}


def element_tables(found: Any, without: Sequence[str] = (), caveat: str = "") -> Iterator[Table]:
    """Yield the generators, the buses and the branches in service, `without` some fields."""
    prices = {"price_per_mwh": units().price, "price_per_mvarh": units().reactive_price}
    flows = {"pf_mw": "P MW", "qf_mvar": "Q MVAr", "loss_mw": "Loss MW"}
    flows["loading_percent"] = "Loading %"
    for table, first, columns in (
        ("generators", "Generator", {"bus": "Bus", "pg_mw": "P MW", "qg_mvar": "Q MVAr"}),
        ("buses", "Bus", {"vm": "V p.u.", "va_deg": "Angle deg", **prices}),
        ("branches", "Branch", {"from_bus": "From", "to_bus": "To", **flows}),
    ):
        fields = [field for field in columns if field not in without]
        headings, rows = [first, *(columns[field] for field in fields)], []
        for row, each in enumerate(getattr(found, table), start=1):
            if each.in_service:
                cells = [number(getattr(each, x), _FORMATS.get(x, ".3f")) for x in fields]
                rows.append([each.id, *cells, each.name] if table == "buses" else [row, *cells])
        if table == "buses":
            headings.append("Name" if any(bus.name for bus in found.buses) else "")
        yield Table(headings, rows, table.capitalize() + caveat)


def short_tables(tables: Sequence[Table], long_too: bool) -> Iterator[Block]:
    """Yield the tables that have a few rows, and say how to get any longer ones."""
    filled = [table for table in tables if table.rows]
    shown = [table for table in filled if long_too or len(table.rows) <= _SHORT_TABLE]
    yield from shown
    if len(shown) < len(filled):
        yield MORE_TABLES


def limits_table(limits: Sequence[Limit], title: str) -> Table:
    priced = any(limit.shadow_price is not None for limit in limits)
    rows = [
        (
            limit.element,
            f"{limit.side} {limit.kind.replace('_', ' ')}",
            number(limit.value, ".3f"),
            number(limit.limit, ".3f"),
            limit.unit,
            *([number(limit.shadow_price, ".4f")] if priced else []),
        )
        for limit in limits
    ]
    headings = ["Element", "Kind", "Value", "Limit", "Unit", *["Shadow price"] * priced]
    return Table(headings, rows, title)
