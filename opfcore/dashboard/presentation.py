"""The presentation switch. Everything is sized in rem, so one rule enlarges it all."""

import streamlit as st

from opfcore.dashboard import url, widgets
from opfcore.paths import ASSETS

PRESENT = url.flag("present")


def apply_style() -> None:
    sheets = ["style.css", "frames.css", "lesson.css", "export.css", "narrow.css"]
    sheets += ["presentation.css"] * PRESENT.get()
    rules = "".join((ASSETS / sheet).read_text(encoding="utf-8") for sheet in sheets)
    st.html(f"<style>{rules}</style>")


def presentation_switch() -> None:
    with st.sidebar:
        help = "Larger text and marks on every page, for a projector."
        widgets.toggle(PRESENT, "Presentation", help)
