"""The runs printed in the paper's Tables II and III."""

from dataclasses import dataclass
from functools import cache
from typing import cast

from opfcore.io.paper import printed_rows
from opfcore.models import ConeName


@dataclass(frozen=True)
class PaperRun:
    """The sequential method with one cone on one case, from a flat start.

    A gap is 100 (cost - reference) / cost. None stands for a figure the table does not print.
    """

    label: str
    """The paper's name for the case."""
    case: str | None
    """The catalog's name, where it holds the very same problem."""
    namesake: str | None
    """PGLib-OPF's successor, if `case` is None. The figures do not apply to that problem."""
    cone: ConeName
    mu: float
    alpha: float
    first_feasible_round: int
    """The paper's k_f."""
    first_gap_to_best: float | None
    """The paper's GFB%."""
    first_gap_to_sdp: float | None
    """The paper's GFS%."""
    last_round: int
    """The paper's k_p."""
    last_gap_to_best: float | None
    """The paper's GPB%."""
    last_gap_to_sdp: float | None
    """The paper's GPS%."""
    sdp_bound: float | None
    """c_s, in Table II."""
    first_cost: float | None
    """c_f, in Table III."""
    last_cost: float | None
    """c_p, in Table III."""
    best_known_cost: float | None
    """c_b, in Table III."""


@cache
def table2() -> tuple[PaperRun, ...]:
    """Return Table II: rounds until the cost improves by at most 0.01%."""
    return tuple(map(_run, printed_rows("paper_table2.csv")))


@cache
def table3() -> tuple[PaperRun, ...]:
    """Return Table III: twenty rounds on the 13659-bus cases."""
    return tuple(map(_run, printed_rows("paper_table3.csv")))


def _run(row: dict[str, str]) -> PaperRun:
    def printed(column: str) -> float | None:
        return float(row[column]) if row.get(column) else None

    return PaperRun(
        label=row["label"],
        case=row["case"] or None,
        namesake=row["namesake"] or None,
        cone=cast(ConeName, row["cone"]),
        mu=float(row["mu"]),
        alpha=float(row["alpha"]),
        first_feasible_round=int(row["k_f"]),
        first_gap_to_best=printed("GFB"),
        first_gap_to_sdp=printed("GFS"),
        last_round=int(row["k_p"]),
        last_gap_to_best=printed("GPB"),
        last_gap_to_sdp=printed("GPS"),
        sdp_bound=printed("c_s"),
        first_cost=printed("c_f"),
        last_cost=printed("c_p"),
        best_known_cost=printed("c_b"),
    )
