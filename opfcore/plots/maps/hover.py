"""What the pointer shows on a bus or a branch."""

from collections.abc import Sequence

import numpy as np

from opfcore.arrays import Floats
from opfcore.io import columns as col
from opfcore.io.case import Case
from opfcore.io.names import row_name
from opfcore.network.model import Network
from opfcore.plots.maps.panel import Panel, Scale
from opfcore.plots.theme import as_text


def bus_texts(case: Case, network: Network, panel: Panel, scale: Scale | None) -> list[str]:
    buses = network.buses
    base_kv = case.bus[buses.rows, col.BASE_KV].tolist()
    names = [
        f"Bus {number}" + f" · {as_text(name)}" * bool(name) + f" · {kv:g} kV" * (kv > 0)
        for number, name, kv in zip(buses.ids.tolist(), buses.names, base_kv, strict=True)
    ]
    return _with_notes(names, panel.bus_notes, panel.bus_values, scale)


def branch_name(case: Case, row: int) -> str:
    name, (start, end) = as_text(row_name(case, "branch", row)), case.branch[row, :2].tolist()
    return f"{name[0].upper()}{name[1:]}: bus {start:.0f} to {end:.0f}"


def branch_texts(case: Case, network: Network, panel: Panel, scale: Scale | None) -> list[str]:
    branches, ids = network.branches, network.buses.ids
    ends = np.column_stack([ids[branches.from_bus], ids[branches.to_bus]]).tolist()
    names = [branch_name(case, row) for row in branches.rows.tolist()]
    if panel.flows is not None:
        names = [
            f"{name}<br>Carries {abs(flow):.4g} MW towards bus {pair[flow >= 0]}"
            for name, pair, flow in zip(names, ends, panel.flows.tolist(), strict=True)
        ]
    return _with_notes(names, panel.branch_notes, panel.branch_values, scale)


def _with_notes(
    names: list[str], notes: Sequence[str] | None, values: Floats | None, scale: Scale | None
) -> list[str]:
    if notes is None and values is not None and scale:
        notes = ["" if np.isnan(v) else f"{scale.title}: {v:.4g}" for v in values.tolist()]
    if notes is None:
        return names
    return [f"{name}<br>{note}" if note else name for name, note in zip(names, notes, strict=True)]
