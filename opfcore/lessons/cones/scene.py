"""The slider, sentences and network of the lesson on lifting."""

from functools import partial

from opfcore.lessons.cones import compute
from opfcore.lessons.cones.blend import SHARES, outputs_at
from opfcore.lessons.cones.figure import cones_panels
from opfcore.lessons.lesson import Dial, Frame, Lesson
from opfcore.lessons.sketch import TRIANGLE, network_drawing
from opfcore.lessons.steps import ALWAYS, Steps

_REAL, _BLENDED = Steps(until="relaxation"), Steps("relaxation")


def frame(results: list[compute.Regions], share: float) -> Frame:
    (found,) = results
    blend, limit = found.blends[share], found.q_min
    supplied = f"{blend.real.outputs[1].imag:z.1f}".replace("-", "−")
    verdict = "feasible" if blend.feasible else "in the hole"
    allowed = f"A blend of {1 - share:.0%} A and {share:.0%} B obeys every limit, but its lines "
    allowed += f"absorb {blend.blended.invented.sum():.0f} MVAr that true ones would not."
    if share in (0, 1):
        allowed = "Here W is made of true voltages."
    sentences = {
        ALWAYS: f"These outputs are {verdict}.",
        _REAL: f"G2 supplies {supplied} MVAr, and must supply at least {limit:g}.",
        _BLENDED: allowed,
    }
    networks = {
        _REAL: network_drawing(TRIANGLE, blend.real, "At the dot.", q_min=limit),
        _BLENDED: network_drawing(TRIANGLE, blend.blended, "The blend.", q_min=limit),
    }
    return Frame(cones_panels(found, share), sentences, networks, {}, {"case": compute.CASE})


_WAY = Dial(
    "tie",  # the name in released links
    "Output of G2, on the way from A to B",
    "Generator 2 takes over load from generator 3.",
    SHARES,
    0.6,
    spelled=lambda share: f"{outputs_at(share)[0]:.0f} MW",
)

LESSON = Lesson("cones", (_WAY,), lambda _: [partial(compute.regions)], frame, "rank_gaps")
