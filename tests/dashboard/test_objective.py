"""Where losses are minimized, no page speaks of dollars, and each says what it minimizes."""

import re

import pytest

VIEWS = {
    "sweep": {"cones": "sdp", "points": 2, "mu_min": 10, "mu_max": 100},
    "tuning": {"cones": "sdp", "detail": 1, "mu_min": 10, "mu_max": 100, "alpha_min": 50},
    "solve": {"result": "prices", "selected": "bus@2"},
    "rank_gaps": {"cones": "socp"},
    "prove": {},
    "compare": {"cones": "socp", "cases": "case14"},
    "theory": {},
}


def everything_on(block):
    for element in block.children.values():
        yield from everything_on(element) if hasattr(element, "children") else [str(element.proto)]


@pytest.mark.parametrize("name", VIEWS)
def test_a_page_shows_losses_in_megawatts(dashboard, name):
    page = dashboard.open(name, case="nesta_case5_pjm", objective="losses", **VIEWS[name])
    shown = " ".join(everything_on(page.app.main))
    assert "Minimizing the active losses" in shown
    assert not re.findall(r".{60}\$\\*(?:u002f|/)\\*(?:h|MWh|MVArh)", shown)
    assert '"losses"' in page.recipe.python() and "--objective losses" in page.recipe.commands()


def test_the_same_check_finds_dollars_where_costs_are_minimized(dashboard):
    shown = " ".join(everything_on(dashboard.open("prove", case="case9").app.main))
    assert re.findall(r".{60}\$\\*(?:u002f|/)\\*h", shown) and "Minimizing" not in shown
