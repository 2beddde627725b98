"""A saved study in memory: a case, the dashboard's settings, and results."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from opfcore.io.case import Case
from opfcore.io.load import load_case
from opfcore.units import ObjectiveName

VERSION = 3


@dataclass(frozen=True, eq=False)
class SavedResult:
    """One result in a saved study, with the request that it answers.

    Attributes
    ----------
    kind : str
        What was asked for: "bound", "point", "threshold", "solution", "theory", or a part of a
        page, such as a "cell" of the Tuning map.
    request : mapping of str
        The settings that made it, by name. Without "case", it is for the study's edited case.
    value : object
        The result: a `Bound` for the kind "bound", a `Point` for "point", and so on.
    unchecked : bool
        Whether its lower bound, its gap or its status "infeasible" is only the solver's word.
        This is so in studies of format 1, which were saved before opfcore checked such claims.

    Examples
    --------
    >>> import opfcore
    >>> from opfcore.paths import ASSETS
    >>> study = opfcore.open_study(ASSETS / "example.study.json")
    >>> result = study.results[0]
    >>> result.kind, result.request["cone"], round(result.value.bound)
    ('bound', 'sdp', 5297)
    """

    kind: str
    request: Mapping[str, Any]
    value: Any = field(repr=False)
    unchecked: bool = False


@dataclass(frozen=True, eq=False)
class Study:
    """What the dashboard's Save study button wrote.

    Attributes
    ----------
    page : str
        The page that was open.
    settings : mapping of str to str
        The parameters of the page's URL, the what-if edits among them.
    case : Case
        The case before the edits.
    edited_case : Case
        The case that the results are for.
    results : tuple of SavedResult
        The results, each with its kind and its request.
    defaults : mapping
        For each page, the values that it used for the parameters missing from `settings`.
    attachments : mapping of str
        Further data by name, such as an uploaded table.
    skipped : tuple of str
        A sentence for each result that could not be saved or read.
    version : int
        The format of the file.

    Examples
    --------
    >>> import opfcore
    >>> from opfcore.paths import ASSETS
    >>> study = opfcore.open_study(ASSETS / "example.study.json")
    >>> study.page, study.edited_case.name, len(study.results)
    ('rank_gaps', 'case9', 3)
    """

    page: str
    settings: Mapping[str, str]
    case: Case
    results: tuple[SavedResult, ...] = field(default=(), repr=False)
    defaults: Mapping[str, Mapping[str, str]] = field(default_factory=dict, repr=False)
    attachments: Mapping[str, Any] = field(default_factory=dict, repr=False)
    skipped: tuple[str, ...] = ()
    version: int = VERSION

    @cached_property
    def edited_case(self) -> Case:
        case = self.case
        if self.settings.get("dc_lines") == "1" and case.dcline is not None:
            case = replace(case, dc_lines=True, best_known_cost=None)
        objective: ObjectiveName = (
            "losses" if self.settings.get("objective") == "losses" else "cost"
        )
        return load_case(case, edits=self.settings.get("edits", ""), objective=objective)
