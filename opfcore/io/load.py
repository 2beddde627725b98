"""One way in for every kind of case: a catalog name, a file, an upload or a dictionary."""

import os
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import lru_cache
from pathlib import Path, PurePosixPath
from typing import Any, TypeAlias

import numpy as np

from opfcore.errors import CaseError, with_notices
from opfcore.io.case import Case
from opfcore.io.catalog import Recipe, find_recipe, near_names
from opfcore.io.edits import Edit, apply_edits, parse_edits
from opfcore.io.formats import Fields, cgmes_fields, csv_fields, object_fields, read_fields
from opfcore.io.limits import MAX_FILE_BYTES
from opfcore.io.matlab.case_functions import Catalog
from opfcore.io.powerio import cgmes
from opfcore.io.sheets.folder import csv_contents, csv_folder
from opfcore.io.tables import case_from_fields, fields_of, with_all_columns
from opfcore.io.text import printable
from opfcore.settings import require_choice
from opfcore.units import OBJECTIVES, ObjectiveName

CaseSource: TypeAlias = Case | str | os.PathLike[str] | Mapping[str, Any]


def load_case(
    source: CaseSource,
    *,
    dc_lines: bool = False,
    edits: str | Iterable[str] = (),
    objective: ObjectiveName | None = None,
) -> Case:
    """Open a case, and optionally change it.

    Parameters
    ----------
    source : str, path, Case or dict
        A catalog name, the path of a case file or of a folder of CSV tables, a pandapower network,
        or a PYPOWER dictionary. A catalog name wins over a file of the same name.
    dc_lines : bool
        Whether the case's DC lines are modelled. A `Case` keeps its own choice.
    edits : str, or several
        Changes, made in order: "load*1.1, rating@3=120" scales every load and sets the rating of
        branch 3. The manual's page on case files lists what can be changed.
    objective : {"cost", "losses"}, optional
        What to minimize. "losses" replaces any costs by the active losses, so that each `cost` and
        `bound` is in MW. By default a `Case` keeps its own choice, and any other source has "cost".

    Returns
    -------
    Case
        The tables. A `Case` given as `source` is never changed: edits make a copy.

    Examples
    --------
    >>> import opfcore
    >>> heavy = opfcore.load_case("case9", edits="load*2")
    >>> opfcore.info(heavy).load_mw
    630.0
    """
    changes = _parsed(edits)
    return _with_objective(apply_edits(_opened(source, dc_lines), changes), objective)


def _with_objective(case: Case, objective: str | None) -> Case:
    objective = case.objective if objective is None else objective
    require_choice("objective", objective, OBJECTIVES)
    if objective == case.objective and (objective == "cost" or case.best_known_cost is None):
        return case
    return replace(case, objective=objective, best_known_cost=None)


def _parsed(edits: Any) -> list[Edit]:
    texts = [edits] if isinstance(edits, str) or not isinstance(edits, Iterable) else edits
    return [edit for text in texts for edit in parse_edits(text)]


def _opened(source: CaseSource, dc_lines: bool) -> Case:
    if isinstance(source, Case):
        return replace(source, best_known_cost=None) if _has_outdated_cost(source) else source
    if isinstance(source, Mapping):
        case = _from_dictionary(source)
    elif isinstance(source, str) and (recipe := find_recipe(source)):
        case = _from_recipe(recipe)
    elif isinstance(source, str | os.PathLike):
        case = _from_path(os.fsdecode(source))
    else:
        raise CaseError(
            f"A case is a catalog name, a path or a case dictionary, not {type(source).__name__}."
        )
    return _with_dc_lines(case) if dc_lines else case


def _has_outdated_cost(case: Case) -> bool:
    """Say whether a case's tables differ from the catalog case whose best known cost it carries."""
    recipe = find_recipe(case.name) if case.best_known_cost is not None else None
    if recipe is None or recipe.entry.best_known_cost != case.best_known_cost:
        return False
    try:
        listed = _catalog_case(recipe)
    except CaseError:  # its package is not installed here, as on a cluster's worker
        return False
    priced = ("base_mva", "bus", "gen", "branch", "gencost")
    return not all(np.array_equal(getattr(case, key), getattr(listed, key)) for key in priced)


def read_case(data: bytes, filename: str, *, dc_lines: bool = False) -> Case:
    """Open the content of a file. `filename` gives the format and the name, and is not opened."""
    path = PurePosixPath(printable(filename).replace("\\", "/"))
    case = _named(
        path.name, path.stem, lambda catalog: read_fields(data, path.suffix.lower(), catalog)
    )
    return _with_dc_lines(case) if dc_lines else case


def _named(filename: str, stem: str, read: Callable[[Catalog], Fields]) -> Case:
    """Read a case, and put its file's name before any error."""
    borrowed: dict[str, Case] = {}

    def catalog(name: str) -> Fields | None:
        if (recipe := find_recipe(name)) is None:
            return None
        borrowed[recipe.entry.name] = case = _from_recipe(recipe)
        return fields_of(case)

    notices: list[str] = []
    try:
        fields = read(catalog)
        notices += fields.get("notices", ())
        for name, case in borrowed.items():
            notices += [f"It starts from the catalog's {name}, not from a file.", *case.notices]
        return case_from_fields(fields | {"notices": notices}, stem or "case")
    except CaseError as error:
        raise CaseError(f"{filename}: {with_notices(error, notices)}") from None


def _with_dc_lines(case: Case) -> Case:
    cost = case.best_known_cost if case.dcline is None else None
    return replace(case, dc_lines=True, best_known_cost=cost)


def _from_dictionary(source: Mapping[str, Any]) -> Case:
    name = source.get("name")
    return case_from_fields(
        object_fields(source), printable(name) if isinstance(name, str) and name else "case"
    )


def _from_recipe(recipe: Recipe) -> Case:
    """Return a copy of a catalog case, so that no change to it can reach the catalog."""
    return with_all_columns(deepcopy(_catalog_case(recipe)))


@lru_cache(maxsize=8)
def _catalog_case(recipe: Recipe) -> Case:
    case = apply_edits(_from_path(str(recipe.path())), recipe.edits)
    listed = recipe.entry  # the recipe's edits are part of this case, not what-if edits
    return replace(case, name=listed.name, best_known_cost=listed.best_known_cost, edits=())


def _from_path(text: str) -> Case:
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (Path.expanduser raises on "~name")
    try:
        # MATPOWER's loadcase also takes a name without its extension, .mat first.
        choices = (Path(f"{path}{suffix}") for suffix in ("", ".mat", ".m"))
        found = next((choice for choice in choices if choice.is_file()), None)
        if text.strip() and (folder := csv_folder(found or path)):
            name = printable(folder.resolve().name)
            return _named(name, name, lambda _: csv_fields(csv_contents(path, folder)))
        if found is None and text.strip() and (profiles := cgmes.folder_contents(path)):
            name = printable(path.resolve().name)
            return _named(name, name, lambda _: cgmes_fields(profiles))
        if found is None:
            raise CaseError(_not_found(text, path))
        with found.open("rb") as file:
            data = file.read(min(found.stat().st_size, MAX_FILE_BYTES) + 1)
    except OSError as error:
        raise CaseError(f"Cannot open {text!r:.200}: {error.strerror}.") from None
    return read_case(data, found.name)


def _not_found(text: str, path: Path) -> str:
    if text.strip() and path.is_dir():
        return f"'{text}' is a folder, not a case file."
    near = near_names(path.stem)
    hint = f"Did you mean {', '.join(near)}?" if near else "`opfcore cases` lists the catalog."
    return f"There is no case or file named '{' '.join(text.splitlines())}'. {hint}"
