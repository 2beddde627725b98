"""Convex relaxations of AC optimal power flow. The functions mirror the commands and pages.

Names load on first use, so importing the package is quick and loads no other library.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from opfcore.errors import CaseError, OpfError, SettingsError

__all__ = [
    "Approximation",
    "Batch",
    "Bound",
    "Case",
    "CaseError",
    "CatalogEntry",
    "Info",
    "Note",
    "OpfError",
    "Point",
    "Proof",
    "ProofStep",
    "RankGaps",
    "SavedResult",
    "SettingsError",
    "Solution",
    "Status",
    "Study",
    "Sweep",
    "Theory",
    "Threshold",
    "Tuning",
    "Verification",
    "batch",
    "bound",
    "cases",
    "dc",
    "export",
    "info",
    "load_case",
    "open_study",
    "prove",
    "rank_gaps",
    "solve",
    "sweep",
    "theory",
    "threshold",
    "to_pandapower",
    "tune",
    "verify",
]

if TYPE_CHECKING:
    from opfcore._api import *
else:

    def __getattr__(name: str) -> object:
        if name == "plots":
            return import_module("opfcore.plots")
        if name in __all__:
            return getattr(import_module("opfcore._api"), name)
        raise AttributeError(f"module 'opfcore' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "plots"]
