"""Data that is too large for the URL and goes into a saved study, such as an uploaded table."""

from typing import Any

import streamlit as st


def attachments() -> dict[str, Any]:
    """This tab's, by name: numbers, text, arrays, tuples, dicts and the types of `storage.tags`.

    Opening a study replaces them all with the file's, so check the form of what you take out.
    """
    kept: dict[str, Any] = st.session_state.setdefault("attachments", {})
    return kept
