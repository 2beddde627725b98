"""From the JSON of format 2 to that of format 3.

Up to format 2, the solver "clarabel" meant what is now "auto".
"""

from typing import Any

from opfcore.settings import DEFAULT_SOLVER

_OLD_DEFAULT = "clarabel"


def to_format_3(content: dict[str, Any]) -> dict[str, Any]:
    return content | {part: _renamed(content[part]) for part in ("settings", "defaults", "results")}


def as_named_before(solver: str) -> str:
    """Return the name that digests give a solver, so that those of older files still match."""
    return {DEFAULT_SOLVER: _OLD_DEFAULT, _OLD_DEFAULT: "clarabel alone"}.get(solver, solver)


def _renamed(data: Any) -> Any:
    """Rename the solver wherever it stands under its key, in an object or in a list of pairs."""
    if isinstance(data, dict):
        return dict(_renamed([key, value]) for key, value in data.items())
    if data == ["solver", _OLD_DEFAULT]:
        return ["solver", DEFAULT_SOLVER]
    return list(map(_renamed, data)) if isinstance(data, list) else data
