"""The checks behind "tight", "bound", "infeasible" and "proven". None calls an optimizer."""
