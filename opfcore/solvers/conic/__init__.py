"""The conic program, and adapters that hand it to Clarabel, SCS and CVXPY."""
