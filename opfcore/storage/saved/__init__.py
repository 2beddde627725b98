"""Saved studies: a case, settings and results in one file."""
