"""Building the penalized conic program from a loaded case, without solving it. Growth is linear
where the figures per bus stay level; SDP also grows with the fill of its chordal extension.
"""

import tracemalloc
from collections.abc import Sequence

from benchmarks.measuring import Row, isolated, timed
from opfcore.formulation.opf import formulate
from opfcore.formulation.penalty import flat_start, penalized
from opfcore.io.case import Case
from opfcore.io.load import load_case
from opfcore.network.build import network_of
from opfcore.relaxation.conic import ConicRelaxation
from opfcore.settings import CONES, Settings

CASES = ("case1354pegase", "case2869pegase", "case9241pegase", "case13659pegase")


def measure(cases: Sequence[str] = CASES, cones: Sequence[str] = CONES) -> list[Row]:
    rows = []
    for cone in cones:
        for case in map(load_case, cases):
            # Tracing slows allocation down, so time and memory come from separate runs.
            built, traced = isolated(_timed_build, case, cone), isolated(_traced_build, case, cone)
            buses = len(case.bus)
            rows.append(
                {
                    "cone": cone,
                    "buses": buses,
                    "seconds": built["seconds"],
                    "allocated_MB": round(traced["bytes"] / 1e6),
                    "ms_per_bus": 1e3 * built["seconds"] / buses,
                    "kB_per_bus": traced["bytes"] / 1e3 / buses,
                    "nonzeros_per_bus": built["nonzeros"] / buses,
                    "peak_MB": built["peak_MB"],
                }
            )
    return rows


def _build(case: Case, cone: str) -> int:
    network = network_of(case)
    formulation = formulate(network)
    objective = penalized(formulation, Settings(), 100.0, flat_start(network))
    program, _ = ConicRelaxation(formulation, cone, penalized=True).program(objective)
    return int(program.matrix.nnz)


def _timed_build(case: Case, cone: str) -> Row:
    _build(load_case("case9"), cone)  # loads whatever is imported on first use
    nonzeros, seconds = timed(_build, case, cone)
    return {"nonzeros": nonzeros, "seconds": seconds}


def _traced_build(case: Case, cone: str) -> Row:
    _build(load_case("case9"), cone)
    tracemalloc.start()
    _build(case, cone)
    return {"bytes": tracemalloc.get_traced_memory()[1]}
