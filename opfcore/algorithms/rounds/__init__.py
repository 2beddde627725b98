"""A feasible point, by rounds of the penalized relaxation and by local solves."""
