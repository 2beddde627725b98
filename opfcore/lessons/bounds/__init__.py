"""The bounds of the three relaxations, as the hole in the feasible set widens."""
