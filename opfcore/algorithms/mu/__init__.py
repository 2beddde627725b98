"""Which mu and alpha make a round tight: sweeps, thresholds and tuning."""
