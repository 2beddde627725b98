"""Each page's Python and commands are run, and must give the numbers that the page was given."""

import ast
import json
import shlex

import plotly.graph_objects as go
import pytest

from opfcore import rank_gaps
from opfcore.cli import run
from opfcore.dashboard.navigation import PAGES
from opfcore.dashboard.recipes import Recipe, Source, call_of
from opfcore.io.load import load_case
from opfcore.lessons.course import LESSONS
from opfcore.report.captions import file_stem
from opfcore.results import Bound, Point, Threshold
from opfcore.studies.bound import bound

CHANGED = {"edits": "load*1.02,rating@1=380", "alpha": 7, "eta": 0.1}


def same(*lists):
    assert len(lists[0]) and all(each == pytest.approx(lists[0], rel=1e-5) for each in lists[1:])


def of_type(results, kind):
    return [each for each in results if isinstance(each, kind)]


def check_sweep(page, names, printed):
    for job, curves, record in (("sweep", "curves", 0), ("pin_1", "pin_1", 3)):
        points = sorted(of_type(page.results(job), Point), key=lambda point: point.mu)
        for key in ("mu", "cost", "tight"):
            rows = [row[key] for row in printed[record]["points"]]
            same(*([getattr(p, key) for p in x] for x in (points, names[curves].points)), rows)
    (found,), (lower,) = (of_type(page.results("sweep"), kind) for kind in (Threshold, Bound))
    same([found.mu], [names["thresholds"][0].mu], [printed[1]["mu"]])
    same([lower.bound], [names["bounds"][0].bound], [printed[2]["bound"]])
    same([page.results("point")[0].cost], [names["on_the_map"].cost], [printed[-1]["cost"]])


def check_tuning(page, names, printed):
    def costs(cells):
        return [cost for *_, cost in sorted(cells)]

    shown = {(cell.alpha, cell.mu, cell.cost) for cell in page.results("map")}
    again = [(cell.alpha, cell.mu, cell.cost) for cell in names["tuning"].cells]
    on_grid = {(alpha, mu) for alpha, mu, _ in shown}
    rows = [(row["alpha"], row["mu"], row["cost"]) for row in printed[0]["cells"]]
    same(costs(shown), costs(again), costs(row for row in rows if row[:2] in on_grid))
    edges = [sorted(e.mu for e in x) for x in (page.results("map_boundary"), names["tuning"].edges)]
    assert edges[0] == pytest.approx(edges[1], rel=1e-3)
    same(edges[1], sorted(edge["mu"] for edge in printed[0]["edges"]))


def check_rank_gaps(page, names, printed):
    case = load_case("nesta_case5_pjm", edits=page.view.get("edits", ()))
    measure = "invented" if "mu" in page.view else "worth"
    optimum = page.results("gap_point")[0] if measure == "worth" else None
    shown = rank_gaps(case, page.results("socp")[0], optimum=optimum)
    worst = [[each.value for each in x.worst(measure)] for x in (shown, *names["measured"])]
    same(*worst, [row["value"] for row in printed[0]["worst"]])


def check_solve(page, names, printed):
    (shown,) = page.results("solve")
    costs = [[point.cost for point in x.rounds] for x in (shown, names["solution"])]
    same(*costs, [row["cost"] for row in printed[0]["rounds"]])
    same([shown.bound], [names["solution"].bound], [printed[0]["bound"]])


def check_prove(page, names, printed):
    for key in ("cost", "bound"):
        proofs = page.results("proof")[0], names["proof"]
        same(*([getattr(each, key)] for each in proofs), [printed[0][key]])


def check_compare(page, names, printed):
    if "found" in names:
        (shown,), (path,) = page.results("region"), page.results("path")
        same(shown.costs, names["found"].costs, printed[0]["costs"])
        same([path.cost], [names["solution"].cost], [printed[1]["cost"]])
        return
    results = page.results("compare"), names["results"] + names["feasible"]
    values = [[r.bound if isinstance(r, Bound) else r.cost for r in each] for each in results]
    same(*values, [row.get("cost") or row["bound"] for row in printed])


def check_scenarios(page, names, printed):
    shown = [row.cost for block in page.results("scan") for row in block]
    same(
        shown, *([row.cost for row in names["found"].rows], [x["cost"] for x in printed[0]["rows"]])
    )


def check_case(page, names, printed):
    same([1020], [names["summary"].load_mw], [printed[0]["load_mw"]])
    assert "1,020 MW" in page.text


def check_theory(page, names, printed):
    for key in ("sensitivity", "delta"):
        results = page.results("theory")[0], names["checked"]
        same(*([getattr(each, key)] for each in results), [printed[0][key]])
    trials = page.results("trials"), names["checked"].trials
    same(*([trial.point.cost for trial in each] for each in trials))


def check_learn(page, names, printed):
    shown = LESSONS[1].frame(page.results("lesson"), 20)
    same(
        *(list(x.values()) for x in (shown.numbers, names["scene"].numbers, printed[0]["numbers"]))
    )


SMALL_MAP = {"mu_min": 300, "mu_max": 3000, "alpha_min": 5, "alpha_max": 9, "detail": "coarse"}
VIEWS = [
    ("sweep", CHANGED | {"cones": "socp", "points": 3, "pins": "alpha:2;penalty:full"}),
    ("tuning", CHANGED | SMALL_MAP | {"cones": "socp"}),
    ("rank_gaps", {"cones": "socp", "cuts": 1}),
    ("rank_gaps", CHANGED | {"cones": "socp", "mu": 50}),
    ("solve", CHANGED | {"mode": "fixed", "cone": "socp", "mu": 2000, "rounds": 3}),
    ("solve", {"case": "case9", "mode": "fixed", "mu": 1e5, "rounds": 8, "accelerate": 1}),
    ("solve", {"case": "two_bus", "result": "prices"}),
    ("prove", {"case": "case9", "gap": 0.5, "time_limit": 900}),
    ("compare", CHANGED | {"cones": "socp", "cases": "two_bus", "cuts": 1}),
    (
        "compare",
        CHANGED | {"compare": "region", "cones": "socp", "y": "vm@2", "grid": 3, "mu": 2e3},
    ),
    ("scenarios", {"case": "case9", "vary": "outages", "outages": "generators"}),
    ("case", CHANGED),
    ("theory", CHANGED | {"cone": "socp", "mu": 3000}),
    ("learn", {"lesson": 1, "lesson_qmin": 20}),
]


@pytest.mark.parametrize(("name", "view"), VIEWS, ids=[name for name, _ in VIEWS])
def test_a_pages_program_and_commands_give_its_numbers(dashboard, capsys, name, view):
    page, names, printed = dashboard.open(name, **view), {}, []
    exec(page.recipe.python(), names)
    assert capsys.readouterr().out
    assert name in ("compare", "scenarios") or isinstance(names["figure"], go.Figure)
    for line in page.recipe.commands().splitlines():
        assert run([*shlex.split(line)[1:], "--json"]) == 0, line
        printed.append(json.loads(capsys.readouterr().out))
    globals()[f"check_{name}"](page, names, printed)


def test_every_page_is_among_the_views():
    assert {name for name, _ in VIEWS} == set(PAGES)


@pytest.mark.parametrize("name", ["my grid", 'a"); print("', "$(date) 'x' `y`", "-rf", "a\\"])
def test_an_uploads_name_stays_text(name):
    call = call_of(bound, Source(name, uploaded=True), {"cone": "socp"})
    recipe = Recipe({"found": call}, "", "", "import opfcore")
    loading = ast.parse(recipe.python()).body[1].value
    assert [argument.value for argument in loading.args] == [f"./{name}.m"]
    assert shlex.split(recipe.commands()) == ["opfcore", "bound", f"./{name}.m", "--cone", "socp"]


def test_the_caption_names_the_case_its_edits_and_the_settings(dashboard):
    page = dashboard.open("sweep", solve=False, mu_min=1, cones="sdp,socp", **CHANGED)
    assert page.recipe.caption() == (
        "Case: nesta_case5_pjm with load*1.02 and rating@1=380. Settings: SDP and SOCP; "
        "μ from 1 to 14,000; α = 7; η = 0.1; voltage penalty."
    )


def test_file_names_tell_edits_apart():
    assert file_stem("case30", ["load*1.1", "rating@3=120"]) == "case30_load_x1p1_rating3_120"
    many = [[f"r@{row}={value}" for row in range(1, 30)] for value in (1, 2)]
    stems = {file_stem("../<b>a", edits) for edits in many}
    assert len(stems) == 2 and all(stem.startswith("b_a_29_edits_") for stem in stems)
