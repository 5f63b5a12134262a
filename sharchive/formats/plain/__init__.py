"""Code shared by the formats that have rows `n m C S` under a short header."""
