"""The OPF as named rows, with its penalty, its cuts and the bounds that its limits imply."""
