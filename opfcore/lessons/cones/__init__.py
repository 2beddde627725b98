"""Blends of two operating points, and the three cones that hold them."""
