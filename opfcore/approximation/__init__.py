"""Models whose cost is no bound."""
