"""The tuning figure, on a map written by hand."""

import json
from dataclasses import replace

import numpy as np
import pytest

from opfcore.errors import SettingsError
from opfcore.plots.tuning.figure import SHADES, tuning_map
from opfcore.plots.tuning.raster import Raster
from opfcore.results import Cell, Edge, Grid, Survey, Tuning
from opfcore.solvers.status import Status
from opfcore.storage.saved.values import Decoder, encode

GRID = Grid(("socp",), (1, 1000), (1, 1000), 1)


def cell(mu, alpha):
    """Tight from mu = 400 / sqrt(alpha), at a cost of 100 + mu / 100."""
    tight = mu >= 400 / alpha**0.5
    gap, rounds = (0.0, 1) if tight else (1e-6 if mu == 1 else 0.1, None)
    return Cell(
        "socp",
        mu,
        alpha,
        Status.OPTIMAL,
        tight,
        tight,
        100 + mu / 100,
        gap,
        0.1 * (not tight),
        "",
        rounds,
    )


@pytest.fixture
def tuning():
    cells = tuple(cell(mu, alpha) for _, mu, alpha in GRID.settings)
    exact = {alpha: 400 / alpha**0.5 for alpha in GRID.alphas(0)}
    edges = tuple(Edge("socp", a, mu, True, cell(1.01 * mu, a)) for a, mu in exact.items())
    return Tuning(GRID, Survey({"socp": 3.0}, 100.0), 1, cells, edges)


def named(figure, name):
    return next(trace for trace in figure.data if trace.name == name)


def test_colour_stops_at_the_exact_boundary_also_between_rows(tuning):
    raster, places = Raster(tuning, "socp"), np.linspace(0, 3, 41)
    tight = np.array([each.tight for each in raster.cells])[raster.cell_at(places, places)]
    assert (tight == (places > np.log10(400) - places[:, None] / 2)).all()
    mus, alphas = raster.boundary()
    assert mus == pytest.approx(400 / alphas**0.5, nan_ok=True)


def test_nothing_is_painted_far_from_a_solved_row(tuning):
    partial = replace(tuning, cells=tuning.cells[:6], edges=())  # the top row and half the next
    shown = Raster(partial, "socp").cell_at(np.array([1.0]), np.array([0.0, 2.0, 2.9]))
    assert (shown >= 0).ravel().tolist() == [False, False, True]


def test_the_best_setting_and_the_region_outside_the_dual_cone_are_marked(tuning):
    figure = tuning_map(tuning)
    assert named(figure, "best").x == pytest.approx([1.01 * 400 / 1000**0.5])
    assert max(named(figure, "M outside the dual cone").y) == 3


def test_the_rank_gap_scale_starts_above_the_noise(tuning):
    assert tuning_map(tuning, "rank").layout.coloraxis.cmin == -5


def test_where_nothing_is_tight_the_rank_gap_is_shown_instead_of_grey(tuning):
    loose = tuple(
        replace(x, tight=False, feasible=False, rank_gap=x.mu / 1e3) for x in tuning.cells
    )
    figure = tuning_map(replace(tuning, cells=loose, edges=()), "cost")
    assert figure.layout.coloraxis.colorbar.title.text.startswith("Rank gap")


def test_a_failed_solve_is_marked_and_left_unpainted(tuning):
    failed = Cell("socp", 1.0, 1.0, Status.FAILED, False, False, None, None, None)
    figure = tuning_map(replace(tuning, cells=(*tuning.cells[:-1], failed)))
    assert list(named(figure, "undecided").customdata) == [["socp", 1, 1]]
    plain, coloured = (trace.z[0, 0] for trace in figure.data if trace.type == "heatmap")
    assert plain == 0
    assert np.isnan(coloured)


@pytest.mark.parametrize("shade", SHADES)
def test_an_empty_map_has_its_axes(shade):
    figure = tuning_map(Tuning(GRID, Survey({"socp": 0.0}, None)), shade)
    assert "$/h" in figure.layout.xaxis.title.text


def test_an_unknown_shade_is_refused(tuning):
    with pytest.raises(SettingsError, match="shade must be one of"):
        tuning_map(tuning, "gap")


def test_the_parts_of_a_map_survive_a_saved_study(tuning):
    parts = (tuning.survey, tuning.cells, tuning.edges)
    assert Decoder().decode(json.loads(json.dumps(encode(parts)))) == parts
