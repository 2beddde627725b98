"""The bounds printed in the paper's Table I, for comparison with our own.

Zohrizadeh, Kheirandishfard, Quarm and Madani (2018), Penalized Parabolic Relaxation for Optimal
Power Flow Problem.
"""

import csv
from dataclasses import dataclass
from functools import cache
from typing import cast

from opfcore.models import ConeName
from opfcore.paths import CASES


@dataclass(frozen=True)
class PaperBound:
    """One cone on one case of Table I."""

    case: str
    cone: ConeName
    bound: float
    seconds: float
    """The paper's time, with MOSEK 8.0 on a 12-core machine at 3.0 GHz."""


@cache
def table1() -> tuple[PaperBound, ...]:
    """Return Table I: lower bounds without a penalty."""
    return tuple(
        PaperBound(
            row["case"], cast(ConeName, row["cone"]), float(row["bound"]), float(row["seconds"])
        )
        for row in printed_rows("paper_table1.csv")
    )


def printed_rows(file: str) -> list[dict[str, str]]:
    with (CASES / file).open(encoding="utf-8", newline="") as table:
        return list(csv.DictReader(table))
