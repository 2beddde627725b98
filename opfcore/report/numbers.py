"""How numbers and lists are written."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from opfcore.units import DOLLARS, units


def money(cost: float) -> str:
    """Write a cost with the unit in force: dollars to the cent, and megawatts to the kilowatt."""
    form = f"z,.{_decimals()}f" if abs(cost) >= 1 else "z.4g"
    return f"{cost:{form}} {units().cost}"


def bound_money(bound: float) -> str:
    """Write a lower bound rounded down, so that the printed one is true too."""
    if abs(bound) < 1:
        return money(rounded_bound(bound, digits=4))
    return money(_rounded(bound, _decimals(), ROUND_FLOOR))


def _decimals() -> int:
    return 2 if units() is DOLLARS else 3


def rounded_bound(bound: float, digits: int = 3) -> float:
    """Round a bound down to the cent, or finer if that would leave fewer than `digits` digits."""
    return _rounded(bound, max(2, digits - 1 - Decimal(bound).adjusted()), ROUND_FLOOR)


def gap_text(percent: float, decimals: int = 3) -> str:
    """A gap in percent, rounded up, so that it never claims more than is proven."""
    return f"{rounded_gap(percent, decimals):.{decimals}f}%"


def rounded_gap(percent: float, decimals: int = 3) -> float:
    """The number in `gap_text`, for a table."""
    return _rounded(percent, decimals, ROUND_CEILING)


def _rounded(value: float, decimals: int, direction: str) -> float:
    written = Decimal(repr(float(value)))  # in binary, 0.1 is a little more than a tenth
    if not written.is_finite():
        return value
    rounded = written.quantize(Decimal(10) ** -decimals, direction, Context(prec=400))
    return float(rounded) or 0.0  # never -0.0


def weight(mu: float) -> str:
    """Write a value of mu to five digits."""
    return f"{mu:,.0f}" if 1e4 <= mu < 1e7 else f"{mu:,.5g}".replace("e+0", "e").replace("e+", "e")


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def duration(seconds: float) -> str:
    """Write a time roughly, as one would say it."""
    if seconds < 55:
        return f"{max(1, round(seconds))} s"
    return f"{round(seconds / 60)} min" if seconds < 5400 else f"{seconds / 3600:.0f} hours"
