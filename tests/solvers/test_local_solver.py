"""The local solver by itself, on problems from Hock and Schittkowski's collection (1981).

Derivatives are taken numerically, so that a problem is just its three functions.
"""

import numpy as np
import pytest
from scipy import sparse

from opfcore.solvers.nlp.interior_point import minimize
from opfcore.solvers.nlp.kkt import KktSystem, Structure
from opfcore.solvers.nlp.problem import Iterate, Values


def slopes(function, x):
    """Return the Jacobian by complex steps, which is exact to rounding."""
    return np.transpose([np.imag(function(x + 1e-30j * unit)) / 1e-30 for unit in np.eye(len(x))])


def full(matrix):
    """Return a CSR matrix that stores its zeros too, so that its pattern never changes."""
    pattern = sparse.csr_array(np.ones(matrix.shape))
    pattern.data[:] = matrix.ravel()
    return pattern


class Textbook:
    """Minimize f(x) with g(x) = 0 and h(x) <= 0."""

    def __init__(self, start, f, g=lambda x: [], h=lambda x: []):
        self.start, self.functions = np.array(start, dtype=float), (f, g, h)
        self.triangle = np.triu_indices(len(start))
        _, equality, inequality = self.derivatives(self.start)
        unpaired = np.zeros(0, dtype=int)
        metric = np.ones(len(start))
        self.kkt = KktSystem(Structure(self.triangle, metric, equality, inequality, unpaired))

    def values(self, x):
        return Values(*(np.array(function(x), dtype=float) for function in self.functions))

    def derivatives(self, x):
        gradient, equality, inequality = (slopes(function, x) for function in self.functions)
        return gradient, full(equality), full(inequality)

    def hessian(self, x, equality_duals, inequality_duals):
        def gradient(at):
            of_f, of_g, of_h = self.derivatives(at)
            return of_f + equality_duals @ of_g + inequality_duals @ of_h

        columns = [
            (gradient(x + step) - gradient(x - step)) / 2e-5 for step in 1e-5 * np.eye(len(x))
        ]
        return np.array(columns)[self.triangle]

    def solve(self):
        duals = np.zeros(len(self.functions[1](self.start)))
        return minimize(self, Iterate(self.start, duals), 0.1, 400)


def rosenbrock(x):
    return 100 * (x[1] - x[0] ** 2) ** 2 + (1 - x[0]) ** 2


PROBLEMS = {
    "1, a curved valley": (Textbook([-2, 1], rosenbrock, h=lambda x: [-1.5 - x[1]]), [1, 1]),
    "6, an equality alone": (
        Textbook([-1.2, 1], lambda x: (1 - x[0]) ** 2, lambda x: [10 * (x[1] - x[0] ** 2)]),
        [1, 1],
    ),
    "10, an infeasible start": (
        Textbook(
            [-10, 10],
            lambda x: x[0] - x[1],
            h=lambda x: [3 * x[0] ** 2 - 2 * x[0] * x[1] + x[1] ** 2 - 1],
        ),
        [0, 1],
    ),
    "71, not convex": (
        Textbook(
            [1, 5, 5, 1],
            lambda x: x[0] * x[3] * x[:3].sum() + x[2],
            lambda x: [x @ x - 40],
            lambda x: [25 - x.prod(), *(1 - x), *(x - 5)],
        ),
        [1, 4.7429994, 3.8211503, 1.3794082],
    ),
}


@pytest.mark.parametrize("name", PROBLEMS)
def test_it_reaches_the_published_solution(name):
    problem, solution = PROBLEMS[name]
    assert problem.solve().x == pytest.approx(solution, abs=1e-5)


def test_its_multipliers_are_those_found_by_hand():
    """The point of x + y = 1 and x <= 1/4 nearest to 0 is (1/4, 3/4), where 2y + a = 0."""
    found = Textbook(
        [3, 3], lambda x: x @ x, lambda x: [x.sum() - 1], lambda x: [x[0] - 0.25]
    ).solve()
    assert (*found.equality_duals, *found.inequality_duals) == pytest.approx((-1.5, 1), abs=1e-6)


def test_it_leaves_a_maximum():
    found = Textbook([0, 0], lambda x: -x @ x, h=lambda x: [*(x - 1), *(-1 - x)])
    found.start += 1e-3
    assert abs(found.solve().x) == pytest.approx([1, 1], abs=1e-6)


def test_it_gives_no_point_where_there_is_none():
    assert Textbook([1, 1], lambda x: x[0], lambda x: [x @ x + 1]).solve() is None
