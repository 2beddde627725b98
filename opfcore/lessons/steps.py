"""Say in which steps of a lesson something shows. The steps are named in the lesson's text.md."""

from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Steps:
    """The steps from `since` to just before `until`, without `skip`. By default, all of them."""

    since: str = ""
    until: str = ""
    skip: str = ""

    def among(self, names: Sequence[str]) -> list[int]:
        """Return the positions of these steps in a lesson's list of step names."""
        first = names.index(self.since) if self.since else 0
        end = names.index(self.until) if self.until else len(names)
        return [step for step in range(first, end) if names[step] != self.skip]


ALWAYS = Steps()
