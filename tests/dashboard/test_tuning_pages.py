"""Sweep and Tuning: fitted ranges, advice and its links, and pins."""

import pytest

from opfcore.algorithms.mu.sweep.grid import coarse_to_fine, mu_values
from opfcore.dashboard.work.saved_results import results_to_save
from opfcore.io.load import load_case
from opfcore.results import Threshold
from opfcore.storage.saved.study import Study
from opfcore.storage.saved.study_file import study_json
from opfcore.studies.sweep import solve_point

QUICK = {"points": 3, "cones": "socp"}


def mu_range(page):
    return page.field("μ from"), page.field("μ to")


def threshold_of(page, job="sweep"):
    return next(each for each in page.results(job) if isinstance(each, Threshold))


def test_the_range_has_the_threshold_in_view_unless_the_user_has_set_it(dashboard):
    assert mu_range(dashboard.open("sweep", points=2)) == (10, 14000)  # Figure 2
    page = dashboard.open("sweep", case="case30", **QUICK)
    assert mu_range(page) == (0.1, 100) and "mu_min" not in page.view
    assert threshold_of(page).mu == pytest.approx(0.443, rel=1e-2)
    page.fill("μ from", 1.0).fill("Diagonal weight α", 20.0)
    assert mu_range(page) == (1, 100)
    assert mu_range(page.press("Fit the range"))[0] < threshold_of(page).mu < 0.443


def test_tunings_best_setting_is_in_the_sweep_and_stays_feasible_in_later_rounds(dashboard):
    view = {"case": "case9", "cones": "sdp", "detail": "coarse", "points": 2, "alpha_min": 99}
    page = dashboard.open("tuning", **view).follow("Sweep μ at this α")
    low, high = mu_range(page)
    assert low <= float(page.view["mu"]) < 10 < high

    page = dashboard.open("sweep", **QUICK)
    first = threshold_of(page).mu
    (run,) = page.follow("Run more rounds").results("solve")
    assert run.mu >= first and all(point.feasible for point in run.rounds)


def test_the_link_to_rank_gaps_leads_to_a_point_that_has_some(dashboard):
    (point,) = dashboard.open("sweep", **QUICK).follow("Where SOCP fails").results("socp")
    assert point.rank_gap > 1e-4


def test_where_no_mu_helps_the_advice_says_so_and_its_links_work(dashboard):
    view = {"case": "case9mod", "points": 2, "cones": "sdp"}
    page = dashboard.open("sweep", **view)
    assert "Another μ does not help" in page.text and "larger μ" not in page.text
    promised = next(note for note in page.results("advice")[0] if note.code == "rounds_help")
    (run,) = page.follow("is feasible").results("solve")
    assert run.k_f == promised.values["number"]
    (run,) = dashboard.open("sweep", **view).follow("Automatic mode finds").results("solve")
    assert run.feasible and run.cost == pytest.approx(3087.84, abs=0.01)  # Bukhsh et al.


@pytest.mark.parametrize(
    ("view", "offer"),
    [({"mu_min": 1, "mu_max": 10}, "parabolic is tight at"), ({"alpha": 1}, "α = 10 makes")],
)
def test_another_mu_or_alpha_is_offered_only_if_it_is_tight(dashboard, view, offer):
    page = dashboard.open("sweep", cones="parabolic", points=2, **view)
    next(b for b in page.app.button if offer in b.label.replace("\\", "")).click().run()
    assert "Parabolic is tight from" in page.settle().text


@pytest.mark.parametrize(("name", "cones"), [("sweep", "parabolic"), ("tuning", "sdp")])
def test_an_infeasible_case_gets_no_advice(dashboard, name, cones):
    """The parabolic relaxation is feasible, so it takes a stronger one to tell."""
    small = {"mu_min": 100, "mu_max": 200, "alpha_min": 4, "alpha_max": 5, "detail": "coarse"}
    page = dashboard.open(name, case="case30", edits="load*1.1", cones=cones, points=2, **small)
    assert "The case is infeasible" in page.text and "No μ, α or start can help" in page.text


def test_a_pin_keeps_its_curves_through_a_change_and_in_a_saved_study(dashboard):
    page = dashboard.open("sweep", edits="load*1.02", **QUICK)
    before = threshold_of(page).mu
    page.press("Pin").fill("Diagonal weight α", 50.0).press("Undo all")
    assert page.view["pins"] == "alpha:5;edits:load*1.02"
    assert threshold_of(page, "pin_1").mu == before > threshold_of(page).mu
    assert "Solid lines: α = 50, no edits. Dashed lines: α = 5, load*1.02" in page.recipe.caption()

    case, shown = load_case("nesta_case5_pjm"), mu_range(page)
    results = results_to_save(page.tab.shown_outside_lessons(), page.tab.opened, case.fingerprint)
    saved = Study("sweep", dict(page.view), case, results, page.app.session_state.used_defaults[1])
    page = dashboard.open("sweep", case="none yet", solve=False)
    page.app.file_uploader(key="study_file").upload("s.json", study_json(saved).encode()).run()
    assert all(entry.saved for job in page.tab.on_page() for entry in job.entries)
    assert threshold_of(page, "pin_1").mu == before and mu_range(page) == shown
    assert "pins" not in page.press("Unpin").view


@pytest.mark.parametrize(
    "pins", ["alpha:0", "alpha:nan", "beta:1", "edits:rating@99=1", "edits:x", "alpha:1|" * 4]
)
def test_a_bad_pin_is_named_and_ignored(dashboard, pins):
    page = dashboard.open("sweep", solve=False, pins=pins, **QUICK)
    assert "pins" in page.app.warning[0].value and not page.app.error


def test_a_slow_sweep_spans_its_range_before_it_fills_it_in(dashboard):
    page = dashboard.open("sweep", solve=False, case="case118", mu_min=10)
    tasks = page.tab.jobs["sweep", "sweep"].tasks
    mus = list(dict.fromkeys(task.args[-1] for task in tasks if task.function is solve_point))
    assert mus[0] == 14000 and mus[3] == 10 and len(mus) == 25


@pytest.mark.parametrize("count", [1, 2, 3, 7, 24, 25, 200])
def test_coarse_to_fine_has_every_value_once(count):
    mus = mu_values(1, 100, count)
    assert sorted(mu for batch in coarse_to_fine(mus) for mu in batch) == list(mus)


def test_a_fixed_run_that_finds_no_point_offers_what_does(dashboard):
    page = dashboard.open("solve", mode="fixed", cone="socp", mu=1, rounds=2, cones="sdp", points=2)
    page = page.press("What makes SOCP tight?").follow("SOCP is tight at")
    assert "SOCP is tight from μ = 1,257" in page.text
