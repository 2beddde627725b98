"""One penalized round at each point of a grid, for one case or for many."""
