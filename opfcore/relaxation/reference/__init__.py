"""The paper's equations in CVXPY: an independent model for tests, and the way to other solvers."""
