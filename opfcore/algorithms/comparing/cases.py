"""The models on several cases, beside the paper's Table I."""

from dataclasses import dataclass

from opfcore.io.paper import table1
from opfcore.results import Approximation, Bound
from opfcore.results.measures import percent_gap


@dataclass(frozen=True)
class Comparison:
    """One lower bound on one case."""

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
        """Our bound over the paper's, less 1."""
        ours, theirs = self.result.bound, self.paper_bound
        return None if ours is None or theirs is None else ours / theirs - 1

    @property
    def _printed(self) -> tuple[float | None, float | None]:
        if self.result.settings.get("cuts") or self.result.objective == "losses":  # not the paper's
            return None, None
        rows = (row for row in table1() if (row.case, row.cone) == (self.case, self.result.cone))
        return next(((row.bound, row.seconds) for row in rows), (None, None))

    def _gap(self, bound: float | None) -> float | None:
        return percent_gap(self.feasible_cost, bound)


@dataclass(frozen=True)
class Approximate:
    """One approximate model on one case. It has no gap, for it is no bound."""

    case: str
    result: Approximation
    feasible_cost: float | None = None

    @property
    def difference_percent(self) -> float | None:
        """The model's cost less the feasible one, in percent of the latter."""
        ours, feasible = self.result.cost, self.feasible_cost
        return None if ours is None or not feasible else 100 * (ours - feasible) / abs(feasible)
