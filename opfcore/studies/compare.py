"""The cones' bounds on several cases, beside the paper's Table I."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from opfcore.algorithms.sequential import percent_gap
from opfcore.io.paper import table1
from opfcore.report.numbers import gap_text, listed
from opfcore.results import Bound
from opfcore.settings import CONE_LABELS, CONES


@dataclass(frozen=True)
class Comparison:
    """One cone on one case."""

    case: str
    """The catalog's name, or any other label for a case that is not the catalog's."""
    result: Bound
    feasible_cost: float | None = None
    """What the gap is measured against: the best known cost, or that of a verified point."""

    @property
    def gap_percent(self) -> float | None:
        return self._gap(self.result.bound)

    @property
    def paper_bound(self) -> float | None:
        return self._printed[0]

    @property
    def paper_seconds(self) -> float | None:
        return self._printed[1]

    @property
    def paper_gap_percent(self) -> float | None:
        return self._gap(self.paper_bound)

    @property
    def difference_from_paper(self) -> float | None:
        """Relative."""
        ours, theirs = self.result.bound, self.paper_bound
        return None if ours is None or theirs is None else ours / theirs - 1

    @property
    def _printed(self) -> tuple[float | None, float | None]:
        rows = (row for row in table1() if (row.case, row.cone) == (self.case, self.result.cone))
        return next(((row.bound, row.seconds) for row in rows), (None, None))

    def _gap(self, bound: float | None) -> float | None:
        return percent_gap(self.feasible_cost, bound)


def comparison_sentence(rows: Sequence[Comparison]) -> str:
    parts = []
    for cone in CONES:
        own = [row for row in rows if row.result.cone == cone and row.gap_percent is not None]
        if own:
            gap = median(row.gap_percent or 0.0 for row in own)
            seconds = median(row.result.seconds for row in own)
            shown = "under 0.01%" if gap < 0.01 else gap_text(gap, 2)
            parts.append(f"{shown} for {CONE_LABELS[cone]} (in {seconds:.2g} s)")
    typical = "median " * (len({row.case for row in rows}) > 1)
    text = f"The {typical}gap to a feasible cost is {listed(parts)}" if parts else "No gap is known"
    differences = [abs(d) for row in rows if (d := row.difference_from_paper) is not None]
    if differences:
        text += f"; the {len(differences)} bounds that the paper lists differ from its values by "
        text += f"at most {max(100 * max(differences), 1e-4):.4f}%"
    if missing := sum(row.result.bound is None for row in rows):
        text += f"; {missing} of {len(rows)} solves gave no bound"
    return text + "."
