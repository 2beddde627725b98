"""Numbers for a terminal: without separators of thousands, so that they can be copied."""

from opfcore.report.numbers import gap_text, rounded_bound
from opfcore.units import units

ABSENT = "-"


def number(value: float | None, form: str = ".6g") -> str:
    return ABSENT if value is None else format(value, f"z{form}")


def money(value: float | None) -> str:
    """Write a cost without its unit: to the cent, or to six digits below 1000."""
    return number(value, ".2f" if value is None or abs(value) >= 1000 else "#.6g")


def cost_text(value: float | None) -> str:
    return f"{money(value)} {units().cost}"


def bound_money(bound: float | None) -> str:
    return "none" if bound is None else cost_text(rounded_bound(bound, digits=6))


def gap(percent: float | None) -> str:
    return ABSENT if percent is None else gap_text(percent)


def small(value: float | None) -> str:
    """Write a rank gap or a violation, such as 1.20e-07."""
    return "0" if value == 0 else number(value, ".2e")


def yes_no(fact: bool) -> str:
    return "yes" if fact else "no"


def spelled_out(text: str) -> str:
    """Spell out a sentence's Greek letters, which some terminals cannot print."""
    return text.replace("μ", "mu").replace("α", "alpha").replace("η", "eta")
