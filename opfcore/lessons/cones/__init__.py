"""A slice through the three cones, and what each makes of a feasible set."""
