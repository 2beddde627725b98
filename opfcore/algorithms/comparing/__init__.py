"""Models, cases and edited cases, side by side."""
