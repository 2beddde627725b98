"""Spatial branch and bound with bound tightening, which closes the gap and keeps a proof.

`branch_and_bound` is the search, and `branching` holds its branching rule. `node_bound` and
`bound_tightening` are its two kinds of solve. None of this need be trusted: see `certificates`.
"""
