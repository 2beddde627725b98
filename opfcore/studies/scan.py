"""Many scenarios of one case, each with a verdict, saved as they finish, and resumable."""

import math
import os
import sys
import time
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from functools import partial
from numbers import Real
from typing import Any, Literal

import numpy as np

from opfcore.algorithms.scan.rows import Wanted, lost_rows, rows_of
from opfcore.algorithms.scan.scenarios import OUTAGES, Outages, Scenarios, blocks_of
from opfcore.errors import SettingsError
from opfcore.executors.choice import executor_for
from opfcore.executors.interface import Executor, Lost
from opfcore.io.case import Case
from opfcore.io.load import CaseSource, load_case
from opfcore.io.output_files import FilePath
from opfcore.io.profile import Profile
from opfcore.io.profile_table import LARGEST_FACTOR, load_profile
from opfcore.network.build import network_of
from opfcore.report.notes import sentence
from opfcore.results.scan import VERDICTS, Scan, ScanRow
from opfcore.settings import DEFAULT_ALPHA, require_choice, require_positive
from opfcore.storage.exports.scan_table import journal_beside, write_table
from opfcore.storage.scan_journal import ScanJournal, block_digest
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName, in_units_of

_MOST_LEVELS = 1_000_000


@recorded
def scan(
    case: CaseSource,
    *,
    loads: str | float | Iterable[float] | None = None,
    profile: Any = None,
    outages: Literal["branches", "generators", "all"] | None = None,
    bound: Literal["auto", "none"] = "auto",
    cone_gaps: bool = False,
    thresholds: bool = False,
    alpha: float = DEFAULT_ALPHA,
    points: bool = False,
    output: FilePath | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    on_progress: Callable[[int, int], object] | None = None,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Scan:
    """Solve the OPF at each load level, each row of a profile, or after each single outage.

    Give one of `loads`, `profile` and `outages`. Each scenario has a dispatch of its own, so this
    is no security-constrained OPF, and nothing links one hour to the next.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    loads : str, or numbers, optional
        Factors on all demand. "0.8:1.2:41" gives 41 of them, from 0.8 to 1.2.
    profile : str, path, DataFrame or Series, optional
        A CSV file, a workbook or a table, with one column of factors or a column for each bus.
    outages : {"branches", "generators", "all"}, optional
        Take each of these out of service in turn.
    bound : {"auto", "none"}
        Whether each feasible row gets a lower bound. "infeasible" is proven either way.
    cone_gaps : bool
        Whether each feasible row gets the gap that each cone leaves.
    thresholds : bool
        Whether each feasible row gets each cone's threshold of mu, as `threshold` finds it.
    alpha : float
        For `thresholds`: what each branch adds to the diagonal of the penalty matrix M.
    points : bool
        Whether each row gets its demand, voltages, dispatch and prices. With an `output` they go
        only there, so that the memory stays flat.
    output : str or path, optional
        A `.csv`, `.parquet` or `.jsonl` file. Rows go to a journal as they finish, and the same
        call resumes from it. That is the `.jsonl` file, or else the output's name with `.jsonl`.
    workers : int
        How many processes to solve in. The rows do not depend on it.
    scheduler : str, optional
        The address of a Dask cluster to run on instead.
    on_progress : callable, optional
        Called with the number of rows finished and the number in all.
    edits, objective : optional
        Changes to the case, as `load_case` takes them. They come before each scenario's own.

    Returns
    -------
    Scan
        Its `rows`, in the order asked for.

    Examples
    --------
    >>> import opfcore
    >>> [row.verdict for row in opfcore.scan("case9", loads="1:3:3").rows]
    ['feasible', 'feasible', 'infeasible']
    """
    began, case = time.perf_counter(), load_case(case)
    require_choice("bound", bound, ("auto", "none"))
    require_positive("alpha", alpha)
    wanted = Wanted(bound == "auto", bool(cone_gaps), bool(thresholds), float(alpha), bool(points))
    network, executor = network_of(case), executor_for(workers, scheduler)
    scenarios = _scenarios(case, loads, profile, outages)
    blocks = blocks_of(scenarios, network, wanted.is_slow)
    run = _Run(case, wanted, blocks, executor, on_progress or (lambda done, total: None))
    if output is None:
        rows, resumed = run.in_memory(), 0
    else:
        _refuse_to_replace(output, profile)
        rows, resumed = run.to_file(output)
    counts = Counter(row.verdict for row in rows)
    return Scan(
        rows=rows,
        counts={verdict: counts[verdict] for verdict in VERDICTS},
        resumed=resumed,
        seconds=time.perf_counter() - began,
        left_out=network.left_out,
    )


def _scenarios(case: Case, loads: Any, profile: Any, outages: str | None) -> Scenarios:
    if sum(each is not None for each in (loads, profile, outages)) != 1:
        raise SettingsError("Give exactly one of loads, profile and outages.")
    if profile is not None:
        return load_profile(case, profile)
    if outages is None:
        return Profile.of_factors(np.array(load_levels(loads)))
    require_choice("outages", outages, OUTAGES)
    return Outages.of(network_of(case), outages)


def load_levels(loads: Any) -> list[float]:
    """Return the checked factors of a text "FROM:TO:COUNT", a number, or several numbers."""
    if isinstance(loads, str):
        loads = _levels_between(loads)
    levels = list(loads) if isinstance(loads, Iterable) else [loads]
    if not levels:
        raise SettingsError("Give at least one load level.")
    for level in levels:
        if not (isinstance(level, Real) and 0 <= float(level) <= LARGEST_FACTOR):
            raise SettingsError(
                f"A load level is a factor between 0 and {LARGEST_FACTOR:,.0f}, not {level!r:.40}."
            )
    return [float(level) for level in levels]


def _levels_between(text: str) -> list[float]:
    try:
        first, last, number = text.split(":")
        low, high, count = float(first), float(last), int(number)
    except ValueError:
        count = 0
    if not (1 <= count <= _MOST_LEVELS and math.isfinite(high - low)):
        raise SettingsError(
            f"Write the loads as FROM:TO:COUNT, such as 0.8:1.2:41, not {text!r:.40}. COUNT lies "
            f"between 1 and {_MOST_LEVELS:,}."
        )
    return [float(f"{level:.12g}") for level in np.linspace(low, high, count)]


def _refuse_to_replace(output: FilePath, profile: Any) -> None:
    is_path = isinstance(profile, str | os.PathLike)
    if is_path and os.path.realpath(output) == os.path.realpath(profile):
        raise SettingsError(
            f"The output '{output}' would replace the profile; choose another name."
        )


class _Run:
    """The blocks of one scan on their way through an executor."""

    def __init__(
        self,
        case: Case,
        wanted: Wanted,
        blocks: list[Scenarios],
        executor: Executor,
        on_progress: Callable[[int, int], object],
    ) -> None:
        self._case, self._wanted, self._blocks = case, wanted, blocks
        self._executor, self._on_progress = executor, on_progress
        self._sizes = [len(block.labels) for block in blocks]
        self._lost: dict[int, list[ScanRow]] = {}
        """These rows stay out of the journal, so that the next run tries them again."""
        self._bindings: dict[tuple[str, ...], tuple[str, ...]] = {}

    def in_memory(self) -> tuple[ScanRow, ...]:
        numbers = range(len(self._blocks))
        with closing(self._solved(numbers)) as solved:
            found = {number: [*map(self._compact, rows)] for number, rows in solved} | self._lost
        return tuple(row for number in numbers for row in found[number])

    def to_file(self, output: FilePath) -> tuple[tuple[ScanRow, ...], int]:
        """Solve what the journal lacks and write the output. Also return how many rows it had."""
        digests = [block_digest(self._case, self._wanted, block) for block in self._blocks]
        filed = list(enumerate(zip(digests, self._sizes, strict=True)))

        def in_order() -> Iterator[ScanRow]:
            for number, key in filed:
                yield from self._lost.get(number) or journal.rows(*key)

        with closing(ScanJournal(journal_beside(output))) as journal:
            missing = [number for number, key in filed if not journal.holds(*key)]
            with closing(self._solved(missing)) as solved:
                for number, rows in solved:
                    journal.add(self._case, digests[number], rows)
            if journal.path != output:
                write_table(output, self._case, self._wanted, in_order())
            kept = tuple(self._compact(replace(row, point=None)) for row in in_order())
        return kept, sum(self._sizes) - sum(self._sizes[number] for number in missing)

    def _solved(
        self, numbers: Iterable[int]
    ) -> Generator[tuple[int, Sequence[ScanRow]], None, None]:
        tasks = [(number, self._blocks[number]) for number in numbers]
        total = sum(self._sizes)
        done = total - sum(self._sizes[number] for number, _ in tasks)
        self._on_progress(done, total)
        if not tasks:
            return
        job = partial(_solve_block, self._case, self._wanted)
        with closing(self._executor.run(job, tasks)) as finished:
            for (number, block), rows in finished:
                if isinstance(rows, Lost):
                    self._lost[number] = [*map(_worded, lost_rows(self._case, block))]
                else:
                    yield number, rows
                done += self._sizes[number]
                self._on_progress(done, total)

    def _compact(self, row: ScanRow) -> ScanRow:
        """Let rows share the names of their binding limits, which are most of their size."""
        binding = tuple(map(sys.intern, row.binding))
        return replace(row, binding=self._bindings.setdefault(binding, binding))


def scan_block(case: Case, wanted: Wanted, block: Scenarios) -> tuple[ScanRow, ...]:
    """Return the rows of one block. A page spreads these over its workers."""
    with in_units_of(case):
        return tuple(map(_worded, rows_of(case, wanted, block)))


def _solve_block(case: Case, wanted: Wanted, task: tuple[int, Scenarios]) -> Sequence[ScanRow]:
    return scan_block(case, wanted, task[1])


def _worded(row: ScanRow) -> ScanRow:
    return replace(row, message=" ".join(map(sentence, row.reasons)))
