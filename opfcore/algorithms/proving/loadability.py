"""The largest factor on the loads, as the global optimum of an OPF whose cost is minus the factor.

The search's cheapest point is the factor reached, and its lower bound is the factor excluded.
"""

from dataclasses import replace

from opfcore.algorithms.proving.run import ProofRun
from opfcore.algorithms.rounds.penalized import Start
from opfcore.formulation.opf import formulate
from opfcore.io.demand import ScalableCase, admittance_demand
from opfcore.network.build import network_of
from opfcore.network.load_factor import at_factor, without_factor
from opfcore.nonlinear.rescaled import local_solver
from opfcore.nonlinear.shadow_prices import limit_prices
from opfcore.nonlinear.starts import ordinary_starts
from opfcore.notes import note
from opfcore.results import Proof, elements
from opfcore.results.loadability import Loadability
from opfcore.solvers.control import seconds_left

_FIRST_FACTORS = (1.0, 0.3)
"""Local solves start at the file's load, and at a light one in case that is too much."""


class LoadabilityRun(ProofRun):
    _case: ScalableCase

    def bracket(self, found: Proof) -> Loadability:
        """Read a result of the search as a bracket."""
        reached = None if found.state is None else without_factor(found.state)[1]
        excluded = None if found.bound is None else max(-found.bound, 0.0)
        if found.verdict == "infeasible":
            reasons, excluded = [note("no_load_factor_is_feasible")], 0.0
        else:
            reasons = [note("load_bracket", reached=reached, excluded=excluded), *found.reasons[1:]]
        if admittance_demand(self._case).any():
            reasons.append(note("admittance_demand_not_scaled"))
        result = Loadability(
            reached=reached,
            excluded=excluded,
            width_percent=found.gap_percent,
            stopped=found.stopped,
            seconds=found.seconds,
            solves=found.solves,
            reasons=tuple(reasons),
            left_out=self._network.left_out,
        )
        if found.state is None:
            return result
        optimum = self._incumbent.optimum
        prices = limit_prices(self._network, optimum) if optimum else None
        factor_unit = len(self._network.generators) - 1
        binding = tuple(
            limit
            for limit in elements.binding_limits(self._network, found.state, prices)
            if (limit.kind, limit.index) != ("active_power", factor_unit)
        )
        return replace(
            result,
            binding=binding,
            buses=found.buses,
            generators=found.generators,
            branches=found.branches,
        )

    def _find_first_point(self, start: Start | None) -> None:
        """Maximize the factor locally, from one start after another until one succeeds."""
        formulation = formulate(self._network)
        solver = local_solver(formulation)
        for _, guess in ordinary_starts(network_of(self._case.scaled(1.0))):
            for factor in _FIRST_FACTORS:
                local = solver.from_point(formulation.cost, at_factor(guess, factor))
                if (local and self._incumbent.offer_optimum(local)) or not seconds_left():
                    return
