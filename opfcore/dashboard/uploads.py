"""What a browser tab has uploaded. It outlives a reload of the tab, and no other tab sees it.

A reload starts a new session. So the server keeps each tab's uploads under a random key, and the
tab keeps that key in its `sessionStorage`. The key is never in the URL, which people pass on.
"""

import secrets
import sys
import threading
from collections import OrderedDict
from collections.abc import Mapping
from dataclasses import dataclass, field, is_dataclass
from typing import Any

import numpy as np
import streamlit as st

from opfcore.io.case import Case

MOST_CASES = 4
MOST_BYTES = 512 * 2**20
"""The most that the uploads of all tabs together may take."""
SURE_TABS = 60
"""The latest so many tabs are all kept, if each holds at most an equal share of `MOST_BYTES`."""
_KEEPER = "upload_keeper"
_STYLE = "div:has(> .st-key-hidden_uploads) { display: none; }"
_SCRIPT = """
export default function ({ data, setTriggerValue }) {
  let kept = null;
  try {
    if (data.key) sessionStorage.setItem("opfcore-uploads", data.key);
    kept = sessionStorage.getItem("opfcore-uploads");
  } catch {} // a browser may forbid storage
  if (data.asking && (kept || data.waiting)) setTriggerValue("answer", { key: kept });
}
"""


@dataclass(eq=False)
class Uploads:
    cases: dict[str, Case] = field(default_factory=dict)
    """The uploaded cases, by their name in the URL."""
    placed: dict[str, Case] = field(default_factory=dict)
    """Copies of cases, uploaded or not, with uploaded coordinates."""
    file_names: dict[str, str] = field(default_factory=dict)
    """The file that each case came from. It is empty for the case of a saved study."""
    key: str = ""
    """The tab's random key. It is empty until there is something to keep."""
    size: int = 0
    """The memory that the cases take, in bytes."""


_kept: OrderedDict[str, Uploads] = OrderedDict()
"""The uploads of all tabs by their key, the least recently used first."""
_lock = threading.Lock()


def tab_uploads() -> Uploads:
    uploads: Uploads = st.session_state.setdefault("uploads", Uploads())
    return uploads


def keep(among: dict[str, Case], name: str, case: Case) -> None:
    """Add a case to this tab's `cases` or `placed`."""
    uploads = tab_uploads()
    uploads.key = uploads.key or secrets.token_urlsafe(24)
    among.pop(name, None)
    among[name] = case
    while len(among) > MOST_CASES:
        del among[next(iter(among))]
    uploads.size = _bytes_of([uploads.cases, uploads.placed])
    with _lock:
        _kept[uploads.key] = uploads
        _kept.move_to_end(uploads.key)
        _make_room()


def _make_room() -> None:
    """Drop tabs until the rest fit. A dropped tab keeps its uploads until it is reloaded."""
    while sum(each.size for each in _kept.values()) > MOST_BYTES:
        oldest, largest = next(iter(_kept)), max(_kept, key=lambda key: _kept[key].size)
        del _kept[oldest if len(_kept) > SURE_TABS else largest]


def _bytes_of(value: Any) -> int:
    if isinstance(value, np.ndarray):
        return 2 * value.nbytes  # a case's fingerprint keeps a copy of its tables
    if is_dataclass(value):
        value = vars(value)
    parts = value.values() if isinstance(value, Mapping) else value
    inner = sum(map(_bytes_of, parts)) if isinstance(value, Mapping | tuple | list) else 0
    return sys.getsizeof(value) + inner


def recover(wanted: str) -> None:
    """Exchange the key with the browser. The page waits for it if the case `wanted` needs it."""
    uploads = tab_uploads()
    asking = not uploads.key and not st.session_state.get("uploads_asked")
    with _lock:
        waiting = asking and any(wanted in each.cases for each in _kept.values())
    mount = st.components.v2.component(
        "opfcore_uploads", js=_SCRIPT, css=_STYLE, isolate_styles=False
    )
    data = {"key": uploads.key, "asking": asking, "waiting": waiting}
    with st.container(key="hidden_uploads"):
        mount(key=_KEEPER, data=data, on_answer_change=_answered)
    if waiting:
        st.caption("Looking for this tab's upload…")
        st.stop()


def _answered() -> None:
    st.session_state["uploads_asked"] = True
    answer = st.session_state[_KEEPER].get("answer")
    key = answer.get("key") if isinstance(answer, Mapping) else None
    with _lock:
        if isinstance(key, str) and key in _kept and not tab_uploads().key:
            st.session_state["uploads"] = _kept[key]
            _kept.move_to_end(key)


def attachments() -> dict[str, Any]:
    """Return this tab's data that go into a saved study by name, such as an uploaded table.

    They may be numbers, text, arrays, tuples, dicts and the types of `storage.saved.tags`. Opening
    a study replaces them all with the file's, so check the form of what you take out.
    """
    kept: dict[str, Any] = st.session_state.setdefault("attachments", {})
    return kept
