"""Plain tables of coefficients that a PDS3 label describes."""
