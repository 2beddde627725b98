"""What `solve` and `flow` print."""

from collections.abc import Iterator

from opfcore.report.numbers import gap_text
from opfcore.report.terminal.blocks import Block, Facts, Sentences
from opfcore.report.terminal.numbers import bound_money, cost_text, number, small, yes_no
from opfcore.report.terminal.points import points_text
from opfcore.report.terminal.tables import MORE_TABLES, element_tables, limits_table, short_tables
from opfcore.results import Point, Solution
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
    generators, *others = element_tables(found, caveat=" (not a solution)" * (not found.feasible))
    if found.buses and (tables or (found.feasible and len(found.generators) <= _SHORT_TABLE)):
        yield generators
    if found.binding and (tables or (found.feasible and len(found.binding) <= _SHORT_TABLE)):
        yield limits_table(
            found.binding, "Binding limits" if found.feasible else "Limits reached or passed"
        )
    if found.buses and tables:
        yield from others
    elif found.feasible:
        yield MORE_TABLES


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


def last_round(point: Point) -> str:
    if point.feasible:
        return f"last round feasible at {cost_text(point.cost)}"
    return f"last round not feasible, rank gap {small(point.rank_gap)}"


def flow_text(name: str, found: Flow, tables: bool) -> Iterator[Block]:
    facts = [("Case", name), ("Converged", yes_no(found.converged))]
    if found.converged:
        facts.append(("Within limits", yes_no(found.feasible)))
        facts.append(("Losses", f"{number(found.losses_mw)} MW"))
    if found.left_out:
        facts.append(("Left out", "; ".join(found.left_out)))
    yield Facts([*facts, ("Time", f"{found.seconds:.2f} s")])
    if not found.converged:
        return
    yield Sentences(["", found.message])
    violations = limits_table(found.violations, "Violated limits")
    elements = element_tables(found, without=("price_per_mwh", "price_per_mvarh"))
    yield from short_tables([violations, *elements], tables)
