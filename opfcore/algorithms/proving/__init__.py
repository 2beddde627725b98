"""Closing the gap: cuts, tighter limits under a cost cutoff, and splits where those stall."""
