"""What a case holds, in figures and words."""

import math

from opfcore.io.case import Case
from opfcore.report.facts import Fact
from opfcore.report.numbers import listed, money
from opfcore.results import Info


def size_facts(case: Case, summary: Info) -> list[Fact]:
    return [
        Fact("Buses", _of(summary.buses, len(case.bus)), "In service."),
        Fact("Generators", _of(summary.generators, len(case.gen)), "In service."),
        Fact("Branches", _of(summary.branches, len(case.branch)), "Lines and transformers."),
        Fact("Islands", f"{summary.islands:,}", "Parts that no branch joins."),
    ]


def power_facts(summary: Info) -> list[Fact]:
    cost = summary.best_known_cost
    capacity = "unlimited" if math.isinf(summary.capacity_mw) else f"{summary.capacity_mw:,.6g} MW"
    fixed = Fact("Fixed generation", f"{summary.fixed_generation_mw:,.6g} MW", "Not dispatched.")
    best = Fact("Best known cost", "unknown" if cost is None else money(cost), "If published.")
    return [
        Fact("Load", f"{summary.load_mw:,.6g} MW", f"And {summary.load_mvar:,.6g} MVAr."),
        *([fixed] if summary.fixed_generation_mw else []),
        Fact("Capacity", capacity, "Of the generators in service."),
        *([] if summary.fixed_generation_mw and cost is None else [best]),  # three fill a row
    ]


def _of(in_service: int, rows: int) -> str:
    return f"{rows:,}" if in_service == rows else f"{in_service:,} of {rows:,}"


def out_of_service(case: Case, summary: Info) -> str:
    counts = (
        (len(case.bus) - summary.buses, "bus", "buses"),
        (len(case.gen) - summary.generators, "generator", "generators"),
        (len(case.branch) - summary.branches, "branch", "branches"),
    )
    return listed([f"{n:,} {one if n == 1 else many}" for n, one, many in counts if n])
