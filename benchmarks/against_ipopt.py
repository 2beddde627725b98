"""Automatic mode without the bound, beside Ipopt alone, in CPU seconds on a fixed sample."""

import os
import time
from pathlib import Path
from statistics import geometric_mean

import click

import opfcore
from benchmarks.ipopt import solve_with_ipopt
from benchmarks.journal import journalled
from benchmarks.measuring import Row, percent_above
from benchmarks.report import machine, markdown_table
from opfcore.network.build import network_of
from opfcore.threads import ONE_THREAD

# Every large family of PGLib-OPF, its three conditions, and the cases that are hard for us.
SAMPLE = (
    "pglib_opf_case793_goc__api",
    "pglib_opf_case1354_pegase",
    "pglib_opf_case1803_snem",
    "pglib_opf_case1888_rte__sad",
    "pglib_opf_case1951_rte__api",
    "pglib_opf_case2000_goc",
    "pglib_opf_case2312_goc__sad",
    "pglib_opf_case2383wp_k",
    "pglib_opf_case2736sp_k",
    "pglib_opf_case2737sop_k__sad",
    "pglib_opf_case2746wop_k__api",
    "case2848rte",
    "pglib_opf_case2853_sdet",
    "pglib_opf_case2869_pegase__sad",
    "pglib_opf_case3012wp_k__sad",
    "pglib_opf_case3022_goc__api",
    "pglib_opf_case3120sp_k",
    "pglib_opf_case3375wp_k",
    "pglib_opf_case4661_sdet",
    "pglib_opf_case5658_epigrids",
    "pglib_opf_case8387_pegase",
    "pglib_opf_case9241_pegase__api",
    "pglib_opf_case13659_pegase",
)
SMALL = ("pglib_opf_case30_ieee", "pglib_opf_case118_ieee", "pglib_opf_case500_goc")
"""Here automatic mode runs several rounds and tries several starts, where Ipopt solves once."""


def compared(name: str) -> Row:
    """Ours is all of `solve` on a loaded case. Ipopt's leaves out the building of its model."""
    # Both load libraries on first use.
    opfcore.solve("case9", bound="none", rounds=1)
    solve_with_ipopt(network_of(opfcore.load_case("case9")))

    case, began = opfcore.load_case(name), time.process_time()
    found = opfcore.solve(case, bound="none")
    ours = time.process_time() - began
    network = network_of(case)
    point, theirs = solve_with_ipopt(network, clock=time.process_time)
    cost = None if point is None else network.cost(point.dispatch)
    return {
        "opfcore": ours,
        "Ipopt": theirs,
        "ratio": ours / theirs,
        "both_converged": found.stopped == "converged" and point is not None,
        "cost_above_Ipopt_%": percent_above(found.cost, cost),
    }


@click.command(help=__doc__)
@click.argument("journal", type=click.Path(dir_okay=False, path_type=Path))
def main(journal: Path) -> None:
    os.environ.update(ONE_THREAD)
    click.echo(machine())
    for cases in (SAMPLE, SMALL):
        rows = journalled(compared, cases, journal)
        ratios = [row["ratio"] for row in rows if row.get("both_converged")]
        click.echo(f"\n{markdown_table(rows)}\n")
        click.echo(f"Where both converged, in {len(ratios)} cases:", nl=False)
        click.echo(f" geometric mean {geometric_mean(ratios):.2f}, largest {max(ratios):.2f}.")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.against_ipopt")
