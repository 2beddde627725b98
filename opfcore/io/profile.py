"""Factors on a case's demand, one set for each scenario."""

from dataclasses import dataclass, replace

import numpy as np

from opfcore.arrays import Floats, Ints
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.demand import scale_demand
from opfcore.io.edits import Edit, edits_text


@dataclass(frozen=True, eq=False)
class Profile:
    """The arrays have a row for each scenario, and a column for each of `bus_rows`."""

    labels: tuple[str, ...]
    active: Floats
    reactive: Floats
    bus_rows: Ints | None = None
    """Rows of the case's bus table. None if a single column scales all demand."""

    @classmethod
    def of_factors(cls, factors: Floats, labels: tuple[str, ...] | None = None) -> "Profile":
        column = factors.reshape(-1, 1)
        return cls(labels or tuple(f"load*{factor:.12g}" for factor in factors), column, column)

    @property
    def factors(self) -> Floats | None:
        """The one factor of each scenario, if it has only one."""
        return self.active[:, 0] if self.bus_rows is None else None

    def part(self, chosen: slice) -> "Profile":
        parts = {name: getattr(self, name)[chosen] for name in ("labels", "active", "reactive")}
        return replace(self, **parts)

    def case_at(self, case: Case, scenario: int) -> Case:
        """Return the case with one scenario's demand."""
        factors = np.ones((2, len(case.bus)))
        rows = slice(None) if self.bus_rows is None else self.bus_rows
        factors[0, rows], factors[1, rows] = self.active[scenario], self.reactive[scenario]
        return scale_demand(case, *factors)

    def edits_at(self, case: Case, scenario: int) -> str:
        """Return the edits that make the same case as `case_at`."""
        if self.bus_rows is None:
            return str(Edit("load", self.active[scenario, 0], scale=True))
        buses = case.bus[self.bus_rows, col.BUS_I].astype(int).tolist()
        edits = []
        for bus, p, q in zip(buses, self.active[scenario], self.reactive[scenario], strict=True):
            factors = {"load": p} if p == q else {"pd": p, "qd": q}
            edits += [Edit(name, x, bus, scale=True) for name, x in factors.items() if x != 1]
        return edits_text(edits)

    def content(self) -> list[bytes]:
        """Return all that tells these scenarios from others."""
        rows = b"" if self.bus_rows is None else self.bus_rows.astype(np.int64).tobytes()
        return [repr(self.labels).encode(), rows, self.active.tobytes(), self.reactive.tobytes()]
