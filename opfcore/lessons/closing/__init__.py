"""Tighter limits shrink the relaxed region until its bound meets the cost."""
