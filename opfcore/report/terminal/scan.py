"""What `scan` prints."""

from collections.abc import Iterator

from opfcore.report.numbers import rounded_bound
from opfcore.report.scan import counted, findings
from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import ABSENT, gap, money, number
from opfcore.results.scan import Scan, ScanRow
from opfcore.settings import CONE_LABELS
from opfcore.units import units

_SHORT_TABLE = 100


def scan_text(name: str, found: Scan, tables: bool) -> Iterator[Block]:
    facts = [("Case", name), ("Scenarios", counted(found.rows))]
    if found.resumed:
        facts.append(("From the journal", str(found.resumed)))
    if found.left_out:
        facts.append(("Left out", "; ".join(found.left_out)))
    yield Facts([*facts, ("Time", f"{found.seconds:.2f} s")])
    yield Sentences(["", *findings(found.rows)])
    is_long = len(found.rows) > _SHORT_TABLE and not tables
    shown = [row for row in found.rows if not is_long or row.verdict != "feasible"]
    if shown and (tables or len(shown) <= _SHORT_TABLE):
        yield _table(found, shown, "Scenarios without a feasible point" if is_long else "Scenarios")
    if is_long:
        yield Sentences(["", "--tables prints every row; --output writes them to a file."])


def _table(found: Scan, rows: list[ScanRow], title: str) -> Table:
    gaps = CONE_LABELS if found.settings["cone_gaps"] else {}
    thresholds = CONE_LABELS if found.settings["thresholds"] else {}
    headings = ["Scenario", "Verdict", "Load MW", units().title, "Bound", "Gap", "Lowest V"]
    headings += [f"{label} gap" for label in gaps.values()]
    headings += [f"{label} mu" for label in thresholds.values()]
    cells = [
        [
            row.scenario,
            row.verdict + (f", {row.cut_off_mw:g} MW" if row.verdict == "islanded" else ""),
            number(row.load_mw),
            money(row.cost),
            money(None if row.bound is None else rounded_bound(row.bound, digits=6)),
            gap(row.gap_percent),
            number(row.lowest_voltage, ".4f"),
            *(gap((row.cone_gaps or {}).get(cone)) for cone in gaps),
            *(number((row.thresholds or {}).get(cone), ".4g") for cone in thresholds),
            ABSENT if row.cost is None else len(row.binding),
        ]
        for row in rows
    ]
    return Table([*headings, "Binding limits"], cells, title)
