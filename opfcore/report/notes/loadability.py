"""How much load a network can serve."""

import math

from opfcore.report.notes.table import wording

_DECIMALS = 5


def reached_text(factor: float) -> str:
    """Round down, as `excluded_text` rounds up, so that the printed bracket holds the true one."""
    return f"{math.floor(factor * 10**_DECIMALS) / 10**_DECIMALS:.{_DECIMALS}f}"


def excluded_text(factor: float) -> str:
    return f"{math.ceil(factor * 10**_DECIMALS) / 10**_DECIMALS:.{_DECIMALS}f}"


@wording
def load_bracket(reached: float | None, excluded: float | None) -> str:
    served = "No factor on the loads was found that can be served."
    if reached is not None:
        served = f"{reached_text(max(reached, 0))} times the load can be served within all limits."
    if excluded is None:
        return f"{served} No larger factor is excluded so far."
    return f"{served} It is proven that no factor above {excluded_text(excluded)} can."


@wording
def no_load_factor_is_feasible() -> str:
    return "It is proven that no factor on the loads has a feasible point, not even 0."


@wording
def admittance_demand_not_scaled() -> str:
    return "Loads of constant admittance keep their size: the factor is on the other loads."
