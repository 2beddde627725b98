"""The active losses as a cost table, so that every solver, bound and proof can minimize them.

Power is conserved, so the losses are the generation less the load. Each generator therefore costs 1
for each MW, and the fixed load is a negative constant. A dispatchable load is a generator with a
negative output, so what it draws is no loss. The ends of a DC line cost nothing: what the line
loses must be generated, and so it counts. So does the power that shunt conductances draw.
"""

from dataclasses import replace

import numpy as np

from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.tables import with_all_columns
from opfcore.network.service import InService, in_service


def with_losses_as_costs(case: Case) -> Case:
    """Return the same problem with its objective in `gencost`, as other programs read it."""
    if case.objective != "losses":
        return case
    on = in_service(with_all_columns(case), [])
    gencost = np.tile([col.POLYNOMIAL, 0.0, 0.0, 2, 1.0, 0.0], (len(case.gen), 1))
    gencost[on.gen.rows[:1], -1] = -on.bus[col.PD].sum()
    return replace(case, gencost=gencost, dclinecost=None, objective="cost")


def loss_notices(on: InService) -> list[str]:
    """Say what a user may not expect to be part of the losses, or to be free."""
    notices = []
    if on.bus[col.GS].any():
        notices.append(
            "The losses include what shunt conductances draw, such as iron losses and loads of "
            f"constant impedance: {on.bus[col.GS].sum():.4g} MW at 1 p.u. The losses that MATPOWER "
            "prints leave that out."
        )
    least, most = on.gen[col.PMIN], on.gen[col.PMAX]
    if ((least < most) & (most <= 0)).any():
        notices.append(
            "Serving a dispatchable load is worth nothing where losses are minimized, so it is cut "
            "wherever that lowers them. To hold one, edit its pmax to equal its pmin."
        )
    return notices
