"""Numbers for a terminal: without separators of thousands, so that they can be copied."""

from opfcore.report.numbers import rounded_bound
from opfcore.units import units

ABSENT = "-"


def number(value: float | None, form: str = ".6g") -> str:
    return ABSENT if value is None else format(value, f"z{form}")


def money(value: float | None) -> str:
    """To the cent, and to six digits where the cost is small."""
    return number(value, ".2f" if value is None or abs(value) >= 1000 else "#.6g")


def cost_text(value: float | None) -> str:
    return f"{money(value)} {units().cost}"


def bound_money(bound: float | None) -> str:
    return "none" if bound is None else cost_text(rounded_bound(bound, digits=6))


def small(value: float | None) -> str:
    """A gap or a violation."""
    return "0" if value == 0 else number(value, ".2e")


def yes_no(fact: bool) -> str:
    return "yes" if fact else "no"


def spelled_out(text: str) -> str:
    """A page's sentence, without the Greek letters that some terminals cannot print."""
    return text.replace("μ", "mu").replace("α", "alpha").replace("η", "eta")
