"""The three bounds and the rank of W, as a case is made harder."""
