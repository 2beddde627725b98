"""The lines and dots on one panel of the tuning map."""

from collections.abc import Mapping
from typing import Any

from opfcore.plots import theme
from opfcore.plots.theme import Trace, pin_dash
from opfcore.plots.tuning.raster import Raster
from opfcore.report.numbers import money
from opfcore.report.tuning import excess_text, setting_text
from opfcore.results import Cell, Tuning


def boundaries(rasters: Mapping[str, Raster], colour: str) -> list[Trace]:
    """Draw where tightness begins: on the present map, then dashed on the pinned ones."""
    traces = []
    for pin, (label, raster) in enumerate(rasters.items()):
        mus, alphas = raster.boundary()
        name = f"boundary, {theme.as_text(label)}" if len(rasters) > 1 else "boundary"
        line: dict[str, Any] = {"color": colour, "width": 2 if pin else 3, "dash": pin_dash(pin)}
        if len(mus):
            trace = {"x": mus, "y": alphas, "mode": "lines", "hoverinfo": "skip"}
            # The white edge keeps a cone's colour apart from the same one on the scale.
            edge = {"color": "white", "width": line["width"] + 2.5}
            traces += [trace | {"line": edge}, trace | {"name": name, "line": line}]
    return traces


def marks(tuning: Tuning, cone: str, selected: Cell | None) -> list[Trace]:
    def dots(name: str, cells: list[Cell], **marker: Any) -> Trace:
        return {
            "name": name,
            "x": [cell.mu for cell in cells],
            "y": [cell.alpha for cell in cells],
            "mode": "markers",
            "marker": marker,
            "cliponaxis": len(cells) > 1,
            "customdata": [[cell.cone, cell.mu, cell.alpha] for cell in cells],
            "hovertext": [_hover(tuning, cell) for cell in cells],
            "hoverinfo": "text",
        }

    cells, best = [cell for cell in tuning.solved if cell.cone == cone], tuning.best(cone)
    undecided = [cell for cell in cells if cell.verdict == "undecided"]
    decided = [cell for cell in cells if cell.verdict != "undecided"]
    chosen = [selected] if selected and selected.cone == cone else []
    infeasible = {cell.status for cell in undecided} == {"infeasible"}
    traces = [
        dots("solved", decided, size=3, color=theme.NEUTRAL, opacity=0.8),
        dots(
            "infeasible" if infeasible else "undecided",
            undecided,
            symbol="x",
            size=7,
            color=theme.FAILURE,
        ),
        dots(
            "best",
            [best] if best else [],
            symbol="star",
            size=19,
            color=theme.OPTIMUM,
            line={"color": "white", "width": 1},
        ),
        dots(
            "selected",
            chosen,
            symbol="circle-open",
            size=24,
            color=theme.SELECTED,
            line={"width": 2.5},
        ),
    ]
    return [trace for trace in traces if len(trace["x"])]


def _hover(tuning: Tuning, cell: Cell) -> str:
    lines = [f"<b>{setting_text(cell)}</b>: {cell.verdict}", f"solver: {cell.status}"]
    if (gap := tuning.cost_gap(cell)) is not None:
        lines.append(
            f"feasible at {money(cell.cost or 0)}, {excess_text(gap)} above the best known"
        )
    elif cell.rank_gap is not None:
        lines.append(f"not feasible, rank gap {cell.rank_gap:.2g} p.u.²")
    if cell.rounds and cell.rounds > 1:
        lines.append(f"feasible in round {cell.rounds}")
    return "<br>".join(lines)
