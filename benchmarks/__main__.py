"""Run benchmarks, write their CSV files in docs/results, and draw the figures."""

import os
import time
import traceback
from importlib import import_module
from pathlib import Path

import click

from benchmarks.figures import draw
from benchmarks.report import markdown_table
from benchmarks.run import Run
from opfcore.threads import ONE_THREAD

# Each is a module with `measure(run) -> list[Row]`, whose rows become the CSV file of its name.
BENCHMARKS = (
    "sweep",
    "against_ipopt",
    "peers",
    "paper_bounds",
    "paper_rounds",
    "large",
    "library",
    "dashboard",
    "scan",
    "outages",
    "loadability",
    "region",
    "qc",
    "pandapower_networks",
    "loading",
    "proving",
    "proving_random",
    "proving_large",
)
_JOURNALS = Path(__file__).parents[1] / "build" / "benchmarks"


@click.command()
@click.argument("names", nargs=-1, required=True, type=click.Choice(("all", *BENCHMARKS)))
@click.option(
    "--cases",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder with the paper's NESTA files. Without it, their runs are left out.",
)
@click.option("--again", is_flag=True, help="Forget what these benchmarks have measured so far.")
def main(names: tuple[str, ...], cases: Path | None, again: bool) -> None:
    """Run the benchmarks named, on an idle machine. A run that was stopped goes on."""
    os.environ.update(ONE_THREAD)  # for opfcore and its peers alike
    _JOURNALS.mkdir(parents=True, exist_ok=True)
    runs = [Run(name, _JOURNALS, cases) for name in (BENCHMARKS if "all" in names else names)]
    if again:
        for run in runs:
            run.journal.unlink(missing_ok=True)
    failed = [run.name for run in runs if not _completed(run)]
    if failed:
        raise click.ClickException(f"These benchmarks failed: {', '.join(failed)}.")


def _completed(run: Run) -> bool:
    """A benchmark that fails does not keep the later ones from running."""
    began = time.perf_counter()
    try:
        rows = import_module(f"benchmarks.{run.name}").measure(run)
        run.write(run.name, rows)
        minutes = (time.perf_counter() - began) / 60
        click.echo(f"\n## {run.name}, in {minutes:.1f} minutes\n\n{markdown_table(rows)}\n")
        draw([run.name])
    except Exception:
        traceback.print_exc()
        return False
    return True


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
