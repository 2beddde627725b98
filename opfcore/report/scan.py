"""A scan's rows in a few words, for the terminal and the page."""

from collections import Counter
from collections.abc import Sequence

from opfcore.report.numbers import gap_text, listed, money, rounded_gap
from opfcore.results.scan import VERDICTS, ScanRow
from opfcore.units import units


def counted(rows: Sequence[ScanRow]) -> str:
    """Count the verdicts, as in "54 feasible, 25 infeasible and 1 islanded"."""
    counts = Counter(row.verdict for row in rows)
    parts = [f"{counts[verdict]:,} {verdict}" for verdict in VERDICTS if counts[verdict]]
    return listed(parts) if parts else "none"


def findings(rows: Sequence[ScanRow]) -> list[str]:
    """Name the dearest feasible scenario, and the widest gap."""
    costs = {row.cost: row.scenario for row in rows if row.cost is not None}
    gaps = [row.gap_percent for row in rows if row.cost is not None]
    if not costs:
        return []
    lines = [f"Highest {units().name.lower()}: {money(max(costs))}, for {costs[max(costs)]}."]
    if known := [gap for gap in gaps if gap is not None]:
        of_bounded = "" if len(known) == len(gaps) else " of the rows that have a bound"
        lines.append(f"Widest proven gap{of_bounded}: {gap_text(max(known))}.")
    return lines


def row_words(row: ScanRow) -> str:
    """Say a row in one line, as in "load*1.2: feasible at 7,003 $/h"."""
    if row.cost is not None:
        return f"{row.scenario}: feasible at {money(row.cost)}"
    cut_off = f", with {row.cut_off_mw:,.6g} MW cut off" if row.verdict == "islanded" else ""
    return f"{row.scenario}: {row.verdict}{cut_off}"


def table_row(row: ScanRow) -> dict[str, object]:
    return {
        "Scenario": row.scenario,
        "Verdict": row.verdict,
        "Load (MW)": row.load_mw,
        "Cut off (MW)": row.cut_off_mw,
        f"{units().name} ({units().cost})": row.cost,
        "Proven gap (%)": None if row.gap_percent is None else rounded_gap(row.gap_percent),
        "Lowest voltage (p.u.)": row.lowest_voltage,
        "Binding limits, or why there is no point": "; ".join(row.binding) or row.message,
    }
