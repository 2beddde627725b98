"""Points as maps and GIS programs write them: in well-known text (WKT), or in GeoJSON."""

import json
import re
from collections.abc import Iterator
from typing import Any

from opfcore.errors import CaseError

_LONGEST_POINT = 300
_NUMBER = r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)"
_WKT = re.compile(
    rf"(?i)(?:SRID=\d+;)?(?:MULTI)?POINT ?Z?M? ?\(+ ?{_NUMBER} +{_NUMBER}(?: [-+.\de ]*)?\)+"
)
_GEOJSON = re.compile(rf"""\{{.*["']coordinates["']: ?\[ ?{_NUMBER}, ?{_NUMBER}[^\]]*\].*\}}""")


def point_in(cell: str, place: str) -> tuple[str, str]:
    """Return the texts of x and y, which are empty for an empty cell. `place` is for messages."""
    if not cell or cell.upper() == "POINT EMPTY":
        return "", ""
    found = len(cell) <= _LONGEST_POINT and (_WKT.fullmatch(cell) or _GEOJSON.fullmatch(cell))
    if not found:
        raise CaseError(f"{place}: '{cell:.40}' is not a point, such as POINT (7.1 48.2).")
    return f"{float(found[1]):.17e}", f"{float(found[2]):.17e}"  # no mark is left in doubt


def point_features(text: str) -> Iterator[tuple[int, dict[str, str], str]]:
    """Yield the number, the properties and the WKT of each point. Other shapes are skipped."""
    try:
        for number, feature in enumerate(json.loads(text)["features"], 1):
            geometry = feature.get("geometry") or {}
            if geometry.get("type") == "Point":
                x, y = geometry["coordinates"][:2]
                yield number, _properties(feature), f"POINT ({x} {y})"
    except json.JSONDecodeError as error:
        raise CaseError(f"Line {error.lineno}: this is not valid JSON ({error.msg}).") from None
    except (LookupError, TypeError, AttributeError, ValueError, RecursionError):
        raise CaseError("It is JSON, but not a GeoJSON FeatureCollection of points.") from None


def _properties(feature: dict[str, Any]) -> dict[str, str]:
    """Return a feature's properties as text. Its id, often a mere count, is the last resort."""
    stated = (feature.get("properties") or {}).items()
    texts = {key: str(value) for key, value in stated if isinstance(value, str | int | float)}
    return texts | ({"feature": str(feature["id"])} if "id" in feature else {})
