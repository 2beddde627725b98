"""The feasible set of two buses, and its local optima."""
