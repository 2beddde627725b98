"""A scan's rows in a few words, for the terminal and the page."""

from collections import Counter
from collections.abc import Sequence

from opfcore.report.numbers import gap_text, listed, money
from opfcore.results.scan import VERDICTS, ScanRow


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
    lines = [f"The highest is {money(max(costs))}, at {costs[max(costs)]}."]
    if known := [gap for gap in gaps if gap is not None]:
        of_bounded = "" if len(known) == len(gaps) else " of the rows that have a bound"
        lines.append(f"The widest proven gap{of_bounded} is {gap_text(max(known))}.")
    return lines
