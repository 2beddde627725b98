"""How pinned results are told from the present ones in a figure."""

_DASHES = ("7px,4px", "12px,4px,2px,4px", "16px,6px")
"""None is dotted: that is a lower bound."""


def pin_dash(pin: int) -> str:
    """Pins count from 1. The present result is 0."""
    return _DASHES[(pin - 1) % len(_DASHES)] if pin else "solid"
