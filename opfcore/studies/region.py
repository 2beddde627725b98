"""The feasible region of a case, and what each relaxation makes of it."""

from collections.abc import Callable, Iterable, Sequence

from opfcore.algorithms.mu.sweep.grid import distinct_cones
from opfcore.algorithms.region.plane import Plane
from opfcore.algorithms.region.run import RegionRun
from opfcore.errors import SettingsError
from opfcore.io.load import CaseSource, load_case
from opfcore.models import ConeName
from opfcore.network.build import network_of
from opfcore.report.notes import worded
from opfcore.results.region import Region
from opfcore.settings import ALL_CONES, DEFAULT_GRID, FINEST_GRID, require_count
from opfcore.solvers.control import time_limited
from opfcore.studies.recording import recorded
from opfcore.units import ObjectiveName


@recorded
def region(
    case: CaseSource,
    x: str | None = None,
    y: str | None = None,
    *,
    cones: ConeName | Sequence[ConeName] = ALL_CONES,
    grid: int = DEFAULT_GRID,
    time_limit: float | None = None,
    on_step: Callable[[Region], object] | None = None,
    on_progress: Callable[[str], object] | None = None,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Region:
    """Find which values two outputs or voltages can take together.

    Each edge of a cone's outline is a checked bound, so no feasible point lies outside it. Local
    solves on a grid find feasible points within. All other quantities are free within their limits.

    Parameters
    ----------
    case : str, path, Case or dict
        A catalog name, a case file, or anything else that `load_case` takes.
    x, y : str, optional
        "pg@N" or "qg@N" for the output of generator N, counted from 1 in the file, or "vm@N" for
        the voltage at bus N. By default the active outputs with the widest ranges, away from the
        reference bus.
    cones : {"sdp", "socp", "parabolic"}, or a sequence of them
        The relaxations to outline.
    grid : int
        The points along each side of the grid, from 3 to 65. The outlines get finer with it.
    time_limit : float, optional
        Stop after this many seconds.
    on_step : callable, optional
        Gets the `Region` so far, about once a second. It begins coarse.
    on_progress : callable, optional
        Gets a line of text as often.
    edits, objective : optional
        Changes to the case, as `load_case` takes them.

    Returns
    -------
    Region
        After Ctrl-C or the time limit it is coarser, and still true.

    Examples
    --------
    >>> import opfcore
    >>> found = opfcore.region("case9", "pg@2", "vm@5", cones="socp", grid=3)
    >>> max(x for x, _ in found.points) <= max(x for x, _ in found.outlines["socp"])
    True
    """
    chosen = distinct_cones(cones)
    require_count("grid", grid)
    if not 3 <= grid <= FINEST_GRID:
        raise SettingsError(f"grid must be from 3 to {FINEST_GRID}, not {grid}.")
    loaded = load_case(case)
    plane = Plane(network_of(loaded), x, y)

    def report(so_far: Region) -> None:
        if on_progress:
            on_progress(f"Refining the region: {len(so_far.points):,} feasible points so far")
        if on_step:
            on_step(worded(so_far))

    with time_limited(time_limit):
        return worded(RegionRun(loaded, plane, chosen, grid, report).run())
