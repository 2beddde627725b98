"""The formulation in one cone, as sparse matrices for a conic solver, and the way back."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from opfcore.arrays import Complexes, Floats, Sparse
from opfcore.formulation.opf import Formulation, Objective
from opfcore.formulation.rows import Multipliers, Rows
from opfcore.network.equations import equations_of, selection
from opfcore.relaxation.cones.interface import CONE_BY_NAME
from opfcore.relaxation.cones.lifting import LiftedTerms, Lifting, without_noise
from opfcore.relaxation.solution import LiftedMatrix, Relaxed, voltages_of
from opfcore.settings import DEFAULT_SOLVER
from opfcore.solvers.conic.program import Cones, ConicProgram, ConicSolution
from opfcore.solvers.conic.registry import solve_program
from opfcore.solvers.control import Interrupted

_NO_LIMITS = {
    "active_balance",
    "reactive_balance",
    "cost_segments",
    "tie_loops",  # the names that `formulation.rescaled` gives its rows
    "tie_squared_drop",
}
"""Rows that state physics or cost, which no change of limits would ease."""
Runner = Callable[[ConicProgram, Sparse], ConicSolution]
"""Solves a program. It also gets the map from the program's variables to z."""


class ConicRelaxation:
    """A formulation in one cone. Its rows are built once for each start, and serve every mu."""

    def __init__(self, formulation: Formulation, cone: str, penalized: bool) -> None:
        self._formulation = formulation
        self._lifting = self._lift(cone, penalized)
        self._terms = LiftedTerms(self._lifting)
        self._rest = len(formulation.cost.linear) - formulation.term_count
        self._built: tuple[Objective, ConicProgram, Sparse, Floats] | None = None
        self._last_form = 0

    def solve(self, objective: Objective, solver: str) -> Relaxed:
        return self.solve_with(objective, lambda program, _: solve_program(program, solver))

    def solve_with(self, objective: Objective, run: Runner) -> Relaxed:
        program, _ = self.program(objective)
        for_a_bound = not objective.is_penalized
        program = replace(program, likely_form=self._last_form, precise_duals=for_a_bound)
        try:
            solution = run(program, self.to_z)
        except Interrupted as stop:
            raise Interrupted(self._relaxed(stop.partial, objective)) from None
        self._last_form = solution.form
        return self._relaxed(solution, objective)

    @property
    def to_z(self) -> Sparse:
        """The map from the variables of the last `program` to z."""
        assert self._built is not None
        return self._built[2]

    def multipliers(self, program: ConicProgram, duals: Floats) -> Multipliers:
        """Pick the multipliers of the formulation's rows from the duals of all rows."""
        formulation = self._formulation
        of_equalities = duals[: len(formulation.equalities.bound)]
        of_limits = duals[program.row_cones.zero :][: len(formulation.inequalities.bound)]
        rated = np.flatnonzero(np.isfinite(formulation.ratings))
        _, active, reactive = duals[len(program.offset) - 3 * len(rated) :].reshape(-1, 3).T
        flows = np.zeros(len(formulation.ratings), dtype=complex)
        flows[rated] = (active + 1j * reactive) / np.maximum(formulation.ratings[rated], 1)
        return Multipliers(formulation.stack.by_name(of_equalities, of_limits), flows)

    def least_violation(self, fixed_too: bool) -> tuple[Relaxed, Floats | None]:
        """Solve the elastic program, and return the z that violates the limits least in sum."""
        formulation = self._formulation
        program, to_z, z_offset = self._constraints(formulation.cost)
        cones, (height, width) = program.row_cones, program.matrix.shape
        fixed, limits = formulation.stack.positions(formulation.rows.keys() - _NO_LIMITS)
        fixed = fixed if fixed_too else fixed[:0]
        rated = int(np.isfinite(formulation.ratings).sum())
        eased = np.concatenate([fixed, cones.zero + limits, height - 3 * np.arange(1, rated + 1)])
        room = sparse.hstack([-selection(eased, height).T, selection(fixed, height).T])
        count, split = room.shape[1], cones.zero + cones.nonnegative
        rows = sparse.hstack([program.matrix, room], format="csr")
        signs = -sparse.eye_array(count, width + count, k=width)
        elastic = replace(
            program,
            quadratic=np.zeros(width + count),
            linear=np.repeat([0.0, 1.0], [width, count]),
            matrix=sparse.vstack([rows[:split], signs, rows[split:]], format="csc"),
            offset=np.insert(program.offset, split, np.zeros(count)),
            row_cones=replace(cones, nonnegative=cones.nonnegative + count),
        )
        try:
            solution = solve_program(elastic, DEFAULT_SOLVER)
        except Interrupted:
            raise KeyboardInterrupt from None
        multipliers = None if solution.duals is None else self.multipliers(elastic, solution.duals)
        z = None if solution.x is None else to_z @ solution.x[:width] + z_offset
        return Relaxed(solution.status, solution.ending, multipliers=multipliers), z

    def program(self, objective: Objective) -> tuple[ConicProgram, float]:
        """Return the program, with its objective scaled down, and the constant left out."""
        if self._built is None or not _same_start(self._built[0], objective):
            self._built = (objective, *self._constraints(objective))
        _, program, to_z, z_offset = self._built
        width = self._lifting.width
        linear, quadratic = objective.linear @ to_z, np.zeros(len(program.linear))
        quadratic[width : width + self._rest] = objective.quadratic[self._formulation.term_count :]
        quadratic[width + self._rest :] = objective.mu
        if objective.voltage_weights is not None:
            linear[:width] += objective.mu * objective.voltage_weights @ self._terms.of_spread
        scaled = replace(
            program, linear=linear / objective.scale, quadratic=quadratic / objective.scale
        )
        return scaled, objective.constant + float(objective.linear @ z_offset)

    def _lift(self, cone: str, penalized: bool) -> Lifting:
        return CONE_BY_NAME[cone].lift(self._formulation.network, penalized)

    def _relaxed(self, solution: ConicSolution, objective: Objective) -> Relaxed:
        assert self._built is not None
        _, program, to_z, z_offset = self._built
        multipliers = None
        if solution.duals is not None:
            multipliers = self.multipliers(program, objective.scale * solution.duals)
        if solution.x is None:
            return Relaxed(solution.status, solution.ending, multipliers=multipliers)
        width = self._lifting.width
        variables, rest = solution.x[:width], solution.x[width : width + self._rest]
        voltage, lifted, gap = self._read(variables, objective.start_voltage)
        constant = objective.constant + float(objective.linear @ z_offset)
        return Relaxed(
            solution.status,
            solution.ending,
            constant + objective.scale * solution.lower_objective,
            self._formulation.point(voltage, rest),
            lifted,
            gap,
            multipliers,
            z=to_z @ solution.x[: to_z.shape[1]] + z_offset,
        )

    def _constraints(self, objective: Objective) -> tuple[ConicProgram, Sparse, Floats]:
        """Build the rows on the lifting's variables, the rest of z, and any penalized s - s0."""
        formulation, lifting, start = self._formulation, self._lifting, objective.start_voltage
        deviations = 0 if objective.start_flows is None else 2 * len(objective.start_flows)
        width = lifting.width + self._rest + deviations
        terms = self._terms.of_spread if start is None else self._terms.around(start)
        to_z = sparse.block_diag(
            [terms, sparse.eye_array(self._rest, self._rest + deviations)], format="csr"
        )
        z_offset = np.zeros(to_z.shape[0])
        if start is not None:
            z_offset[: formulation.term_count] = equations_of(formulation.network).terms(start)

        def substituted(rows: Rows) -> Rows:
            return Rows(rows.matrix @ to_z, rows.bound - rows.matrix @ z_offset)

        def widened(rows: Rows) -> Rows:
            return Rows(rows.matrix @ sparse.eye_array(lifting.width, width), rows.bound)

        equalities = [substituted(formulation.equalities), widened(lifting.equalities)]
        if deviations:  # the start's flows are those of its voltages, so the constants cancel
            change = formulation.flows @ to_z
            own = sparse.eye_array(deviations, width, k=width - deviations)
            equalities.append(
                Rows(sparse.vstack([change.real, change.imag]) - own, np.zeros(deviations))
            )
        thermal = substituted(_thermal_cones(formulation))
        rows = [
            *equalities,
            substituted(formulation.inequalities),
            widened(lifting.cone_rows),
            thermal,
        ]
        cones = Cones(
            zero=sum(len(part.bound) for part in equalities),
            nonnegative=len(formulation.inequalities.bound) + lifting.row_cones.nonnegative,
            second_order=lifting.row_cones.second_order + (3,) * (len(thermal.bound) // 3),
        )
        matrix = without_noise(sparse.vstack([part.matrix for part in rows])).tocsc()
        offset = np.concatenate([part.bound for part in rows])
        return (
            ConicProgram(
                np.zeros(width), np.zeros(width), matrix, offset, cones, lifting.variable_cones
            ),
            to_z,
            z_offset,
        )

    def _read(
        self, variables: Floats, start: Complexes | None
    ) -> tuple[Complexes, LiftedMatrix, Floats | None]:
        network, (first, second, _) = self._formulation.network, self._lifting.known_pairs
        diagonal, entries = self._to_diagonal @ variables, self._to_entries @ variables
        if start is None:
            lifted = LiftedMatrix(diagonal, first, second, entries)
            return voltages_of(network, lifted), lifted, None
        step = self._to_step @ variables
        voltage, gap = start + step, diagonal - abs(step) ** 2
        entries += voltage[first] * voltage[second].conj() - step[first] * step[second].conj()
        return voltage, LiftedMatrix(abs(voltage) ** 2 + gap, first, second, entries), gap

    @cached_property
    def _to_diagonal(self) -> Sparse:
        return self._terms.of_spread[: len(self._formulation.network.buses)]

    @cached_property
    def _to_entries(self) -> Sparse:
        lifting, (first, second, block) = self._lifting, self._lifting.known_pairs
        return lifting.product(lifting.at(first, block), lifting.at(second, block))

    @cached_property
    def _to_step(self) -> Sparse:
        return self._lifting.value(self._lifting.every_bus())


def _same_start(one: Objective, other: Objective) -> bool:
    return one.start_voltage is other.start_voltage and (one.start_flows is None) == (
        other.start_flows is None
    )


def _thermal_cones(formulation: Formulation) -> Rows:
    """Return (rating, Re s, Im s) for each rated branch end, scaled to a size of at most 1."""
    rated = np.flatnonzero(np.isfinite(formulation.ratings))
    ratings = formulation.ratings[rated]
    flows = sparse.diags_array(1 / np.maximum(ratings, 1)) @ formulation.flows[rated]
    matrix = sparse.vstack([sparse.csr_array(flows.shape), flows.real, flows.imag], format="csr")
    bound = np.concatenate([np.minimum(ratings, 1), np.zeros(2 * len(rated))])
    by_cone = np.arange(3 * len(rated)).reshape(3, -1).T.ravel()
    return Rows(matrix[by_cone], bound[by_cone])
