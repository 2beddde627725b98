"""Binding limits, their shadow prices, and the parts of a price, in words."""

from collections.abc import Iterable
from typing import Any

from opfcore.results.elements import Limit
from opfcore.results.price_causes import PriceCause, PriceCauses
from opfcore.units import units

_NAMES = {"flow": "rating", "current": "current rating", "angle": "angle limit", "rule": "rule"}
_SYMBOLS = {"voltage": "V", "active_power": "P", "reactive_power": "Q"}
_NOISE = 1e-7
"""A shadow price or a part of a price below this is written as 0."""
_DEAREST = 3
_CAUSES_NAMED = 4
_LEAST_PART = 0.0005


def limit_name(limit: Limit) -> str:
    """Return a short name such as "Vmax of bus 29" or "Rating of branch 10 (6-8)"."""
    name = _NAMES.get(limit.kind) or _SYMBOLS[limit.kind] + limit.side
    return f"{name[0].upper()}{name[1:]} of {limit.element}"


def digits(value: float, signed: bool = False) -> str:
    """Write a number to three digits, or to the last whole one."""
    sign, value = "+" * signed, value * (abs(value) >= _NOISE)
    return f"{value:{sign},.0f}" if abs(value) >= 100 else f"{value:{sign}z.3g}"


def shadow_price_text(limit: Limit) -> str:
    if limit.shadow_price is None:
        return ""
    return f"{digits(limit.shadow_price)} {units().cost} per {limit.unit.split()[0]}"


def dearest_first(limits: Iterable[Limit]) -> list[Limit]:
    """Order limits by the saving from easing each by one percent, since their units differ."""
    return sorted(limits, key=lambda limit: -(limit.shadow_price or 0) * abs(limit.limit))


def dearest(limits: Iterable[Limit]) -> list[Limit]:
    """Return the few limits whose easing saves most."""
    return [
        limit for limit in dearest_first(limits)[:_DEAREST] if (limit.shadow_price or 0) > _NOISE
    ]


def limit_rows(limits: Iterable[Limit]) -> list[dict[str, Any]]:
    return [
        {"Element": limit.element, "Quantity": limit.kind.replace("_", " "), "Side": limit.side}
        | {"Value": limit.value, "Limit": limit.limit, "Unit": limit.unit}
        | {f"Shadow price ({units().cost} per unit)": limit.shadow_price}
        for limit in dearest_first(limits)
    ]


def main_causes(causes: PriceCauses) -> list[PriceCause]:
    """Return the few limits that add most to a price, without those that round to nothing."""
    return [cause for cause in causes.limits[:_CAUSES_NAMED] if abs(cause.per_mwh) >= _LEAST_PART]


def price_terms(causes: PriceCauses) -> list[tuple[str, str]]:
    """Return the named parts that add up to a bus's price, each with its amount."""
    named = main_causes(causes)
    parts = [("Losses", causes.losses_per_mwh)]
    parts += [(limit_name(cause.limit), cause.per_mwh) for cause in named]
    other = causes.other_per_mwh + sum(cause.per_mwh for cause in causes.limits[len(named) :])
    if abs(other) >= _LEAST_PART:
        parts.append(("All else", other))
    energy = ("Energy, at the reference bus", f"{causes.energy_per_mwh:z,.3f}")
    return [energy, *((name, f"{amount:+z,.3f}") for name, amount in parts)]
