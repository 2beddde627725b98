"""Solvers by name."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

from opfcore.errors import SettingsError
from opfcore.settings import CVXPY_PREFIX, DEFAULT_SOLVER
from opfcore.solvers.conic.clarabel_adapter import solve_with_clarabel
from opfcore.solvers.conic.program import ConicProgram, ConicSolution
from opfcore.solvers.conic.scs_adapter import solve_with_scs

DIRECT_SOLVERS: dict[str, Callable[[ConicProgram], ConicSolution]] = {
    "clarabel": solve_with_clarabel,
    "scs": solve_with_scs,
}


def general_solver(name: str) -> str:
    """Return the solver that takes any conic program under this name. For `auto` it is Clarabel."""
    return "clarabel" if name == DEFAULT_SOLVER else name


def solve_program(program: ConicProgram, solver: str) -> ConicSolution:
    if direct := DIRECT_SOLVERS.get(general_solver(solver)):
        return direct(program)
    from opfcore.solvers.conic.cvxpy_adapter import solve_with_cvxpy

    return solve_with_cvxpy(program, solver)


def available_solvers() -> tuple[str, ...]:
    """List the direct solvers, then the conic ones that CVXPY finds. This imports CVXPY."""
    cvxpy: Any = import_module("cvxpy")
    conic_solvers = cvxpy.reductions.solvers.defines.SOLVER_MAP_CONIC

    conic = [
        name.lower()
        for name in cvxpy.installed_solvers()
        if name in conic_solvers and cvxpy.SOC in conic_solvers[name].SUPPORTED_CONSTRAINTS
    ]
    return (*DIRECT_SOLVERS, *(CVXPY_PREFIX * (name in DIRECT_SOLVERS) + name for name in conic))


def require_solver(name: str) -> None:
    if general_solver(name) not in DIRECT_SOLVERS and name not in (
        installed := available_solvers()
    ):
        raise SettingsError(
            f"Solver {name!r} is no installed conic solver; use {', '.join(installed)}, or auto."
        )
