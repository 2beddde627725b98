"""Results on disk: exports, start points, saved studies and the journal of a batch."""
