"""Draw the way across the hole among the outputs, beside the same way among the values of W12."""

import numpy as np

from opfcore.lessons.cones.blend import CIRCLE, ENDS, SQUARE, outputs_at
from opfcore.lessons.cones.compute import Regions
from opfcore.lessons.drawing import (
    SDP,
    cone_curve,
    cone_name,
    dot_symbol,
    feasible_set,
    in_plane,
    outputs_panel,
)
from opfcore.lessons.panel import Panel, axis
from opfcore.lessons.steps import Steps
from opfcore.models import PAPER_CONES
from opfcore.plots.theme import CONE_STYLES, FEASIBLE, NEUTRAL, SELECTED

_OUTPUTS = (-60, 570)
_NAMES_AT = {"sdp": (455, 395), "socp": (420, 525), "parabolic": (60, 60)}


def cones_panels(found: Regions, share: float) -> list[Panel]:
    return [_outputs(found, share), _entry(found, share)]


def _outputs(found: Regions, share: float) -> Panel:
    panel = outputs_panel("The outputs", _OUTPUTS, _OUTPUTS)
    panel.area(found.outlines["socp"], NEUTRAL, Steps("cone", "socp"), opacity=0.18, edge=0)
    feasible_set(panel, found.feasible, (105, 455))
    panel.label("hole", (255, 360))
    for cone in reversed(PAPER_CONES):
        outline, colour = found.outlines[cone], CONE_STYLES[cone].colour
        cone_curve(panel, cone, outline, Steps(cone))
        along = np.linspace(outline[:-1], outline[1:], 20).reshape(-1, 2)
        nearest = along[np.linalg.norm(along - _NAMES_AT[cone], axis=1).argmin()]
        panel.line([nearest, _NAMES_AT[cone]], colour, Steps(cone), width=1)
        cone_name(
            panel, cone, _NAMES_AT[cone], Steps(cone), "below" if cone == "parabolic" else "right"
        )
    panel.line(ENDS, SELECTED, Steps("convex"))
    panel.marks(ENDS, FEASIBLE, size=9)
    panel.label("<b>A</b>", ENDS[0], side="left")
    panel.label("<b>B</b>", ENDS[1], side="right")
    symbol = dot_symbol(found.blends[share].feasible)
    panel.marks(outputs_at(share), SELECTED, symbol=symbol, size=14)
    return panel


def _entry(found: Regions, share: float) -> Panel:
    """Draw the plane of W12, close to the arc that true voltages can reach."""
    blend, ends = found.blends[share], in_plane([found.blends[end].real_w12 for end in (0, 1)])
    real, imaginary = axis("Real part of W₁₂", 0.7, 1.09), axis("Imaginary part of W₁₂", -0.8, 0.82)
    panel = Panel("The entry W₁₂ of line 1–2", real, imaginary, Steps("lifting"))
    panel.area(in_plane(CIRCLE), NEUTRAL, Steps("cone", "socp"), opacity=0.18, edge=0)
    for cone, edge, until in (("parabolic", SQUARE, "sdp"), ("socp", CIRCLE, "")):
        colour = CONE_STYLES[cone].colour
        panel.area(in_plane(edge), colour, Steps(cone, until), opacity=0.14, edge=0)
    cone_curve(panel, "parabolic", in_plane(SQUARE), Steps("parabolic"))
    cone_name(panel, "parabolic", (1, -0.72), Steps("parabolic"), "left")
    cone_name(panel, "socp", (0.7, 0.3), Steps("socp"), "right")
    panel.area(in_plane(blend.sdp_edge()), SDP, Steps("sdp"), opacity=0.35, edge=2)
    leftmost = in_plane(blend.sdp_edge())[len(CIRCLE) // 2]
    cone_name(panel, "sdp", leftmost, Steps("sdp"), "left")

    panel.line(in_plane(CIRCLE), FEASIBLE, width=4)
    panel.label("<b>true<br>voltages</b>", (0.86, 0.63), FEASIBLE, side="right")
    panel.marks(ends, FEASIBLE, size=9)
    for name, end in zip("AB", ends, strict=True):
        panel.label(f"<b>{name}</b>", end, side="right")
    real_dot = in_plane(blend.real_w12)
    panel.marks(real_dot, SELECTED, Steps(until="relaxation"), dot_symbol(blend.feasible), 14)
    panel.line(ends, SELECTED, Steps("relaxation"))
    blended_dot = in_plane(blend.matrix[0, 1])
    panel.marks(blended_dot, SELECTED, Steps("relaxation"), dot_symbol(share in (0, 1)), 14)
    return panel
