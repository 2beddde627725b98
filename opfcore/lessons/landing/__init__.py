"""The path of the relaxed optimum as the penalty grows."""
