from opfcore.algorithms.comparing.cases import Comparison
from opfcore.report.compare import comparison_sentence
from opfcore.report.findings import sweep_sentence, tight_ranges
from opfcore.results import Bound, Point, Threshold
from opfcore.solvers.status import Status


def curve(cone, marks):
    """At mu = 1, 10, 100, ...: T is tight and costs 110, n is not and costs 50, x failed."""

    def point(power, mark):
        if mark == "x":
            return Point(cone, 10.0**power, 5, Status.FAILED, "conic", 0, message="It broke.")
        tight = mark == "T"
        cost, gap = (110, 0) if tight else (50, 1)
        return Point(cone, 10.0**power, 5, Status.OPTIMAL, "conic", 0, cost, gap, tight, tight)

    return [point(power, mark) for power, mark in enumerate(marks)]


def test_tightness_need_not_be_monotone():
    points = curve("sdp", "nTTnT")
    assert tight_ranges(points) == [(10, 100), (1e4, 1e4)]
    assert sweep_sentence(points).startswith("SDP is tight from μ = 10 to 100 and again later;")


def test_only_feasible_costs_are_quoted():
    points = curve("sdp", "TTT") + curve("socp", "TTT") + curve("parabolic", "nnx")
    assert sweep_sentence(points, best_known_cost=99) == (
        "SDP and SOCP are tight over the whole range, but parabolic nowhere in this range; the "
        "cheapest feasible point found this way costs 110.00 $/h, 11.112% above the best known; "
        "1 of 9 solves failed."
    )


def test_the_exact_threshold_and_the_bound_are_used():
    exact = Threshold("sdp", 5, Status.OPTIMAL, 4.5, 100, "", ((4.5, 100),))
    text = sweep_sentence(curve("sdp", "nTT"), [exact], [Bound("sdp", Status.OPTIMAL, 80, 0)])
    assert "from μ = 4.5;" in text
    assert text.endswith("100.00 $/h, at a gap of 20.000%.")


def test_no_solution_is_claimed_where_there_is_none():
    assert "None of these points is feasible" in sweep_sentence(curve("sdp", "nn"))
    assert sweep_sentence(curve("sdp", "xx")) == "No solve gave an answer. It broke."


def test_the_paper_is_quoted_for_its_own_cases_only():
    result = Bound("parabolic", Status.OPTIMAL, 5000.0, 0.5)
    paper, edited = (Comparison(name, result, 6250) for name in ("case9", "case9 (edited)"))
    assert (paper.paper_bound, edited.paper_bound) == (5216.03, None)
    assert comparison_sentence([edited]) == (
        "The gap to a feasible cost is 20.000% for parabolic (in 0.5 s)."
    )
