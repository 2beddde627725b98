"""Frames: versions of one figure, packed so that the browser can switch between them alone.

What all frames share is stored once. For each place where they differ, the pack lists the distinct
values and says which one each frame takes. `assets/frames.js` puts a frame together again.
"""

import json
from collections.abc import Mapping, Sequence
from typing import Any

import plotly.graph_objects as go
from plotly.io.json import to_json_plotly

Place = tuple[str | int, ...]
"""The keys and indices that lead to a value in a figure's JSON."""


def pack_frames(frames: Mapping[str, go.Figure | Mapping[str, Any]]) -> str:
    """Return the JSON of these frames, each under its key.

    The pack is smallest if all frames have the same traces in the same order.
    """
    plain = [json.loads(to_json_plotly(frame)) for frame in frames.values()]
    changes: list[dict[str, Any]] = []
    shared = _shared_part(plain, (), changes) if plain else None
    pack = {"keys": list(frames), "shared": shared, "changes": changes}
    return json.dumps(pack, separators=(",", ":"))


def _shared_part(versions: Sequence[Any], place: Place, changes: list[dict[str, Any]]) -> Any:
    """Return what the versions of one value have in common, and add the rest to `changes`."""
    first = versions[0]
    if all(version == first for version in versions):
        return first
    if all(isinstance(version, dict) for version in versions):
        names = dict.fromkeys(name for version in versions for name in version)
        return {
            name: _shared_part([each.get(name) for each in versions], (*place, name), changes)
            for name in names
        }
    if all(_is_list_of_objects(version) and len(version) == len(first) for version in versions):
        return [
            _shared_part(items, (*place, index), changes)
            for index, items in enumerate(zip(*versions, strict=True))
        ]
    numbers: dict[str, int] = {}
    taken = [numbers.setdefault(json.dumps(version), len(numbers)) for version in versions]
    changes.append({"place": place, "values": list(map(json.loads, numbers)), "taken": taken})
    return None


def _is_list_of_objects(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)
