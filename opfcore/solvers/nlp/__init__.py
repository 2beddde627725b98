"""Our interior-point method for smooth non-convex programs. Begin at `interior_point`."""
