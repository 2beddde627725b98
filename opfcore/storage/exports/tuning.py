"""A tuning map as rows and as JSON."""

from typing import Any

from opfcore.results import Cell, Tuning
from opfcore.settings import CONES

_FIELDS = ("cone", "mu", "alpha", "status", "tight", "feasible", "cost", "rank_gap", "rounds")


def tuning_tables(tuning: Tuning) -> dict[str, Any]:
    best = tuning.best()
    best_row = _cell_row(tuning, best) if best else None
    return {"best": best_row, "cells": cell_rows(tuning), "edges": edge_rows(tuning)}


def cell_rows(tuning: Tuning) -> list[dict[str, Any]]:
    cells = sorted(tuning.solved, key=lambda cell: (CONES.index(cell.cone), cell.alpha, cell.mu))
    return [_cell_row(tuning, cell) for cell in cells]


def edge_rows(tuning: Tuning) -> list[dict[str, Any]]:
    sides = {True: "above", False: "below"}
    return [
        {"cone": edge.cone, "alpha": edge.alpha, "mu": edge.mu, "tight": sides[edge.begins]}
        for edge in tuning.edges
    ]


def _cell_row(tuning: Tuning, cell: Cell) -> dict[str, Any]:
    return {name: getattr(cell, name) for name in _FIELDS} | {
        "cost_gap_percent": tuning.cost_gap(cell),
        "m_inside_dual_cone": not tuning.outside_dual_cone(cell),
    }
