"""Our own interior-point method for programs with many small Hermitian matrix inequalities."""
