"""The list of commands. Each returns its exit status, or None for 0."""

import click

from opfcore.cli.app import app
from opfcore.cli.batch import batch
from opfcore.cli.bound import bound
from opfcore.cli.cases import cases
from opfcore.cli.dc import dc
from opfcore.cli.info import info
from opfcore.cli.lesson import lesson
from opfcore.cli.prove import prove, verify
from opfcore.cli.rank_gaps import rank_gaps
from opfcore.cli.solve import solve
from opfcore.cli.study import study
from opfcore.cli.sweep import sweep
from opfcore.cli.theory import theory
from opfcore.cli.threshold import threshold
from opfcore.cli.tune import tune


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="opfcore", message="opfcore %(version)s")
def group() -> None:
    """See and use convex relaxations of AC optimal power flow.

    CASE is a name from `opfcore cases` or the path of a case file.
    Exit status: 0 for an answer, 1 where the solver gives none, 2 for bad input.
    """


group.add_command(app)
group.add_command(cases)
group.add_command(info)
group.add_command(bound)
group.add_command(dc)
group.add_command(solve)
group.add_command(prove)
group.add_command(verify)
group.add_command(sweep)
group.add_command(threshold)
group.add_command(tune)
group.add_command(rank_gaps)
group.add_command(theory)
group.add_command(lesson)
group.add_command(batch)
group.add_command(study)
