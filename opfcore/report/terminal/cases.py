"""What `cases` and `info` print."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from opfcore.io.catalog import CatalogEntry
from opfcore.report.terminal.blocks import Block, Facts, Table
from opfcore.report.terminal.numbers import money

if TYPE_CHECKING:  # listing the catalog loads no solver
    from opfcore.results import Info


def catalog_text(entries: Iterable[CatalogEntry]) -> Iterator[Block]:
    rows = [
        (e.name, e.buses, e.generators, e.branches, money(e.best_known_cost), e.source)
        for e in entries
    ]
    yield Table(("Name", "Buses", "Gens", "Branches", "Best known $/h", "Source"), rows)


def info_text(name: str, found: "Info") -> Iterator[Block]:
    best, fixed = found.best_known_cost, found.fixed_generation_mw
    yield Facts(
        [
            ("Case", name),
            ("Buses in service", found.buses),
            ("Generators in service", found.generators),
            ("Branches in service", found.branches),
            ("Islands", found.islands),
            ("Load", f"{found.load_mw:.8g} MW, {found.load_mvar:.8g} MVAr"),
            *([("Fixed generation", f"{fixed:.8g} MW")] if fixed else []),
            ("Capacity", f"{found.capacity_mw:.8g} MW"),
            ("Base", f"{found.base_mva:g} MVA"),
            ("Sums of r and x", f"{found.sum_r:.8g} p.u., {found.sum_x:.8g} p.u."),
            ("Best known cost", "none published" if best is None else f"{money(best)} $/h"),
        ]
    )
