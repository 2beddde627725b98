"""The map of tightness over mu and alpha."""
