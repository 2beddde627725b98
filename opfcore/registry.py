"""One record for each study: a question that users ask of a case, such as `bound` or `sweep`.

The package's public names, and what a saved study of the dashboard may hold, follow from these
records. They name code by text, so that `import opfcore` and `opfcore --help` load no NumPy.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any


@dataclass(frozen=True)
class StudyRecord:
    """Where a study is defined. Each path is dotted, and starts inside the package."""

    function: str
    """The public function. The command has the same name."""
    results: tuple[str, ...]
    """The public types of what it returns."""
    saved: Mapping[str, str] = field(default_factory=dict)
    """The functions that a page runs, each with the kind under which its results are saved.

    Each is a name in the module of `function`: the public function itself, or a step that it
    runs. A kind never changes, so its function may be renamed, and may gain arguments whose
    defaults keep its old behaviour.
    """

    def saved_functions(self) -> dict[Any, str]:
        module = self.function.rpartition(".")[0]
        return {load(f"{module}.{name}"): kind for name, kind in self.saved.items()}


STUDIES = (
    StudyRecord("studies.batch.batch", ("results.sweep.Batch",)),
    StudyRecord("studies.bound.bound", ("results.bound.Bound",), {"bound": "bound"}),
    StudyRecord("studies.dc.dc", ("results.approximation.Approximation",), {"dc": "approximation"}),
    StudyRecord("studies.flow.flow", ("results.flow.Flow",)),
    StudyRecord("studies.info.info", ("results.info.Info",)),
    StudyRecord(
        "studies.loadability.loadability",
        ("results.loadability.Loadability",),
        {"loadability": "loadability"},
    ),
    StudyRecord(
        "studies.prove.prove",
        ("results.proof.Proof", "results.proof.ProofStep"),
        {"prove": "proof"},
    ),
    StudyRecord("studies.rank.rank_gaps", ("algorithms.rank.result.RankGaps",)),
    StudyRecord(
        "studies.scan.scan",
        ("results.scan.Scan", "results.scan.ScanRow"),
        {"scan_block": "scan_rows"},
    ),
    StudyRecord("studies.region.region", ("results.region.Region",), {"region": "region"}),
    StudyRecord("studies.solve.solve", ("results.solution.Solution",), {"solve": "solution"}),
    StudyRecord(
        "studies.sweep.sweep",
        ("results.sweep.Sweep", "results.point.Point"),
        {"solve_point": "point"},
    ),
    StudyRecord(
        "studies.theory.theory",
        ("results.theory.Theory",),
        {"theory": "theory", "trial": "trial"},
    ),
    StudyRecord(
        "studies.threshold.threshold",
        ("results.sweep.Threshold",),
        {"threshold": "threshold", "advise": "advice", "mu_for_rounds": "mu_for_rounds"},
    ),
    StudyRecord(
        "studies.tuning.tune",
        ("results.tuning.Tuning",),
        {"survey": "survey", "solve_cell": "cell", "find_edge": "edge"},
    ),
    StudyRecord("studies.verify.verify", ("results.proof.Verification",)),
)

_OTHER_PUBLIC_PATHS = (
    "errors.CaseError",
    "errors.OpfError",
    "errors.SettingsError",
    "io.case.Case",
    "io.catalog.CatalogEntry",
    "io.load.load_case",
    "notes.Note",
    "solvers.status.Status",
    "storage.exports.pandapower_results.to_pandapower",
    "storage.exports.results.export",
    "storage.saved.study.SavedResult",
    "storage.saved.study.Study",
    "storage.saved.study_file.open_study",
)

_STUDY_PATHS = (path for study in STUDIES for path in (study.function, *study.results))
PUBLIC = {path.rpartition(".")[2]: path for path in (*_STUDY_PATHS, *_OTHER_PUBLIC_PATHS)}
"""The path of each name in `opfcore.__all__`."""
PUBLIC["cases"] = "io.catalog.catalog"


def load(path: str) -> Any:
    """Import the function or class at a path such as "studies.bound.bound"."""
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"opfcore.{module}"), name)
