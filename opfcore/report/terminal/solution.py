"""A solution in words and tables."""

from collections.abc import Iterator, Sequence

from opfcore.report.numbers import gap_text
from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import bound_money, cost_text, number, small, yes_no
from opfcore.report.terminal.points import points_text
from opfcore.results import Point, Solution
from opfcore.results.elements import Limit
from opfcore.results.flow import Flow
from opfcore.settings import CONE_LABELS
from opfcore.solvers.status import Status
from opfcore.units import units

_SHORT_TABLE = 12
_STOPPED = {
    "paper_rule": "stopped by the paper's rule",
    "rounds": "stopped at the limit on rounds",
    "time_limit": "stopped at the time limit",
}


def solution_text(name: str, found: Solution, tables: bool) -> Iterator[Block]:
    yield Facts([("Case", name), *_verdicts(found), *_costs(found), *_run(found)])
    if found.notes:
        yield Sentences(["", *found.notes])
    if found.rounds and (tables or 1 < len(found.rounds) <= _SHORT_TABLE):
        yield from points_text(found.rounds, "Rounds", rounds=True)
    caveat = "" if found.feasible else " (not a solution)"
    if found.buses and (tables or (found.feasible and len(found.generators) <= _SHORT_TABLE)):
        yield generators_table(found, f"Generators{caveat}")
    if found.binding and (tables or (found.feasible and len(found.binding) <= _SHORT_TABLE)):
        yield limits_table(
            found.binding, "Binding limits" if found.feasible else "Limits reached or passed"
        )
    if found.buses and tables:
        yield _buses(found, f"Buses{caveat}")
        yield branches_table(found, f"Branches{caveat}")
    elif found.feasible:
        yield Sentences(["", "--tables prints every table; --output writes them to a file."])


def _verdicts(found: Solution) -> list[tuple[str, str]]:
    facts = [("Verdict", found.verdict), ("Solver status", str(found.status))]
    if found.state is None:
        return facts
    refined = ", after refinement" if found.refined else ""
    violation = f"largest violation {small(found.max_violation)} p.u.{refined}"
    gap = "not from a round" if found.rank_gap is None else f"rank gap {small(found.rank_gap)}"
    return [
        *facts,
        ("Tight", f"{yes_no(found.tight)} ({gap})"),
        ("Feasible", f"{yes_no(found.feasible)} ({violation})"),
        *([("Left out", "; ".join(found.left_out))] if found.left_out else []),
    ]


def _costs(found: Solution) -> list[tuple[str, str]]:
    facts = []
    if found.feasible:
        facts.append((units().name, cost_text(found.cost)))
    elif found.cost is not None:
        facts.append(("Relaxed cost", f"{cost_text(found.cost)}: not a solution"))
    if found.bound_cone is not None:
        source = CONE_LABELS[found.bound_cone] + " with cuts" * found.bound_cuts
        if found.bound_status not in (None, Status.OPTIMAL):
            source += f", solver status {found.bound_status}"
        facts.append(("Lower bound", f"{bound_money(found.bound)} ({source})"))
    if found.gap_percent is not None:
        facts.append(("Proven gap", gap_text(found.gap_percent)))
    if found.best_known_cost is not None:
        facts.append(("Best known cost", cost_text(found.best_known_cost)))
    if found.feasible:
        facts.append(
            (
                "Branch losses" if found.objective == "losses" else "Losses",
                f"{number(found.losses_mw)} MW",
            )
        )
    return facts


def _run(found: Solution) -> list[tuple[str, str]]:
    chosen = " (automatic)" if found.automatic else ""
    relaxation = f"{CONE_LABELS[found.cone]}, mu {found.mu:.6g}, alpha {found.alpha:g}{chosen}"
    first = "" if found.k_f is None else f"; first feasible in round {found.k_f}"
    rounds = f"{len(found.rounds)}, {_STOPPED.get(found.stopped, found.stopped)}{first}"
    return [("Relaxation", relaxation), ("Rounds", rounds), ("Time", f"{found.seconds:.2f} s")]


def generators_table(found: Solution | Flow, title: str) -> Table:
    rows = [
        (row, unit.bus, number(unit.pg_mw, ".3f"), number(unit.qg_mvar, ".3f"))
        for row, unit in enumerate(found.generators, start=1)
        if unit.in_service
    ]
    return Table(("Generator", "Bus", "P MW", "Q MVAr"), rows, title)


def limits_table(limits: Sequence[Limit], title: str) -> Table:
    priced = any(limit.shadow_price is not None for limit in limits)
    rows = [
        (
            limit.element,
            f"{limit.side} {limit.kind.replace('_', ' ')}",
            number(limit.value, ".3f"),
            number(limit.limit, ".3f"),
            limit.unit,
            *([number(limit.shadow_price, ".4f")] if priced else []),
        )
        for limit in limits
    ]
    headings = ["Element", "Kind", "Value", "Limit", "Unit", *["Shadow price"] * priced]
    return Table(headings, rows, title)


def _buses(found: Solution, title: str) -> Table:
    rows = [
        (
            bus.id,
            number(bus.vm, ".5f"),
            *(number(x, ".3f") for x in (bus.va_deg, bus.price_per_mwh, bus.price_per_mvarh)),
            bus.name,
        )
        for bus in found.buses
        if bus.in_service
    ]
    name = "Name" if any(bus.name for bus in found.buses) else ""
    return Table(
        ("Bus", "V p.u.", "Angle deg", units().price, units().reactive_price, name), rows, title
    )


def branches_table(found: Solution | Flow, title: str) -> Table:
    rows = [
        (
            row,
            line.from_bus,
            line.to_bus,
            *(number(x, ".3f") for x in (line.pf_mw, line.qf_mvar, line.loss_mw)),
            number(line.loading_percent, ".1f"),
        )
        for row, line in enumerate(found.branches, start=1)
        if line.in_service
    ]
    return Table(("Branch", "From", "To", "P MW", "Q MVAr", "Loss MW", "Loading %"), rows, title)


def last_round(point: Point) -> str:
    if point.feasible:
        return f"last round feasible at {cost_text(point.cost)}"
    return f"last round not feasible, rank gap {small(point.rank_gap)}"
