"""What a browser tab has uploaded. It outlives a reload of the tab, and no other tab sees it.

A reload starts a new session. So the server keeps each tab's uploads under a random key, and the
tab keeps that key in its `sessionStorage`. The key is never in the URL, which people pass on.
"""

import secrets
import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from opfcore.io.case import Case

MOST_CASES = 4
MOST_TABS = 16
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
    """By their name in the URL."""
    placed: dict[str, Case] = field(default_factory=dict)
    """Copies of cases, uploaded or not, with uploaded coordinates."""
    key: str = ""
    """Empty until there is something to keep."""


_kept: dict[str, Uploads] = {}
"""Of all tabs, the least recently used first."""
_lock = threading.Lock()


def tab_uploads() -> Uploads:
    uploads: Uploads = st.session_state.setdefault("uploads", Uploads())
    return uploads


def keep(among: dict[str, Case], name: str, case: Case) -> None:
    """Add a case to this tab's `cases` or `placed`."""
    uploads = tab_uploads()
    uploads.key = uploads.key or secrets.token_urlsafe(24)
    with _lock:
        _put_last(among, name, case, MOST_CASES)
        _put_last(_kept, uploads.key, uploads, MOST_TABS)


def _put_last(held: dict[str, Any], name: str, value: Case | Uploads, most: int) -> None:
    held.pop(name, None)
    held[name] = value
    while len(held) > most:
        del held[next(iter(held))]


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
            _put_last(_kept, key, _kept[key], MOST_TABS)
