"""The convex relaxations of the OPF. Begin at `solve`; the cones are in `cones`."""
