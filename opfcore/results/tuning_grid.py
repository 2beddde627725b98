"""The settings that a tuning map tries, from coarse to fine."""

import math
from dataclasses import dataclass
from functools import cached_property

from opfcore.errors import SettingsError
from opfcore.settings import require_count, require_mu_range, require_positive

MAX_LEVELS = 5


def axis(low: float, high: float, level: int) -> tuple[float, ...]:
    """Return log-spaced values, in 3 to 12 steps at level 0. Each level halves the steps.

    Between the ends they are powers of ten rounded to few digits, so that a user can type them
    and overlapping ranges share them.
    """
    first, last = math.log10(low), math.log10(high)
    decades = max(last - first, 1e-9)
    halvings = max(math.ceil(math.log2(3 / decades) - 1e-9), 0)
    doublings = max(math.ceil(math.log2(decades / 12)), 0)
    step = 2.0 ** (doublings - halvings - level)
    digits = 3 + max(math.ceil(-math.log10(2 * decades)), 0)
    powers = range(math.ceil(first / step + 0.3), math.floor(last / step - 0.3) + 1)
    inner = (float(f"{10 ** (power * step):.{digits}g}") for power in powers)
    return tuple(dict.fromkeys((float(low), *inner, float(high))))


@dataclass(frozen=True)
class Grid:
    cones: tuple[str, ...]
    mu_range: tuple[float, float]
    alpha_range: tuple[float, float]
    levels: int

    def __post_init__(self) -> None:
        require_mu_range(*self.mu_range)
        low, high = self.alpha_range
        require_positive("The smallest alpha", low)
        require_positive("The largest alpha", high)
        if low >= high:
            raise SettingsError(f"The alpha range is empty: {low:g} is not below {high:g}.")
        require_count("The number of levels", self.levels)
        if self.levels > MAX_LEVELS:
            raise SettingsError(f"A map has at most {MAX_LEVELS} levels, not {self.levels}.")

    def mus(self, level: int) -> tuple[float, ...]:
        return axis(*self.mu_range, level)

    def alphas(self, level: int) -> tuple[float, ...]:
        return axis(*self.alpha_range, level)

    @cached_property
    def settings(self) -> tuple[tuple[str, float, float], ...]:
        """Each (cone, mu, alpha) once, level by level.

        Within a level mu falls: tight settings are quick, and give the others a warm start.
        """
        return tuple(
            dict.fromkeys(
                (cone, mu, alpha)
                for level in range(self.levels)
                for alpha in reversed(self.alphas(level))
                for mu in reversed(self.mus(level))
                for cone in self.cones
            )
        )
