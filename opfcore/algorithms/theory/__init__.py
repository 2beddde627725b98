"""The paper's definitions and theorems, computed on a case."""
