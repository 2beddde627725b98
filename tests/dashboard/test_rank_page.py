"""Rank gaps without a browser: which measure it shows, and the gap that it shares with Solve."""

from opfcore.report.numbers import gap_text


def test_the_gap_is_split_by_default_and_is_the_one_that_solve_shows(dashboard):
    page = dashboard.open("rank_gaps", cones="socp")
    assert "saves 2,652 $/h, most on branch 6 (4-5)" in page.text
    on_rank_gaps = page.text
    (solution,) = dashboard.open("solve", bound="socp").results("solve")
    assert gap_text(solution.gap_percent) in on_rank_gaps


def test_with_a_penalty_or_without_a_feasible_point_it_shows_invented_power(dashboard):
    page = dashboard.open("rank_gaps", cones="socp", mu=100)
    assert "Not tight" in page.text and '"invented"' in page.recipe.python()
    page = dashboard.open("rank_gaps", case="case9", cones="parabolic", edits="vmin@9=1.08")
    assert any("cannot be split" in caption.value for caption in page.app.caption)


def test_a_remedy_everywhere_goes_only_to_branches_that_save_something(dashboard):
    view = {"case": "case9mod", "cones": "sdp", "bus": 3, "item": 3, "trial": "reactor"}
    page = dashboard.open("rank_gaps", everywhere=1, **view)
    assert "Add a reactor: 3 edits" in page.text and "The gap goes from 334.8" in page.text
