"""MATPOWER's tables, as the records of a RAW file fill them."""

from dataclasses import dataclass

from opfcore.io.grid import Grid
from opfcore.io.psse.records import Record


@dataclass(kw_only=True)
class RawGrid(Grid):
    revision: int

    def bus(self, record: Record, index: int) -> list[float]:
        """Return the row of the bus that a field names. A minus sign only marks the metered end."""
        number = abs(record.number(index, "the bus number"))
        if number not in self.by_number:
            raise record.fault(f"bus {number:.15g} is not in the bus data")
        return self.by_number[number]


def ratings_of(record: Record, first: int) -> list[float]:
    return [record.number(first + k, f"rating {k + 1}", 0) for k in range(3)]
