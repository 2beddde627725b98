"""How numbers and lists are written."""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal

from opfcore.results.measures import LEAST_GAP_PERCENT, percent_gap
from opfcore.units import units

GAP_FORMAT = "%g"
"""The format of a column of `rounded_gap`. Fixed decimals would round it a second time."""


def money(cost: float) -> str:
    """Write a cost with the unit in force."""
    form = f"z,.{units().decimals}f" if abs(cost) >= 1 else "z.4g"
    return f"{cost:{form}} {units().cost}"


def bound_money(bound: float) -> str:
    """Write a lower bound rounded down, so that the printed one is true too."""
    return money(rounded_bound(bound, digits=3 if abs(bound) >= 1 else 4))


def rounded_bound(bound: float, digits: int = 3) -> float:
    """Round a bound down to the decimals of its unit, or to `digits` digits if that is finer."""
    return _rounded(
        bound, max(units().decimals, digits - 1 - Decimal(bound).adjusted()), ROUND_FLOOR
    )


def gap_text(percent: float, decimals: int = 3) -> str:
    """Write a gap in percent, rounded up, so that it never claims more than is proven.

    A small gap keeps two significant digits, down to where the solvers' tolerances begin.
    """
    if abs(percent) < LEAST_GAP_PERCENT:
        return f"under {LEAST_GAP_PERCENT:g}%"
    return f"{rounded_gap(percent, decimals):.{_gap_decimals(percent, decimals)}f}%"


def rounded_gap(percent: float, decimals: int = 3) -> float:
    """Return the number in `gap_text`, for a table whose column has the `GAP_FORMAT`."""
    if abs(percent) < LEAST_GAP_PERCENT:
        return LEAST_GAP_PERCENT
    return _rounded(percent, _gap_decimals(percent, decimals), ROUND_CEILING)


def _gap_decimals(percent: float, least: int) -> int:
    return max(least, 1 - Decimal(repr(float(percent))).adjusted())


def gap_words(cost: float, bound: float) -> str:
    """Write how far a cost lies above a lower bound, in its unit and in percent, rounded up."""
    gap, decimals = max(cost - bound, 0.0), units().decimals if abs(cost) >= 100 else 4
    in_money = money(_rounded(gap, decimals, ROUND_CEILING))
    if not cost:
        return in_money
    percent = max(percent_gap(cost, bound) or 0, 0)
    if percent < LEAST_GAP_PERCENT and gap < 10**-decimals:  # rounding up would make it a gap
        return gap_text(percent)
    return f"{in_money} ({gap_text(percent)})"


def part_money(part: float) -> str:
    """Write a part of a gap to three significant digits, or to the last whole unit."""
    size = f"{abs(part):,.0f}" if abs(part) >= 99.95 else f"{abs(part):#.3g}" if part else "0"
    return f"{'−' * (part < 0)}{size} {units().cost}"


def _rounded(value: float, decimals: int, direction: str) -> float:
    written = Decimal(repr(float(value)))  # in binary, 0.1 is a little more than a tenth
    if not written.is_finite():
        return value
    rounded = written.quantize(Decimal(10) ** -decimals, direction, Context(prec=400))
    return float(rounded) or 0.0  # never -0.0


def power(mva: float) -> str:
    """Write an apparent power to three digits, or to the last whole MVA."""
    return f"{mva:,.0f} MVA" if abs(mva) >= 100 else f"{mva:z.3g} MVA"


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
