"""The split of a gap in words, and as the steps of a waterfall."""

from typing import NamedTuple

from opfcore.algorithms.rank.result import SAME_SHARE, RankGaps
from opfcore.algorithms.rank.worth import LimitPart
from opfcore.network.model import Network
from opfcore.report.numbers import gap_words, listed, part_money, power
from opfcore.results.elements import element_name
from opfcore.settings import CONE_LABELS

NO_OPTIMUM = "The gap cannot be split: that takes a proven bound, and a feasible point with prices."
_LIMIT_WORDS = {
    "voltage": "voltage limit of ",
    "active_power": "MW limit of ",
    "reactive_power": "MVAr limit of ",
    "flow": "rating of ",
    "current": "rating of ",
    "angle": "angle limit of ",
    "rule": "",
    "cost": "cost curve of ",
}
_NAMED_BRANCHES, _NAMED_LIMITS = 3, 2
_VISIBLE_SHARE = 0.002
"""A part below this share of the gap gets no step of its own."""


class Step(NamedTuple):
    label: str
    value: float
    part: str
    """One of "branches", "voltages", "limits" or "remainder"."""
    branch: int | None = None


def waterfall_steps(gaps: RankGaps) -> list[Step]:
    """List the steps from the bound up to the cost, with the largest branches and limits named."""
    split = gaps.split
    assert split is not None
    visible = _VISIBLE_SHARE * split.gap
    least = max(split.floor, visible)
    branches = [
        Step(each.element, each.value, "branches", each.index)
        for each in gaps.worst("worth", _NAMED_BRANCHES)
        if each.value > least
    ]
    limits = [
        Step(limit_name(gaps.network, each), each.value, "limits")
        for each in split.limits[:_NAMED_LIMITS]
        if -each.value > least
    ]

    def with_rest(named: list[Step], part: str) -> list[Step]:
        rest = split.parts[part] - sum(step.value for step in named)
        if not named:
            return [Step(part, rest, part)]
        return [*named, Step(f"other {part}", rest, part)] if abs(rest) > visible / 2 else named

    steps = with_rest(branches, "branches")
    steps += [Step("voltages", split.voltages, "voltages"), *with_rest(limits, "limits")]
    if abs(split.remainder) > visible:
        steps.append(Step("margin of the proof", split.remainder, "remainder"))
    return steps


def limit_name(network: Network, part: LimitPart) -> str:
    element = element_name(network, part.kind, part.index)
    return _LIMIT_WORDS[part.kind] + element.split(" at bus ")[0]


def worth_verdict(gaps: RankGaps) -> str:
    """Say where the gap comes from."""
    split, name = gaps.split, CONE_LABELS[gaps.result.cone]
    assert split is not None
    if split.is_closed:
        text = f"The {name} bound meets the cost, so there is no gap to split."
        return text + " The power that it invents saves nothing." * bool(gaps.invented_mva)
    branches, voltages, limits = split.parts.values()
    text = f"The {name} bound lies {gap_words(split.cost, split.bound)} below the cost."
    if abs(split.remainder) > split.gap / 2:
        return f"{text} Most of that is a margin: the proven bound is below the relaxed cost."
    if branches > split.floor and (worst := gaps.worst("worth", 1)):
        text += f" Invented power saves {part_money(branches)}, most on {worst[0].element}."
    else:
        text += " Invented power saves nothing."
    if voltages > split.floor:
        text += f" Other voltages save {part_money(voltages)}."
    costly = {"on voltages": voltages, "at limits": limits}
    if words := [f"{part_money(-x)} {name}" for name, x in costly.items() if -x > split.floor]:
        text += f" The relaxation gives back {listed(words)}."
    return text


def uniqueness(gaps: RankGaps, measure: str) -> str:
    """Say whether equally cheap solutions agree on a measure. Empty if that was not checked."""
    unique, solutions = gaps.is_unique(measure), [gaps, *gaps.alternatives]
    if unique is None or not gaps.count(measure):
        return ""
    if unique:
        return f"The equally cheap solutions that were tried agree, to {SAME_SHARE:.0%}."
    if measure == "worth":
        sums = [each.split.parts["branches"] for each in solutions if each.split]
        low, high, subject = part_money(min(sums)), part_money(max(sums)), "branches save"
    else:
        sums = [each.invented_mva for each in solutions]
        low, high, subject = power(min(sums)), power(max(sums)), "the invented power is"
    spread = f"{subject} from {low} to {high}" if low != high else "it lies elsewhere"
    first = list(dict.fromkeys(x.element for each in solutions for x in each.worst(measure, 1)))
    worst = f"{first[0]} in all of them" if len(first) == 1 else listed(first, "or")
    return f"Not unique: in equally cheap solutions, {spread}. The worst is {worst}."
