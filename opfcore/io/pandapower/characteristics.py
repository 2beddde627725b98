"""The curves that give a transformer's impedance by its tap position, as in pandapower 2."""

import json
from dataclasses import dataclass
from typing import Any

import numpy as np

from opfcore.arrays import Floats
from opfcore.errors import CaseError


@dataclass(frozen=True)
class Characteristic:
    """A curve evaluated from the points in a file, in place of the object that the file names.

    It is decoded only when called, since most curves of a network belong to its controllers.
    """

    stored: Any

    def __call__(self, position: float) -> Floats:
        from scipy.interpolate import PchipInterpolator, interp1d

        stored = _decoded(self.stored)
        kind, state = stored["_class"], _decoded(stored["_object"])
        x, y = (np.array(_unwrapped(state[key]), dtype=float) for key in ("x_vals", "y_vals"))
        if kind == "Characteristic":
            return np.asarray(np.interp(position, x, y))
        if kind != "SplineCharacteristic":
            raise CaseError(f"A transformer's impedance follows a {kind!s:.40}, which is not read.")
        if state.get("interpolator_kind") == "Pchip":
            return np.asarray(PchipInterpolator(x, y)(position))
        options = state.get("kwargs", state)  # older versions keep them beside the points
        degree = options.get("kind", "quadratic")
        beyond = _unwrapped(options.get("fill_value", "extrapolate"))
        beyond = tuple(beyond) if isinstance(beyond, list) else beyond
        return np.asarray(interp1d(x, y, degree, bounds_error=False, fill_value=beyond)(position))


def _decoded(value: Any) -> Any:
    return json.loads(value) if isinstance(value, str) else value


def _unwrapped(value: Any) -> Any:
    """Unwrap the objects as which NumPy's arrays and numbers, and tuples, are written."""
    if isinstance(value, dict):
        return _unwrapped(value["_object"])
    return [_unwrapped(item) for item in value] if isinstance(value, list) else value
