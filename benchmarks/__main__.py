"""Run benchmarks and print their tables as Markdown."""

import os
from importlib import import_module

import click

from benchmarks.report import machine, markdown_table
from opfcore.threads import ONE_THREAD

# Each is a module with `measure() -> list[dict]`, whose docstring's first paragraph is the caption.
BENCHMARKS = (
    "sweep",
    "workers",
    "peers",
    "bounds",
    "qc",
    "region",
    "large",
    "building",
    "loading",
    "dashboard",
    "classroom",
    "map_edit",
    "lessons",
    "paper",
    "accelerated",
    "automatic",
)


@click.command()
@click.argument("names", nargs=-1, type=click.Choice(BENCHMARKS))
def main(names: tuple[str, ...]) -> None:
    """Run the benchmarks named, or all. They need the `benchmark` extra and an idle machine."""
    os.environ.update(ONE_THREAD)  # for opfcore and its peers alike
    click.echo(machine())
    for name in names or BENCHMARKS:
        module = import_module(f"benchmarks.{name}")
        caption = " ".join((module.__doc__ or "").split("\n\n")[0].split())
        click.echo(f"\n## {name}\n\n{caption}\n")
        click.echo(markdown_table(module.measure()))


if __name__ == "__main__":
    main(prog_name="python -m benchmarks")
