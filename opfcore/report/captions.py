"""The words that go with an exported figure or table: its caption, and its file's name."""

import hashlib
import re
from collections.abc import Mapping, Sequence
from typing import Any

from opfcore.models import MODELS
from opfcore.report.numbers import listed, weight
from opfcore.settings import DEFAULT_SOLVER

_SYMBOLS = {"mu": "μ", "alpha": "α", "eta": "η"}
_PHRASES = {"penalty": "{} penalty", "start": "{} start", "rounds": "round limit {}"}
_PHRASES |= {"gap": "stop at a gap of {}%", "time_limit": "time limit {} s", "stop": "stop rule {}"}
_PHRASES |= {"accelerate": "accelerated rounds"}
_NOT_IN_A_CAPTION = ("mu_max", "alpha_max", "points", "scale", "levels", "bound", "x", "y")
_LONGEST_EDITS = 48


def case_words(name: str, edits: Sequence[str], dc_lines: bool = False) -> str:
    changes = [*edits, *["its DC lines"] * dc_lines]
    return f"{name} with {listed(changes)}" if changes else name


def caption_words(cases: Sequence[str], calls: Sequence[Mapping[str, Any]], more: str = "") -> str:
    named, settings = "; ".join(dict.fromkeys(cases)), _settings_words(calls)
    parts = [named and f"Case: {named}", settings and f"Settings: {settings}", more]
    return " ".join(f"{part}." for part in parts if part)


def _settings_words(calls: Sequence[Mapping[str, Any]]) -> str:
    """Word the arguments of some calls, as in "SDP and SOCP; α = 5; voltage penalty"."""
    values: dict[str, dict[str, None]] = {}
    for call in calls:
        for name, value in call.items():
            kind = "cone" if name in ("cones", "model") else name
            values.setdefault(kind, {}).update(dict.fromkeys(_spelled(name, value, call)))
    return "; ".join(_phrase(name, listed(list(texts))) for name, texts in values.items() if texts)


def _spelled(name: str, value: Any, call: Mapping[str, Any]) -> list[str]:
    if value is None or value is False or value == DEFAULT_SOLVER or name in _NOT_IN_A_CAPTION:
        return []
    if name in ("cone", "cones", "model"):
        return [MODELS[model].label for model in ([value] if isinstance(value, str) else value)]
    if name in ("mu_min", "alpha_min"):
        return [f"from {weight(value)} to {weight(call[name.replace('min', 'max')])}"]
    return ["" if value is True else weight(value) if isinstance(value, float) else str(value)]


def _phrase(name: str, text: str) -> str:
    if name == "cone":
        return text
    if name in _SYMBOLS:
        return f"{_SYMBOLS[name]} = {text}"
    if name in _PHRASES:
        return _PHRASES[name].format(text)
    label = _SYMBOLS.get(name.removesuffix("_min"), name.replace("_", " "))
    return f"{label} {text}" if text else f"with {label}"


def file_stem(name: str, edits: Sequence[str] = ()) -> str:
    """Name a file after a case and its edits, as "case30_load_x1p1", which MATLAB takes too."""
    text = "_".join(edits)
    for sign, word in (("*", "_x"), ("@", ""), ("=", "_"), (".", "p"), ("-", "m")):
        text = text.replace(sign, word)
    if len(text) > _LONGEST_EDITS:  # the digest keeps different edits apart
        text = f"{len(edits)}_edits_{hashlib.sha256(text.encode()).hexdigest()[:6]}"
    return re.sub(r"\W+", "_", f"{name[:100]}_{text}", flags=re.ASCII).strip("_") or "case"
