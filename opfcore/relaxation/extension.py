"""The SOCP relaxation with further variables y, each in a finite range, and rows on [z; y].

The checked bound knows only z. So the further rows are weighted by their multipliers and summed,
and y is given its most favourable value. That leaves one cut on z, which holds at every operating
point whatever the multipliers are.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from opfcore.arrays import Floats, Ints, Sparse
from opfcore.formulation.implied_bounds import term_sizes
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Ranges, Stack, at_most, between
from opfcore.network.equations import selection
from opfcore.relaxation.rescaled import conic_relaxation
from opfcore.relaxation.solution import Relaxed
from opfcore.solvers.conic.program import ConicProgram, ConicSolution
from opfcore.solvers.conic.registry import solve_program
from opfcore.solvers.control import Interrupted

_ROUNDING = 1e-13
"""The cut is eased by this share of the size of its parts: far more than their rounding."""


@dataclass(frozen=True, eq=False)
class Variables:
    matrix: Sparse
    """The map that picks these variables from [z; y]."""
    lower: Floats
    upper: Floats

    def at(self, places: Ints) -> "Variables":
        return Variables(self.matrix[places], self.lower[places], self.upper[places])

    def times(self, weights: Floats) -> Sparse:
        return sparse.csr_array(sparse.diags_array(weights) @ self.matrix)


class Extension:
    def __init__(self, formulation: Formulation, **ranges: tuple[Floats, Floats]) -> None:
        self._first = start = len(formulation.cost.linear)
        lower, upper = map(np.concatenate, zip(*ranges.values(), strict=True))
        width = start + len(lower)
        self._y = Variables(selection(np.arange(start, width), width), lower, upper)
        self._term_sizes = term_sizes(formulation.network)
        self.terms = selection(np.arange(formulation.term_count), width)
        self.variables: dict[str, Variables] = {}
        for name, (low, high) in ranges.items():
            self.variables[name] = Variables(
                selection(start + np.arange(len(low)), width), low, high
            )
            start += len(low)
        self.rows: dict[str, Ranges] = {"box": between(lower, self._y.matrix, upper)}
        self._roots = self._ceilings = sparse.csr_array((0, width))
        self._offsets = np.zeros(0)

    def square_at_most(self, x: Variables, weights: Floats, matrix: Sparse, offset: Floats) -> None:
        """Ask for `weights * x**2 <= matrix @ [z; y] + offset`."""
        self._roots = sparse.vstack([self._roots, x.times(np.sqrt(weights))], format="csr")
        self._ceilings = sparse.vstack([self._ceilings, matrix], format="csr")
        self._offsets = np.concatenate([self._offsets, offset])

    def solve(
        self,
        formulation: Formulation,
        cuts: Mapping[str, Ranges],
        objective: Objective,
        solver: str,
    ) -> Relaxed:
        """Solve the extended relaxation with `cuts`, which are further rows on z alone."""
        relaxation = conic_relaxation(formulation.with_rows(cuts), "socp", penalized=False)
        stack, own_duals, interrupted = Stack(self.rows), None, False

        def solve_extended(program: ConicProgram, to_z: Sparse) -> ConicSolution:
            nonlocal own_duals, interrupted
            extended, order = self._extended(program, to_z, stack)
            try:
                solution = solve_program(extended, solver)
            except Interrupted as stop:
                solution, interrupted = stop.partial, True
            if solution.duals is None:
                return solution
            duals, own_duals = np.split(solution.duals[np.argsort(order)], [len(program.offset)])
            return replace(solution, duals=duals)

        found = relaxation.solve_with(objective, solve_extended)
        if found.multipliers is not None and own_duals is not None:
            rows = {**found.multipliers.rows, "extension": np.array([objective.scale])}
            found = replace(
                found,
                multipliers=replace(found.multipliers, rows=rows),
                cuts={**cuts, "extension": self._summed(stack, own_duals)},
            )
        if interrupted:
            raise Interrupted(found)
        return found

    def _extended(
        self, program: ConicProgram, to_z: Sparse, stack: Stack
    ) -> tuple[ConicProgram, Ints]:
        """Return the program with our rows after its own, and the order that sorts them by cone."""
        added, squares = len(self._y.lower), len(self._offsets)
        # x^2 <= r is the second-order cone |(r - 1, 2x)| <= r + 1.
        by_cone = np.arange(3 * squares).reshape(3, -1).T.ravel()
        cones = -sparse.vstack([self._ceilings, self._ceilings, 2 * self._roots], format="csr")
        tips = np.concatenate([self._offsets + 1, self._offsets - 1, np.zeros(squares)])
        own = sparse.vstack([stack.equalities.matrix, stack.inequalities.matrix, cones[by_cone]])
        height, width = program.matrix.shape
        matrix = sparse.vstack(
            [
                program.matrix @ sparse.eye_array(width, width + added),
                own @ sparse.block_diag([to_z, sparse.eye_array(added)]),
            ],
            format="csr",
        )
        bounds = [program.offset, stack.equalities.bound, stack.inequalities.bound, tips[by_cone]]
        old, fixed, limited = program.row_cones, len(bounds[1]), len(bounds[2])
        counts = [old.zero, old.nonnegative, height - old.zero - old.nonnegative]
        kinds = np.repeat([0, 1, 2, 0, 1, 2], [*counts, fixed, limited, 3 * squares])
        order = np.argsort(kinds, kind="stable")
        extended = replace(
            program,
            quadratic=np.pad(program.quadratic, (0, added)),
            linear=np.pad(program.linear, (0, added)),
            matrix=matrix[order].tocsc(),
            offset=np.concatenate(bounds)[order],
            row_cones=replace(
                old,
                zero=old.zero + fixed,
                nonnegative=old.nonnegative + limited,
                second_order=old.second_order + (3,) * squares,
            ),
        )
        return extended, order

    def _summed(self, stack: Stack, duals: Floats) -> Ranges:
        ends = np.cumsum([len(stack.equalities.bound), len(stack.inequalities.bound)])
        of_equalities, of_limits, of_cones = np.split(
            np.nan_to_num(duals, posinf=0, neginf=0), ends
        )
        weights = stack.stacked(stack.by_name(of_equalities, np.maximum(of_limits, 0)))
        weights[stack.places["box"]] = 0.0
        limits = np.where(weights > 0, stack.upper, np.where(weights < 0, stack.lower, 0.0))
        of_squares = np.maximum(of_cones[0::3] + of_cones[1::3], 0)
        slopes = weights @ stack.matrix - of_squares @ self._ceilings
        ceiling = weights @ limits + of_squares @ self._offsets

        y, first = self._y, self._first
        curvature, slope = (of_squares @ self._roots.power(2))[first:], slopes[first:]
        with np.errstate(all="ignore"):
            best = np.clip(np.where(slope == 0, 0.0, -slope / (2 * curvature)), y.lower, y.upper)
        ceiling -= curvature @ best**2 + slope @ best

        parts = abs(weights) @ abs(stack.matrix) + of_squares @ abs(self._ceilings)
        y_sizes = np.maximum(-y.lower, y.upper) + 1
        size = (self.terms @ parts) @ self._term_sizes
        size += (parts[first:] + curvature * y_sizes) @ y_sizes
        size += abs(weights) @ abs(limits) + of_squares @ abs(self._offsets)
        return at_most(sparse.csr_array(slopes[None, :first]), ceiling + _ROUNDING * size)
