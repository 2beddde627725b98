"""Our interior-point method for programs with many small Hermitian matrix inequalities.

`predictor_corrector` has the method and its one loop, and `solve` its stopping rule and warm start.
`cones` and `pairs` linearize the cones. `newton` and `multifrontal` solve the linear equations.
"""
