"""What is said about a saved study."""

UNCHECKED = (
    "Not proven: this study is from an earlier opfcore, which took lower bounds, gaps and "
    '"infeasible" from the solver without checking them.'
)
