"""A correction to the per-unit values that powerio 0.11 gives the branches of a CGMES model.

It leaves a transformer's impedance on its rated voltage, and a line's on the voltage of its first
bus. MATPOWER's branch needs them on the voltage of the second bus. If the second end has the ratio
t to that bus, impedances grow by t^2 and admittances shrink by as much.
"""

import math
from collections import defaultdict
from typing import Any, NamedTuple
from xml.etree import ElementTree

from opfcore.errors import CaseError
from opfcore.io.sheets.files import unzipped

_RDF = "{http://www.w3.org/1999/02/22-rdf-syntax-ns#}"


class _End(NamedTuple):
    number: float
    rated_kv: float
    x_ohm: float
    has_tap_changer: bool


def correct_bases(network: dict[str, Any], archive: bytes) -> None:
    """Correct in place the branches that show the fault, so that a mended powerio does no harm."""
    ends_of = _transformer_ends(archive)
    kv = {bus["id"]: bus["base_kv"] for bus in network["buses"]}
    for branch in network["branches"]:
        from_kv, to_kv = kv[branch["from"]], kv[branch["to"]]
        ends = ends_of.get(_bare_id(branch.get("uid")), ())
        if len(ends) == 2 and all(end.rated_kv > 0 for end in ends):
            first, second = sorted(ends)
            on_rated = sum(end.x_ohm / end.rated_kv**2 for end in ends) * network["base_mva"]
            if not math.isclose(branch["x"], on_rated, rel_tol=1e-9):
                continue
            if second.has_tap_changer and not first.has_tap_changer:
                _rebase(branch, first.rated_kv / from_kv / branch["tap"])
            else:
                _rebase(branch, second.rated_kv / to_kv)
        elif from_kv != to_kv and not branch["tap"] and _is_symmetric(branch):
            branch["tap"] = to_kv / from_kv
            _rebase(branch, from_kv / to_kv)


def _is_symmetric(branch: dict[str, Any]) -> bool:
    """Say whether both ends have equal charging. Unequal shunts can join two base voltages too."""
    charging = branch.get("charging")
    return not charging or charging["b_fr"] == charging["b_to"]


def _rebase(branch: dict[str, Any], ratio: float) -> None:
    branch["r"] *= ratio**2
    branch["x"] *= ratio**2
    branch["b"] /= ratio**2
    if charging := branch.get("charging"):
        branch["charging"] = {key: value / ratio**2 for key, value in charging.items()}


def _transformer_ends(archive: bytes) -> dict[str, list[_End]]:
    """Return the ends of each transformer, by its identity."""
    stated: dict[str, dict[str, str]] = defaultdict(dict)
    changed = set()
    for profile in unzipped(archive, bool).values():
        if b"PowerTransformerEnd" not in profile:
            continue
        try:
            root = ElementTree.fromstring(profile)
        except ElementTree.ParseError as error:
            raise CaseError(f"Its XML is damaged: {error}.") from None
        for element in root:
            if element.tag.endswith("}PowerTransformerEnd"):
                identity = element.get(f"{_RDF}ID") or element.get(f"{_RDF}about")
                stated[_bare_id(identity)] |= _properties(element)
            elif element.tag.endswith("}RatioTapChanger"):
                changed.add(_bare_id(_properties(element).get("TransformerEnd")))
    ends = defaultdict(list)
    for identity, end in stated.items():
        number, rated_kv, x_ohm = (float(end.get(key) or 0) for key in ("endNumber", "ratedU", "x"))
        owner = _bare_id(end.get("PowerTransformer"))
        ends[owner].append(_End(number, rated_kv, x_ohm, identity in changed))
    return ends


def _properties(element: ElementTree.Element) -> dict[str, str]:
    return {
        child.tag.rpartition(".")[2]: child.get(f"{_RDF}resource") or child.text or ""
        for child in element
    }


def _bare_id(identity: str | None) -> str:
    return (identity or "").removeprefix("urn:uuid:").lstrip("#").removeprefix("_")
