"""The name under which a batch's journal files the points of one case and its settings."""

import hashlib
from dataclasses import asdict, fields
from typing import Any

from opfcore.io.case import Case
from opfcore.io.records import json_text
from opfcore.settings import Settings
from opfcore.storage.saved.format2 import as_named_before

_ALWAYS_NAMED = ("alpha", "eta", "penalty", "solver", "method", "refine")
"""The settings of the first release. Never add to them: journals would lose their points."""


def described(settings: Settings, start: str) -> dict[str, Any]:
    numbers = {"alpha": float(settings.alpha), "eta": float(settings.eta)}
    return asdict(settings) | numbers | {"start": start}


def problem_digest(case: Case, settings: Settings, start: str) -> str:
    """Digest a case and its settings. Newer settings count only if not at their defaults."""
    values = described(settings, start)
    named = {name: values[name] for name in (*_ALWAYS_NAMED, "start")}
    for each in sorted(fields(settings), key=lambda each: each.name):
        if values[each.name] != each.default:
            named[each.name] = values[each.name]
    named["solver"] = as_named_before(settings.solver)
    content = json_text([case.name, case.fingerprint, named])
    return hashlib.sha256(content.encode()).hexdigest()[:16]
