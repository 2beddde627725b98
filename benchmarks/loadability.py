"""`loadability` beside the factors that Ipopt reaches, with every proof verified."""

import os
import tempfile
from pathlib import Path

import click

import opfcore
from benchmarks.measuring import Row
from benchmarks.report import machine, markdown_table
from opfcore.threads import ONE_THREAD

REACHED_BY_IPOPT = {
    "case9": 2.181344,
    "case14": 1.952483,
    "case30": 1.034176,
    "case57": 1.081903,
    "pglib_opf_case5_pjm": 1.430320,
    "pglib_opf_case14_ieee": 1.194884,
    "pglib_opf_case24_ieee_rts": 1.177985,
    "pglib_opf_case30_ieee": 1.046789,
    "pglib_opf_case39_epri": 1.091147,
    "pglib_opf_case57_ieee": 1.074759,
    "pglib_opf_case73_ieee_rts": 1.178368,
    "pglib_opf_case118_ieee": 1.286558,
}
"""From a model of the problem that shares no code with opfcore."""


def bracketed(name: str, seconds: float, workers: int) -> Row:
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "proof.json"
        found = opfcore.loadability(name, time_limit=seconds, workers=workers, proof=file)
        checked = opfcore.verify(name, file, exact=True)
    return {
        "case": name,
        "reached": f"{found.reached:.6f}",
        "from_Ipopt": f"{(found.reached or 0) - REACHED_BY_IPOPT[name]:.0e}",
        "width_%": found.width_percent,
        "seconds": round(found.seconds, 1),
        "verified": checked.valid and checked.excluded == found.excluded,
    }


@click.command(help=__doc__)
@click.option("--seconds", default=120.0, help="The time limit of each case.")
@click.option("--workers", default=2, help="The number of processes.")
def main(seconds: float, workers: int) -> None:
    os.environ.update(ONE_THREAD)
    rows = [bracketed(name, seconds, workers) for name in REACHED_BY_IPOPT]
    click.echo(f"{machine()}\n\n{markdown_table(rows)}")


if __name__ == "__main__":
    main(prog_name="python -m benchmarks.loadability")
