"""Whether the parts of a saved study fit together: one entry per bus, an index that exists."""

import dataclasses
from collections.abc import Iterator
from typing import Any

import numpy as np

from opfcore.certificates.tightness import Certificate
from opfcore.errors import OpfError
from opfcore.io.case import Case
from opfcore.io.tables import with_all_columns
from opfcore.models import MODELS
from opfcore.network.model import Network, OperatingPoint
from opfcore.nonlinear.shadow_prices import limit_prices_fit
from opfcore.relaxation.solution import LiftedMatrix
from opfcore.results import Point, Solution
from opfcore.storage.saved.values import UnknownError
from opfcore.storage.sealed_file import DamagedError


def require_whole_case(case: Any) -> None:
    if not isinstance(case, Case):
        raise DamagedError("it holds no case")
    try:
        with_all_columns(case)
    except OpfError as error:
        raise DamagedError(f"its case is malformed ({str(error).rstrip('.')})") from None
    if case.bus_names is not None and len(case.bus_names) != len(case.bus):
        raise DamagedError("its case has another number of bus names than of buses")
    rows = {"bus": len(case.bus), "gen": len(case.gen), "branch": len(case.branch)}
    for name, labels in case.labels.items():
        if any(name.startswith(table) and len(labels) != size for table, size in rows.items()):
            raise DamagedError(f"its case has too few or too many of {name!r:.40}")


def require_whole_result(result: Any) -> None:
    """Refuse a result whose parts do not fit each other. This needs no network."""
    for part in _records(result):
        for model in (getattr(part, "cone", None), getattr(part, "bound_cone", None)):
            if model is not None and model not in MODELS:
                raise UnknownError(f"it is of an unknown model, {model!r:.60}")
        if isinstance(part, LiftedMatrix) and not _is_matrix(part):
            raise DamagedError("the entries of a matrix lie outside it")
        if isinstance(part, Solution):
            numbers = (part.best_round, part.k_f, part.k_p)
            if any(k is not None and not 1 <= k <= len(part.rounds) for k in numbers):
                raise DamagedError("a solution names a round that it does not have")


def fits(result: Any, case: Case, network: Network) -> bool:
    """Tell whether a result's arrays and tables have the sizes of this case."""
    return all(_fits(part, case, network) for part in _records(result))


def _fits(part: Any, case: Case, network: Network) -> bool:
    buses, generators = (len(network.buses),), (len(network.generators),)
    if isinstance(part, OperatingPoint):
        return (part.voltage.shape, part.p.shape, part.q.shape) == (buses, generators, generators)
    if isinstance(part, LiftedMatrix):
        return part.diagonal.shape == buses
    if isinstance(part, Certificate):
        return part.bus_margin.shape == buses
    if isinstance(part, Point):
        return part.bus_gap is None or part.bus_gap.shape == buses
    if isinstance(part, Solution) and part.state is not None:
        if part.limit_prices and not limit_prices_fit(network, part.limit_prices):
            return False
        return (len(part.buses), len(part.branches)) == (len(case.bus), len(case.branch))
    return True


def _is_matrix(lifted: LiftedMatrix) -> bool:
    parts = (lifted.first, lifted.second, lifted.entries)
    if lifted.diagonal.ndim != 1 or any(part.shape != (lifted.first.size,) for part in parts):
        return False
    positions = np.concatenate([lifted.first, lifted.second])
    return bool(((positions >= 0) & (positions < len(lifted.diagonal))).all())


def _records(value: Any) -> Iterator[Any]:
    """Yield every dataclass in `value`, itself included."""
    if dataclasses.is_dataclass(value):
        yield value
        value = tuple(getattr(value, field.name) for field in dataclasses.fields(value))
    if isinstance(value, dict):
        value = tuple(value.values())
    if isinstance(value, tuple):
        for item in value:
            if not isinstance(item, str | int | float | None):
                yield from _records(item)
