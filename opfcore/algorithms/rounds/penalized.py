"""One round: the penalized relaxation around a start, by certificate or by a conic solver."""

import math
import time
from dataclasses import asdict, replace
from functools import partial
from typing import TypeAlias

import numpy as np

from opfcore.algorithms.bounds.infeasibility import explained, infeasible_by_data
from opfcore.algorithms.provenance import numbered
from opfcore.algorithms.sizes import has_time_for
from opfcore.certificates.tightness import Certificate, certify
from opfcore.errors import SettingsError
from opfcore.formulation.opf import Objective, formulate
from opfcore.formulation.penalty import flat_start, penalized
from opfcore.network.feasibility import max_violation
from opfcore.network.model import Network, OperatingPoint
from opfcore.nonlinear.local_solve import KktPoint, LocalSolver
from opfcore.nonlinear.rescaled import local_solver
from opfcore.notes import Note, note
from opfcore.relaxation.solution import Relaxed
from opfcore.relaxation.solve import Workspace, solve_relaxation
from opfcore.results import Point, Proof, Solution
from opfcore.settings import (
    CONES,
    FEASIBILITY_TOLERANCE,
    OWN_SOLVER,
    RANK_TOLERANCE,
    STARTS,
    Settings,
    StartName,
    require_choice,
    require_positive,
)
from opfcore.solvers.conic.registry import require_solver
from opfcore.solvers.status import Status

Start: TypeAlias = StartName | OperatingPoint | Point | Solution | Proof

_NEARLY_TIGHT = 1e-4
"""A conic solution with no bus's rank gap above this is worth refining."""
_SAME_VOLTAGES = 1e-3
_FAINT_PENALTY = 1e-8
_KEPT_SOLUTIONS = 8


def start_point(network: Network, start: str | Start) -> OperatingPoint:
    if isinstance(start, str):
        require_choice("start", start, STARTS)
        return flat_start(network) if start == "flat" else network.file_point
    point = start.state if isinstance(start, Point | Solution | Proof) else start
    if not isinstance(point, OperatingPoint):
        raise SettingsError("The start must be flat, file, or a result that has voltages.")
    buses, units = len(network.buses), len(network.generators)
    if (len(point.voltage), len(point.p), len(point.q)) != (buses, units, units):
        raise SettingsError(
            f"The start has {len(point.voltage)} buses and {len(point.p)} generators in service, "
            f"but the case has {buses} and {units}."
        )
    if not (np.isfinite(point.voltage).all() and np.isfinite(point.dispatch).all()):
        raise SettingsError("The start has values that are not finite numbers.")
    return point


class PenalizedRelaxation:
    """Solves rounds, keeping matrices and warm starts. One local solve serves every cone."""

    def __init__(self, network: Network, settings: Settings, start: OperatingPoint) -> None:
        require_solver(settings.solver)
        self.network, self.settings, self.start = network, settings, start
        self._formulation = formulate(network)
        self._workspace = Workspace()
        self._local_solvers: dict[str, LocalSolver] = {}
        self._local: dict[float, KktPoint | None] = {}
        self._latest: KktPoint | None = None
        self._cold_failures = 0
        verdict = infeasible_by_data(network)
        self._infeasible: dict[str, Relaxed] = dict.fromkeys(CONES, verdict) if verdict else {}

    def retarget(
        self, *, settings: Settings | None = None, start: OperatingPoint | None = None
    ) -> None:
        self.settings, self.start = settings or self.settings, start or self.start
        self._local.clear()

    def solve(self, cone: str, mu: float) -> Point:
        require_choice("cone", cone, CONES)
        require_positive("mu", mu)
        began = time.perf_counter()
        point = self._solve(cone, float(mu))
        point = replace(point, seconds=time.perf_counter() - began, settings=asdict(self.settings))
        return numbered(point, self.network)

    def certificate(self, cone: str, mu: float) -> Certificate | None:
        """Test tightness without a conic solve. Return None if the local solve fails."""
        local = self.local_solution(mu)
        return None if local is None else certify(cone, local.dual_matrix / mu)

    def local_solution(self, mu: float) -> KktPoint | None:
        """Return a KKT point of the penalized non-convex problem."""
        if mu not in self._local:
            self._remember(mu, self._solve_locally(mu))
        return self._local[mu]

    def unpenalized_solution(self, near: OperatingPoint) -> KktPoint | None:
        """Return the local optimum of the OPF itself that a descent from `near` reaches."""
        cost = self._formulation.cost
        if self._latest is not None and _close(self._latest.state, near):
            return self.local_solver.from_solution(cost, self._latest)
        return self.local_solver.from_point(cost, near)

    def rule_out(self, verdict: Relaxed) -> None:
        """Take a proof that the case is infeasible as the outcome of every further round."""
        self._infeasible = dict.fromkeys(CONES, verdict)

    def centre_on(self, local: KktPoint) -> None:
        """Start from a local solution, and continue from its multipliers too."""
        self.retarget(start=local.state)
        self._latest = local

    @property
    def local_solver(self) -> LocalSolver:
        kind = self.settings.penalty
        if kind not in self._local_solvers:
            penalizes_flows = kind == "full"
            self._local_solvers[kind] = local_solver(self._formulation, penalizes_flows)
        return self._local_solvers[kind]

    def _solve(self, cone: str, mu: float) -> Point:
        alpha = float(self.settings.alpha)
        certificate = self.certificate(cone, mu) if self.settings.tries_certificate_first else None
        ended = partial(Point, cone, mu, alpha, seconds=0.0, certificate=certificate)
        local = self._local.get(mu)
        if local and certificate and certificate.holds:
            return self._exact(ended(Status.OPTIMAL, "certificate", solved_by=OWN_SOLVER), local)

        found = self._solve_conic(cone, mu)
        point = ended(found.status, "conic", solved_by=found.solved_by)
        if found.state is None or found.bus_gap is None:
            return replace(point, reasons=(found.ending,))
        bus_gap = np.maximum(found.bus_gap, 0.0)
        gap, converged = float(bus_gap.sum()), found.status is Status.OPTIMAL
        raw = replace(
            self._measured(point, found.state),
            reasons=() if converged else (note("short_of_tolerance", ending=found.ending),),
            rank_gap=gap,
            tight=converged and gap < RANK_TOLERANCE,
            bus_gap=bus_gap,
            lifted=found.lifted,
        )
        if converged and mu < _FAINT_PENALTY * abs(raw.cost or 0):
            raw = replace(raw, reasons=(note("faint_penalty"),))
        if self.settings.refine and bus_gap.max() < _NEARLY_TIGHT:
            return self._refined(raw, found.state, found.ending)
        return raw

    def _refined(self, raw: Point, state: OperatingPoint, ending: Note) -> Point:
        """Polish a nearly tight solution by a local solve, which alone never makes it tight."""
        local = self._local.get(raw.mu)
        if local is None or not _close(local.state, state):
            local = self.local_solver.from_point(self._objective(raw.mu), state)
        if local is None:
            return raw
        self._remember(raw.mu, local)
        certificate = certify(raw.cone, local.dual_matrix / raw.mu)
        if certificate.holds:
            reason = note("refined", ending=ending, rank_gap=raw.rank_gap)
            return self._exact(replace(raw, certificate=certificate, reasons=(reason,)), local)
        raw = replace(raw, certificate=certificate)
        same_cost = math.isclose(
            self.network.cost(local.state.dispatch), raw.cost or 0, rel_tol=1e-6
        )
        if raw.tight and same_cost and _close(local.state, state):
            return replace(self._measured(raw, local.state), refined=True)
        return raw

    def _exact(self, point: Point, local: KktPoint) -> Point:
        return replace(
            self._measured(point, local.state),
            status=Status.OPTIMAL,
            rank_gap=0.0,
            tight=True,
            refined=True,
            bus_gap=np.zeros(len(self.network.buses)),
            lifted=None,
        )

    def _measured(self, point: Point, state: OperatingPoint) -> Point:
        violation = max_violation(self.network, state)
        return replace(
            point,
            state=state,
            cost=self.network.cost(state.dispatch),
            max_violation=violation,
            feasible=violation <= FEASIBILITY_TOLERANCE,
        )

    def _objective(self, mu: float) -> Objective:
        return penalized(self._formulation, self.settings, mu, self.start)

    def _solve_locally(self, mu: float) -> KktPoint | None:
        known = [
            (abs(math.log(other) - math.log(mu)), other)
            for other, local in self._local.items()
            if local
        ]
        previous = self._local[min(known)[1]] if known else self._latest
        if previous is not None:
            return self.local_solver.from_solution(self._objective(mu), previous)
        if self._cold_failures >= 2 or self._infeasible:  # leave it to the conic solver from now on
            return None
        local = self.local_solver.from_scratch(self._objective(mu))
        self._cold_failures += local is None
        return local

    def _remember(self, mu: float, local: KktPoint | None) -> None:
        self._local[mu], self._latest = local, local or self._latest
        if len(self._local) > _KEPT_SOLUTIONS:
            del self._local[next(iter(self._local))]

    def _solve_conic(self, cone: str, mu: float) -> Relaxed:
        if cone in self._infeasible:  # the penalty does not change the constraints
            return self._infeasible[cone]
        if not has_time_for(self.network, cone, penalized=True):
            return Relaxed(Status.LIMIT, note("time_limit"))
        objective, solver = self._objective(mu), self.settings.conic_solver
        found = solve_relaxation(self._formulation, cone, objective, solver, self._workspace)
        found = explained(self._formulation, cone, found)
        if found.status is Status.INFEASIBLE:
            self._infeasible[cone] = found
        return found


def _close(one: OperatingPoint, other: OperatingPoint) -> bool:
    return bool(abs(one.voltage - other.voltage).max() < _SAME_VOLTAGES)
