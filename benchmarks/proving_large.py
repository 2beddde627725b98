"""`prove` on PGLib-OPF's typical cases of 500 to 3000 buses, two at a time on one core each."""

from functools import partial

from benchmarks.measuring import Row
from benchmarks.proving import beside_published, proven
from benchmarks.run import Run
from opfcore.io.catalog import catalog

_BUSES = range(500, 3001)


def measure(run: Run) -> list[Row]:
    jobs = (
        {"case": entry.name}
        for entry in sorted(catalog(), key=lambda entry: entry.buses)
        if entry.buses in _BUSES and entry.name.startswith("pglib") and "__" not in entry.name
    )
    work = partial(proven, seconds=600, workers=1, exactly=False)
    return beside_published(run.rows(work, jobs, at_once=2))
