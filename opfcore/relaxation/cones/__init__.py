"""The SDP, SOCP and parabolic cones, and the variables in which each is handed to a solver."""
