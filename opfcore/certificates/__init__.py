"""The checks behind "tight", "bound", "infeasible" and "proven". None calls an optimizer.

`dual_bound` checks a bound, `tightness` a round, and `replay` a whole proof.
"""
