"""An exported JSON result, read back as a start point."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import SettingsError
from opfcore.io.case import Case
from opfcore.network.build import network_of
from opfcore.network.model import OperatingPoint


def read_start(path: str | os.PathLike[str], case: Case) -> OperatingPoint:
    """Read the point in a JSON result, which must have this case's buses and generators."""
    try:
        result = json.loads(Path(path).read_bytes())
        return _point(result, case)
    except OSError as error:
        reason = f"cannot be opened ({error.strerror})"
    except SettingsError as error:
        reason = str(error)
    except (ValueError, TypeError, KeyError, OverflowError, RecursionError):
        reason = "is no such result"
    raise SettingsError(f"A start is flat, file or a JSON result of `solve`; '{path}' {reason}.")


def _point(result: Any, case: Case) -> OperatingPoint:
    network = network_of(case)
    by_id = {bus["id"]: bus for bus in result["buses"] if bus["vm"] is not None}
    if not by_id:
        raise SettingsError("holds no voltages")
    ids = network.buses.ids.tolist()
    same_generators = [row["bus"] for row in result["generators"]] == case.gen[:, 0].tolist()
    if not (same_generators and by_id.keys() >= set(ids)):
        raise SettingsError(f"has other buses or generators than {case.name}")
    buses = [by_id[bus] for bus in ids]
    angle = np.radians(_column(buses, "va_deg"))
    voltage = (_column(buses, "vm") * np.exp(1j * angle)).astype(complex)

    # The ends of DC lines follow the generators, and keep the file's values.
    rows = network.generators.rows[network.generators.rows >= 0]
    p, q = network.file_point.p.copy(), network.file_point.q.copy()
    p[: len(rows)] = _column(result["generators"], "pg_mw")[rows] / network.base_mva
    q[: len(rows)] = _column(result["generators"], "qg_mvar")[rows] / network.base_mva
    return OperatingPoint(voltage, p, q)


def _column(rows: list[Any], key: str) -> Floats:
    return np.asarray_chkfinite([float(row[key]) for row in rows])
