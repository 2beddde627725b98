"""The AC equations without relaxation: the local solve of the OPF, and the power flow."""
