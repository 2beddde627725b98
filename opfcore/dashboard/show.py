"""Figures, tables and findings on a page, each with its downloads."""

import html
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, Literal

# Plotly uses pandas as soon as its import has begun. If another tab's first table began that
# import, a figure would find half a module.
import pandas  # noqa: F401
import plotly.graph_objects as go
import streamlit as st

from opfcore.dashboard import cases, reproduce
from opfcore.dashboard.plotly_file import plotly_address
from opfcore.dashboard.recipes import Source
from opfcore.dashboard.work.tab_jobs import tab_jobs
from opfcore.io.records import csv_bytes
from opfcore.paths import ASSETS
from opfcore.report.captions import caption_words, file_stem
from opfcore.report.facts import Fact
from opfcore.units import units

_USUAL_REM = 15


@dataclass(frozen=True)
class Click:
    trace: Any
    """The trace's `meta`."""
    data: Any
    """The point's `customdata`."""
    x: Any
    y: Any


@cache
def _script() -> str:
    parts = [*sorted(ASSETS.glob("figure*.js")), ASSETS / "frames.js"]
    texts = [part.read_text(encoding="utf-8") for part in parts]
    return "\n".join([*texts, "export default showScrubbedFigure;"])


def _mount(key: str, data: dict[str, Any], on_click: Callable[[], None]) -> None:
    # Streamlit's own chart is rebuilt whenever its data change, which flickers, forgets the zoom
    # and drops clicks while results arrive. This one is updated in place.
    mount = st.components.v2.component("opfcore_figure", js=_script(), isolate_styles=False)
    mount(key=key, data=data | {"library": plotly_address()}, on_clicked_change=on_click)


def load_plotly() -> None:
    """Have the browser load the library while the first results are still being solved."""
    with st.container(key="hidden"):
        _mount("plotly_loader", {}, lambda: None)


def figure(
    chart: go.Figure,
    name: str,
    *,
    height: int | str | None = None,
    on_click: Callable[[Click], None] | None = None,
    caption: str = "",
    settings: Mapping[str, Any] | None = None,
    follows: Mapping[str, Any] | None = None,
    leads: Mapping[str, Any] | None = None,
) -> None:
    """Draw a figure. Its unique `name` names the downloads. `height` is in pixels, or CSS.

    In an export, `caption` is followed by the case and the settings of `reproduce.offer`, or by
    `settings` for a figure that has its own. For `follows` and `leads`, see `scrub.py`.
    """
    key = f"figure_{name}"

    def clicked() -> None:
        if on_click and isinstance(point := st.session_state[key].get("clicked"), Mapping):
            on_click(Click(*(point.get(part) for part in ("trace", "data", "x", "y"))))

    size = height or chart.layout.height or 420
    data = {
        "figure": chart.to_json(validate=False),
        "name": _named(name),
        "caption": f"{caption} {_page_caption(settings)}".strip(),
        "height": size if isinstance(size, str) else _rem(size),
        "clickable": on_click is not None,
        "follows": follows,
        "leads": leads,
    }
    _mount(key, data, clicked)


def _subject() -> Source | None:
    """Return the case that the page is about. None on Learn, whose lessons bring their own."""
    if tab_jobs().page == "learn":
        return None
    edits = tuple(filter(None, "".join(cases.EDITS.get().split()).split(",")))
    name = cases.CASE.get().removeprefix(cases.UPLOADED)
    return Source(name, edits, cases.DC_LINES.get(), objective=cases.OBJECTIVE.get())


def _named(name: str) -> str:
    subject = _subject()
    return f"{file_stem(subject.name, subject.edits)}_{name}" if subject else name


def _page_caption(settings: Mapping[str, Any] | None) -> str:
    if settings is None and (recipe := reproduce.offered()):
        return recipe.caption()
    subject = _subject()
    return caption_words([subject.words] if subject else [], [settings or {}])


def _case_columns(row: Mapping[str, Any]) -> dict[str, str]:
    """Return the case and edits to add to each CSV row, unless the table has such columns."""
    if (subject := _subject()) is None or "Case" in row:
        return {}
    return {"case": subject.name} | ({} if "Edits" in row else {"edits": ",".join(subject.edits)})


def fill_window(other_pixels: int, least: int = 340) -> str:
    """Return a figure's height in CSS: that of the window, less what else must fit on it.

    On a tall, narrow screen the page's width limits it.
    """
    return f"max({_rem(least)}, min(100vh - {_rem(other_pixels)}, 120cqw))"


def _rem(pixels: int) -> str:
    """Convert pixels to a CSS length that grows with the text, as in a presentation."""
    return f"{pixels / _USUAL_REM:.2f}rem"


def table(
    rows: Sequence[Mapping[str, Any]],
    name: str,
    *,
    formats: Mapping[str, str] | None = None,
    height: int | None = None,
    on_select: Callable[[int], None] | None = None,
    name_the_case: bool = True,
) -> None:
    """Draw a table, with printf `formats` by column. `on_select` gets a clicked row's index.

    A column of costs needs no format. The CSV file has the open case in its name, and in each row.
    """
    key = f"table_{name}"

    def selected() -> None:
        if on_select and (cells := st.session_state[key].selection.cells):
            on_select(cells[0][0])

    if not rows:
        st.caption("There is nothing to list.")
        return
    of_costs = [column for column in rows[0] if column.endswith(f"({units().cost})")]
    formats = {**dict.fromkeys(of_costs, f"%.{units().decimals}f"), **(formats or {})}
    columns = {c: st.column_config.NumberColumn(format=f) for c, f in formats.items()}
    with st.container(gap="xxsmall", horizontal_alignment="right"):
        st.dataframe(
            list(rows),
            height=_table_height(len(rows), height),
            hide_index=True,
            column_config=columns,
            placeholder="–",
            key=key,
            on_select=selected if on_select else "ignore",
            selection_mode="single-cell",
        )
        content = partial(_csv_with, rows, _case_columns(rows[0]) if name_the_case else {})
        help = "This table, with every digit."
        download("CSV", content, f"{name}.csv", help, name_the_case=name_the_case)


def _csv_with(rows: Sequence[Mapping[str, Any]], more: Mapping[str, str]) -> bytes:
    return csv_bytes({**row, **more} for row in rows)


def _table_height(rows: int, most: int | None) -> int | Literal["auto", "content"]:
    if most is None:
        return "auto"
    return "content" if 35 * rows + 38 <= most else most


def download(
    label: str,
    content: Callable[[], str | bytes],
    file_name: str,
    help: str,
    *,
    name_the_case: bool = True,
) -> None:
    """Draw a button that makes the content on a click. The case's name precedes `file_name`."""
    st.download_button(
        label,
        content,
        _named(file_name) if name_the_case else file_name,
        key=f"download_{file_name}",
        type="tertiary",
        icon=":material/download:",
        on_click="ignore",
        help=help,
    )


def sentence(text: str) -> None:
    """Draw the sentence that says what a figure shows."""
    st.html(f'<p class="opf-sentence">{html.escape(text)}</p>')


def facts(*items: Fact) -> None:
    """Draw a row of headline figures."""
    st.html(facts_html(*items))


def facts_html(*items: Fact) -> str:
    cards = "".join(
        f'<div class="opf-fact {fact.tone}" title="{html.escape(fact.help)}">'
        f"<dt>{html.escape(fact.label)}</dt><dd>{html.escape(fact.value)}</dd></div>"
        for fact in items
    )
    return f'<dl class="opf-facts">{cards}</dl>'
