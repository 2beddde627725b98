"""`opfcore loadability`."""

from typing import Any

import opfcore
from opfcore.cli import options
from opfcore.cli.command import answer, study_command
from opfcore.cli.progress import showing_progress
from opfcore.cli.prove import search_options, search_status


@study_command
@search_options
@options.outputs("json", "csv", "xlsx")
def loadability(case: "opfcore.Case", **settings: Any) -> int:
    """Bracket the largest factor on the loads that can be served.

    Ctrl-C and the time limit give the bracket reached so far, which is true too.
    """
    from opfcore.report.terminal.loadability import loadability_text

    if settings["proof"] is not None:
        options.refuse_to_replace(settings["proof"])
    with showing_progress("Raising the load") as progress:
        found = opfcore.loadability(case, on_progress=progress.describe, **settings)
    answer(case, found, loadability_text(case.title, found))
    return search_status(found, answered=(found.reached, found.excluded) != (None, None))
