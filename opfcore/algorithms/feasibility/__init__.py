"""Whether a case is infeasible, which limits are at fault, and how to repair it."""
