"""The formats that the optional powerio package reads: IEEE CDF, PowerWorld, XIIDM and CGMES."""
