"""The sequential algorithm beside a local solver, on a case with several optima."""
