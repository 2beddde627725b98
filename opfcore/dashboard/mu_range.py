"""The range of mu on Sweep and Tuning: the user's, an opened study's, or one that fits the case."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from opfcore.algorithms.mu.sweep.fitting import MuRange
from opfcore.dashboard import controls, url, widgets
from opfcore.dashboard.work import jobs
from opfcore.dashboard.work.estimates import conic_seconds, smooth_seconds
from opfcore.dashboard.work.tasks import Task
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.settings import Settings
from opfcore.studies.threshold import locate_thresholds

_ENDS = url.number("mu_min", None), url.number("mu_max", None)
_SOLVES_OF_A_SCAN = 6
"""A scan for thresholds takes about as long as this many local solves from a cold start."""
_QUICK_SECONDS = 0.15
"""A solve that is no longer wanted ends by itself within this, so its worker is not replaced."""


def is_given() -> bool:
    return any(end.get() is not None for end in _ENDS)


def brackets(
    variants: Sequence[tuple[Case, Settings]], cones: Sequence[str], *, rough: bool = False
) -> tuple[list[MuRange], bool]:
    """Return ranges of mu that hold the cones' thresholds, and whether the search has ended."""
    tasks = [Task(locate_thresholds, case, settings, rough) for case, settings in variants]
    seconds = len(tasks) * _SOLVES_OF_A_SCAN * smooth_seconds(network_of(variants[0][0]))
    job = jobs.run("range", tasks, "Fitting the range of μ", seconds=seconds)
    found = [each[cone] for each in job.finished for cone in cones if cone in each]
    return found if job.done else [], job.done


def worth_starting(case: Case, cones: Sequence[str]) -> bool:
    """Tell whether solves are quick enough to begin before the range of mu is settled."""
    return all(conic_seconds(network_of(case), cone) < _QUICK_SECONDS for cone in cones)


def fields(default: MuRange) -> MuRange:
    """Draw the two fields. A change to either one fixes both."""
    low, high = (url.number(end.name, x).get() for end, x in zip(_ENDS, default, strict=True))
    help = f"{controls.MU_HELP} Until you set it, the range is fitted to the case's thresholds."
    changes = partial(fix, high=high), partial(fix, low)
    for column, word, end, value, change in zip(
        st.columns(2), ("from", "to"), _ENDS, (low, high), changes, strict=True
    ):
        tie = widgets.tied(end.name, float(value), change)
        column.number_input(f"μ {word}", help=help, format="%g", step=1.0, **tie)
    if is_given():
        help = "Choose the range so that each cone's threshold is in view."
        st.button("Fit the range", type="tertiary", on_click=fix, args=(None, None), help=help)
    return low, high


def fix(low: float | None, high: float | None) -> None:
    """Set the range of mu, in a callback. None lets it follow the case again."""
    for end, value in zip(_ENDS, (low, high), strict=True):
        end.set(value)
