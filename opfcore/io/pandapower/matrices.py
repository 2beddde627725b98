"""What pandapower's PYPOWER matrices mean beyond MATPOWER's."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from opfcore.arrays import Complexes, Floats
from opfcore.io import columns as col
from opfcore.io.grid import shunts_by_bus

CURRENT_LIMITS = "As in pandapower, the branch ratings limit current, not apparent power."
_NO_LIMIT = 1e9
_JUST_ABOVE_ZERO = 1e-9


def is_from_pandapower(fields: Mapping[str, Any]) -> bool:
    """Say whether `to_ppc` or `to_mpc` made these fields. PYPOWER has no `internal`."""
    internal = fields.get("internal")
    has_its_keys = isinstance(internal, Mapping) and "branch_is" in internal
    return has_its_keys or (internal is not None and "svc" in fields)


def from_matrices(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Convert the fields that `to_ppc` or `to_mpc` made. Raise ValueError if they do not fit."""
    wide = np.atleast_2d(np.array(fields["branch"], dtype=complex))
    count, found = len(wide), dict(fields)

    def column(key: str) -> Any:
        """Take out a field of the branches. A misfit stays, to be reported as not modelled."""
        return np.ravel(found.pop(key)).real if np.size(found.get(key, ())) == count > 0 else 0.0

    at_from = column("branch_g") - wide[:, col.BR_B].imag + 0j  # up to version 2, B is complex
    at_to = at_from + column("branch_g_asym") + 1j * column("branch_b_asym")
    bus, gen = (np.atleast_2d(np.array(fields[key], dtype=float)) for key in ("bus", "gen"))
    base_mva = np.asarray(fields["baseMVA"], dtype=float).item()
    return found | our_tables(base_mva, bus, gen, wide.real, (at_from, at_to))


def our_tables(
    base_mva: float, bus: Floats, gen: Floats, branch: Floats, extra: tuple[Complexes, Complexes]
) -> dict[str, Any]:
    """Convert the tables. `extra` is the admittance that pandapower adds at each branch end."""
    bus, branch = bus[:, : col.VMIN + 1].copy(), branch[:, : col.ANGMAX + 1].copy()
    branch[:, col.RATE_A] = np.nan_to_num(branch[:, col.RATE_A], posinf=0.0)
    ratio = np.where(branch[:, col.TAP] == 0, 1.0, branch[:, col.TAP])
    at_from, at_to = extra[0] * base_mva / 2 / ratio**2, extra[1] * base_mva / 2
    shunts = np.c_[at_from.real, at_from.imag, at_to.real, at_to.imag]
    bus[:, [col.GS, col.BS]] += shunts_by_bus(bus, branch, shunts)
    return {
        "version": "2",
        "baseMVA": base_mva,
        "bus": bus,
        "gen": _generators(gen),
        "branch": branch,
        "branch_shunts": shunts if shunts.any() else None,
        "current_scale": np.ones((len(branch), 2)),
        "notices": [CURRENT_LIMITS] if branch[:, col.RATE_A].any() else [],
    }


def _generators(wide: Floats) -> Floats:
    gen = wide[:, : col.PMIN + 1].copy()
    for limit in (col.PMIN, col.PMAX, col.QMIN, col.QMAX):
        gen[:, limit] = np.where(abs(gen[:, limit]) < _NO_LIMIT, 1, np.inf) * gen[:, limit]
    # With a PMAX of exactly 0, MATPOWER's rules would link a load's reactive to its active power.
    is_load = (gen[:, col.PMIN] < 0) & (gen[:, col.PMAX] == 0)
    gen[is_load & gen[:, [col.QMIN, col.QMAX]].any(axis=1), col.PMAX] = _JUST_ABOVE_ZERO
    return gen
