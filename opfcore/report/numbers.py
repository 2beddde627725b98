"""How numbers and lists are written."""

from collections.abc import Sequence


def money(cost: float) -> str:
    return f"{cost:z,.2f} $/h" if abs(cost) >= 1 else f"{cost:z.4g} $/h"


def weight(mu: float) -> str:
    """A value of mu to five digits."""
    return f"{mu:,.0f}" if 1e4 <= mu < 1e7 else f"{mu:,.5g}".replace("e+0", "e").replace("e+", "e")


def listed(words: Sequence[str], last: str = "and") -> str:
    return f" {last} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
