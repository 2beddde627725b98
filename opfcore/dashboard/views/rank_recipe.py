"""The Python and the commands that repeat what the Rank gaps page shows."""

from collections.abc import Iterable
from typing import Any

from opfcore.dashboard import reproduce
from opfcore.dashboard.recipes import CASE, Call, flags_of
from opfcore.dashboard.views.rank_solves import Relaxation
from opfcore.studies.bound import bound
from opfcore.studies.solve import solve

_PRINTING = """\
for gaps in measured:
    print(gaps.result.cone, gaps.{total})
    for finding in gaps.worst("{measure}"):
        print("   ", finding.element, finding.value)
"""


def offer_recipe(relaxations: Iterable[Relaxation], measure: str) -> None:
    calls = [_call(asked, measure) for asked in relaxations]
    then = _PRINTING.format(
        measure=measure, total="gap_parts" if measure == "worth" else "invented_mva"
    )
    if len({call.source for call in calls}) == 1:
        results = "[gaps.result for gaps in measured]"
        then += reproduce.drawing("rank_map", "case", results, f'"{measure}"')
    reproduce.offer({"measured": calls}, then=then)


def _call(asked: Relaxation, measure: str) -> Call:
    source = reproduce.source(case=asked.case)
    options: dict[str, Any] = {"cone": asked.cone}
    if asked.mu:
        options |= {"mu": asked.mu, **reproduce.penalty_options(asked.settings)}
        flags = reproduce.call(solve, source, **options).flags
        run = reproduce.call(solve, source, **options, rounds=1, bound="none")
        result = f"{run.python}.rounds[0]"
    else:
        options |= {"solver": asked.settings.solver, "cuts": asked.cuts}
        unpenalized = reproduce.call(bound, source, **options)
        flags, result = unpenalized.flags, unpenalized.python
    flags += flags_of({"measure": measure})
    if measure == "worth":
        result += f", optimum={reproduce.call(solve, source, bound='none').python}"
    return Call(source, f"opfcore.rank_gaps({CASE}, {result})", "rank-gaps", flags, options)
