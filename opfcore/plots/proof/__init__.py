"""The figures of a search for a proof."""
