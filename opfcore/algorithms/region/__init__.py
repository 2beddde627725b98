"""The feasible region in the plane of two outputs or voltages."""
