"""Checked lower bounds on the cost, from a relaxation without a penalty."""
