"""What `threshold` and `tune` print."""

from collections.abc import Iterator

from opfcore.report.terminal.blocks import Block, Facts, Sentences, Table
from opfcore.report.terminal.numbers import ABSENT, cost_text, money, spelled_out
from opfcore.report.tuning import excess_text, finding
from opfcore.results import Threshold, Tuning
from opfcore.settings import CONE_LABELS, CONES
from opfcore.units import units


def threshold_text(name: str, found: Threshold) -> Iterator[Block]:
    facts = [
        ("Case", name),
        ("Relaxation", f"{CONE_LABELS[found.cone]}, alpha {found.alpha:g}"),
        ("Solver status", found.status),
        ("Smallest tight mu", "none found" if found.mu is None else f"{found.mu:.6g}"),
    ]
    if found.cost is not None:
        facts.append(("Cost there", cost_text(found.cost)))
    yield Facts(facts)
    yield Sentences([spelled_out(found.message)])


def tuning_text(name: str, found: Tuning) -> Iterator[Block]:
    rows = []
    for cone in found.grid.cones:
        if best := found.best(cone):
            above = excess_text(found.cost_gap(best) or 0.0)
            cells = [f"{best.mu:g}", f"{best.alpha:g}", money(best.cost), above]
        else:
            cells = [ABSENT] * 4
        rows.append([CONE_LABELS[cone], *cells])
    headings = ["Cone", "mu", "alpha", f"{units().name} {units().cost}", "Above the best known"]
    yield Table(headings, rows, f"{name}: the cheapest setting that is tight and feasible")
    edges = sorted(found.edges, key=lambda edge: (CONES.index(edge.cone), edge.alpha, edge.mu))
    if edges:
        sides = {True: "above", False: "below"}
        rows = [
            [CONE_LABELS[e.cone], f"{e.alpha:g}", f"{e.mu:.4g}", sides[e.begins]] for e in edges
        ]
        yield Table(["Cone", "alpha", "mu", "Tight"], rows, "The boundary")
    yield Sentences(["", spelled_out(finding(found))])
